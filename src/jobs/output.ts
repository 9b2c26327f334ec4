import { STEP } from '../bytes/limits.js';
import { isPauseOverdue } from '../bytes/meters.js';
import type { BufferPool } from '../bytes/pool.js';
import { BufferWriter } from '../bytes/writer.js';
import type { Output } from '../formats/types.js';
import type { Piece } from './run.js';

class WrittenPiece implements Piece {
  readonly bytes: Uint8Array;
  readonly endsMessage: boolean;
  readonly #writer: BufferWriter;

  constructor(writer: BufferWriter, endsMessage: boolean) {
    this.bytes = writer.bytes();
    this.endsMessage = endsMessage;
    this.#writer = writer;
  }

  release(): void {
    this.#writer.release();
  }
}

/** Collects what a job writes, as pieces for a transport. */
export class PieceOutput implements Output {
  readonly messages: boolean;
  /** Nobody wants the output: the job only looks for faults. */
  discards = false;
  readonly #pool: BufferPool | undefined;
  readonly #ready: Piece[] = [];
  #taken = 0;
  #writer: BufferWriter | undefined;
  /** A piece has gone out whose message has not ended. */
  #isInMessage = false;
  /** Bytes in pieces that are ready. */
  #waiting = 0;

  constructor(pool: BufferPool | undefined, messages: boolean) {
    this.#pool = pool;
    this.messages = messages;
  }

  get writer(): BufferWriter {
    this.#writer ??= new BufferWriter({ pool: this.#pool, capacity: 1024 });
    return this.#writer;
  }

  get full(): boolean {
    return this.#holdsStep || isPauseOverdue();
  }

  get #holdsStep(): boolean {
    return this.#waiting + (this.#writer?.length ?? 0) >= STEP;
  }

  /** An empty message is made only on demand, since a frame may be empty. */
  cut(evenIfEmpty = false): void {
    if (evenIfEmpty || this.#isInMessage || this.#writer?.length) this.#finishPiece(true);
  }

  /** Ends a message with bytes that nobody else will touch, without copying them. */
  adopt(bytes: Uint8Array): void {
    if (this.#writer?.length) this.#finishPiece(false);
    this.#add({ bytes, endsMessage: true, release: () => {} });
  }

  /** The next piece that is ready. A long message goes out in several. */
  take(): Piece | undefined {
    if (this.#taken === this.#ready.length && this.#holdsStep) this.#finishPiece(false);
    const piece = this.#ready[this.#taken];
    if (!piece) return undefined;
    this.#waiting -= piece.bytes.length;
    if (++this.#taken === this.#ready.length) this.#ready.length = this.#taken = 0;
    return piece;
  }

  /** Drops all that has not been taken. */
  clear(): void {
    for (const piece of this.#ready.splice(0).slice(this.#taken)) piece.release();
    this.#writer?.release();
    this.#taken = this.#waiting = 0;
  }

  #finishPiece(endsMessage: boolean): void {
    this.#add(new WrittenPiece(this.writer, endsMessage));
    this.#writer = undefined;
  }

  #add(piece: Piece): void {
    this.#isInMessage = !piece.endsMessage;
    this.#waiting += piece.bytes.length;
    this.#ready.push(piece);
  }
}
