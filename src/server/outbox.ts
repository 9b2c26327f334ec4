import { BytelaneError } from '../errors.js';
import type { Piece } from '../jobs/run.js';
import type { Account } from './budget.js';
import type { Service } from './service.js';

/** A job pauses when this much of its output is unsent. */
const WINDOW = 256 * 1024;
/** Roughly what a small piece costs: the smallest buffer that a job writes to, and a queued write. */
const OVERHEAD = 1280;

type Write = (piece: Piece, sent: (error?: Error | null) => void) => void;

/** What a piece counts for in the budget. */
export function costOf(piece: Piece): number {
  return piece.bytes.length + OVERHEAD;
}

/** A piece that is not pooled. */
export function plainPiece(data: Uint8Array | string): Piece {
  return { bytes: typeof data === 'string' ? Buffer.from(data) : data, endsMessage: true, release: (): void => {} };
}

/** The output that a socket has been given and has not sent. The socket reads that memory until it has. */
export class Outbox {
  /** As the budget counts it. */
  unsent = 0;
  /** False for pages, lists and probes, which the metric of sent bytes leaves out. */
  isOutput = true;
  readonly #service: Service;
  readonly #account: Account;
  readonly #write: Write;
  readonly #pieces: Piece[] = [];
  #lastProgress = 0;
  #closed = false;
  #drained: Promise<void> | undefined;
  #onDrained: (() => void) | undefined;

  constructor(service: Service, account: Account, write: Write) {
    this.#service = service;
    this.#account = account;
    this.#write = write;
  }

  get full(): boolean {
    return this.unsent >= WINDOW;
  }

  /** The fault of a client that has read nothing for a whole timeout. */
  get stall(): BytelaneError | undefined {
    const { clients, settings } = this.#service;
    if (this.unsent === 0 || !clients.overdue(this.#lastProgress)) return undefined;
    return new BytelaneError('TIMEOUT', `the answer was not read for ${settings.timeout} s; read while you send`);
  }

  send(piece: Piece): void {
    if (this.#closed) {
      piece.release();
      return;
    }
    if (this.#pieces.push(piece) === 1) this.#lastProgress = this.#service.clients.now;
    this.#count(costOf(piece));
    if (this.isOutput) this.#service.metrics.totals.sentBytes += piece.bytes.length;
    this.#write(piece, this.#onSent);
  }

  /** Resolves when all is sent, or never will be. */
  drained(): Promise<void> {
    if (this.unsent === 0) return Promise.resolve();
    this.#drained ??= new Promise((resolve) => {
      this.#onDrained = resolve;
    });
    return this.#drained;
  }

  /** Only once the socket has closed. */
  close(): void {
    this.#closed = true;
    while (this.#pieces.length > 0) this.#onSent();
  }

  // A refused write may call back before an earlier one that is still under way, so failures wait for `close`.
  readonly #onSent = (error?: Error | null): void => {
    const piece = error ? undefined : this.#pieces.shift();
    if (!piece) return;
    this.#count(-costOf(piece));
    piece.release();
    this.#lastProgress = this.#service.clients.now;
    if (this.unsent > 0) return;
    this.#onDrained?.();
    this.#drained = this.#onDrained = undefined;
  };

  #count(bytes: number): void {
    this.unsent += bytes;
    this.#account.add(bytes);
  }
}
