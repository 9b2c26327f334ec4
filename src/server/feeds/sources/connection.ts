import type { Socket } from 'node:net';
import { BytelaneError } from '../../../errors.js';
import type { ItemReader } from '../../../jobs/items/reader.js';
import type { Found } from '../../../jobs/items/source.js';
import { Account } from '../../budget.js';
import type { Client } from '../../clients.js';
import { inTurns } from '../../turns.js';
import type { Reading } from '../publication.js';
import type { Intake } from './types.js';

function* collect(reading: Reading, founds: Found[]): Generator<undefined, void> {
  for (const found of reading) {
    if (found) founds.push(found);
    yield;
  }
}

/** One device's byte stream, framed on its own, and read no faster than its items can be written. */
class Connection implements Client {
  readonly #socket: Socket;
  readonly #intake: Intake;
  readonly #reader: ItemReader;
  readonly #account: Account;
  #held = 0;
  #skipped = 0;
  /** While the rest of an item is awaited, the time of the last chunk. */
  #waitingSince: number | undefined;

  constructor(socket: Socket, intake: Intake) {
    this.#socket = socket;
    this.#intake = intake;
    this.#reader = intake.definition.reader();
    this.#account = new Account(intake.service.budget);
  }

  async read(): Promise<void> {
    const { service, counters } = this.#intake;
    service.clients.watch(this);
    counters.connections++;
    try {
      for await (const chunk of this.#socket as AsyncIterable<Uint8Array>) {
        this.#waitingSince = undefined;
        counters.bytes += chunk.length;
        service.metrics.totals.receivedBytes += chunk.length;
        this.#book(this.#reader.held + chunk.length);
        await this.#publish(this.#reader.push(chunk));
        this.#book(this.#reader.held);
        if (this.#held === 0) continue;
        this.#account.check();
        this.#waitingSince = service.clients.now;
      }
      await this.#publish(this.#reader.end());
    } finally {
      counters.connections--;
      service.clients.forget(this);
      this.#account.close();
    }
  }

  check(): void {
    if (this.#waitingSince === undefined || !this.#intake.service.clients.overdue(this.#waitingSince)) return;
    this.#socket.destroy(new BytelaneError('TIMEOUT', 'the rest of a frame did not come'));
  }

  shutDown(): void {
    this.#socket.destroy();
  }

  cutOff(): void {}

  /** The items before a fault are good, so they go out before it is thrown. */
  async #publish(reading: Reading): Promise<void> {
    const founds: Found[] = [];
    try {
      await inTurns(collect(reading, founds));
    } finally {
      const { skipped } = this.#reader.stats;
      this.#intake.counters.skipped += skipped - this.#skipped;
      this.#skipped = skipped;
      await this.#intake.offer(founds);
    }
  }

  #book(held: number): void {
    this.#account.add(held - this.#held);
    this.#held = held;
  }
}

/** Feeds a connected socket's items in until it ends, fails or sends bad data. It never rejects. */
export async function readDevice(socket: Socket, intake: Intake): Promise<void> {
  const { clients } = intake.service;
  const peer = `${socket.remoteAddress}:${socket.remotePort}`;
  try {
    if (!clients.admit(socket)) throw clients.refusal();
    await new Connection(socket, intake).read();
  } catch (error) {
    // A device that is switched off or unplugged has done nothing wrong.
    const isLost = !(error instanceof BytelaneError) && (error as NodeJS.ErrnoException).code !== undefined;
    if (isLost) intake.log.debug({ peer, reason: (error as Error).message }, 'a source connection broke');
    else intake.refused(error, peer);
  } finally {
    socket.destroy();
  }
}
