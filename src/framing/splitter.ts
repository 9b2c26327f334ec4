import { checksumOf } from '../bytes/checksums/index.js';
import { STEP } from '../bytes/limits.js';
import { isPauseDue, STEP_WORK, spend } from '../bytes/meters.js';
import { BytelaneError } from '../errors.js';
import { type Flaw, frameFault, type Suspect } from './faults.js';
import { readSum } from './field.js';
import { type Framing, shortestFrame } from './framing.js';
import { RangeChecksums } from './ranges.js';
import { StreamWindow } from './window.js';

export interface SplitterOptions {
  /** The stream offset of its first byte. */
  readonly origin?: number;
  /** Keeps no chunk by reference once `next` has returned false. */
  readonly copy?: boolean;
  /** Lets `next` return false with `paused` set after a step's worth of searching, so that others can be served. */
  readonly pausing?: boolean;
}

/** An item that could not be read. */
export interface Failure {
  /** How many bytes the try went through. */
  readonly size: number;
  /** Notes what is needed to word the fault later, which for most false frames is never. */
  keep(): () => BytelaneError;
}

/** A search may read this much, and then `REREADS` times its input. */
const FREE_WORK = 2 ** 20;
const REREADS = 256;
/** A failed try at an item takes about as long as passing this many bytes. */
const TRY_COST = 32;
const NO_BYTES: Uint8Array = new Uint8Array(0);

/**
 * Steps through the frames of a stream, and allocates nothing for those that lie within a chunk. After `push`,
 * `endMessage` or `finish`, call `next` until it is false. Each true leaves the frame's place on the wire as indexes of
 * `bytes`, and its payload as indexes of `payloads`, which is the same array unless the framing has stuffing.
 *
 * This holds what all kinds share: waiting for bytes, checks, faults and `resync`. A kind adds `step`.
 */
export abstract class FrameSplitter extends StreamWindow {
  frameStart = 0;
  /** With any marker, but without padding. */
  frameEnd = 0;
  payloads: Uint8Array = NO_BYTES;
  /** Where the frame starts in `payloads`, before strip. */
  plainStart = 0;
  /** After strip and trim. */
  payloadStart = 0;
  payloadEnd = 0;
  /** Frames found so far. */
  frames = 0;
  /** Bytes passed over by `resync`. */
  skipped = 0;
  /** The last `next` stopped early: call it again before handing over more input. */
  paused = false;
  protected readonly framing: Framing;
  /** Of the frame at `at`, without stuffing. The size is 0 until it is known. */
  protected size = 0;
  protected headerEnd: number;
  protected finished = false;
  readonly #copy: boolean;
  readonly #pausing: boolean;
  readonly #checksums: RangeChecksums | null;
  /** The fewest bytes that can tell more about the frame at `at`, so that waiting costs nothing for each byte. */
  #need = 1;
  #mayNeedMore = false;
  /** Bytes that failed tries went through, and the stream offset of the furthest. */
  #reread = 0;
  #reach: number;
  readonly #firstOffset: number;
  /** Reported in the end if `resync` finds no frame at all. */
  #firstFault: (() => BytelaneError) | undefined;

  constructor(framing: Framing, { origin = 0, copy = false, pausing = false }: SplitterOptions) {
    super(origin, copy);
    this.framing = framing;
    this.headerEnd = framing.offset + (framing.places?.length ?? 1);
    this.#copy = copy;
    this.#pausing = pausing;
    this.#checksums = framing.check && new RangeChecksums(framing.check.checksum);
    this.#firstOffset = this.#reach = origin;
  }

  /** Ends a `message` frame, even an empty one. Other framings ignore it. */
  endMessage(): void {}

  /** Ends the input. */
  finish(): void {
    this.finished = true;
  }

  /** Moves to the next frame, if it is complete. Throws its fault. */
  next(): boolean {
    this.paused = false;
    do {
      if (this.bytes.length - this.at >= this.#need || this.widen(this.#need, this.finished, this.#mayNeedMore)) {
        if (this.step()) return true;
      } else if (this.finished && this.waiting > 0) {
        if (this.stepAtEnd()) return true;
      } else {
        if (this.frames > 0) this.#firstFault = undefined;
        if (this.finished && this.#firstFault) throw this.#firstFault();
        return false;
      }
    } while (!this.paused);
    return false;
  }

  /** Adds views of the payloads of as many next frames as it can find more quickly than `next` would. */
  viewRun(_views: Uint8Array[]): void {}

  /** Takes back the frame just found, as its item is bad. Only with `resync`. */
  reject(failure: Failure): void {
    this.frames--;
    this.at = this.frameStart;
    this.fail(failure, this.framing.marker ? this.frameEnd : undefined);
  }

  /** Looks at the frame at `at`, and ends in `accept`, `await`, `refuse` or a move. */
  protected abstract step(): boolean;

  /** The same, when the bytes that `step` awaits will never come. */
  protected stepAtEnd(): boolean {
    return this.refuse('cut');
  }

  /** With `mayNeedMore`, the window grows by more than `need`, so that asking again and again stays linear. */
  protected await(need: number, mayNeedMore = false): false {
    this.#need = need;
    this.#mayNeedMore = mayNeedMore;
    return false;
  }

  protected moveTo(at: number): void {
    this.at = at;
    this.size = 0;
    this.await(1);
  }

  /** The frame has `size` plain bytes from `plainStart` of `payloads`, and ends at `frameEnd` on the wire. */
  protected accept(payloads: Uint8Array, plainStart: number, size: number, frameEnd: number, padding = 0): true {
    const { strip, trim } = this.framing;
    this.frameStart = this.at;
    this.frameEnd = frameEnd;
    this.payloads = payloads;
    this.plainStart = plainStart;
    this.payloadStart = plainStart + (strip ?? this.headerEnd);
    // Within an array's length it is a small integer again, which keeps the indexes unboxed.
    this.payloadEnd = (plainStart + size - trim) >>> 0;
    this.frames++;
    this.moveTo(frameEnd + padding);
    return true;
  }

  /** What is wrong with a frame of `size` bytes, if that alone shows it. */
  protected sizeFlaw(): Flaw | undefined {
    if (this.size > this.framing.max) return 'large';
    return this.size < shortestFrame(this.framing, this.headerEnd) ? 'short' : undefined;
  }

  /** Whether the sync bytes are at `start`, as far as there are bytes before `end`. */
  protected hasSync(bytes: Uint8Array, start: number, end: number): boolean {
    const { sync } = this.framing;
    const length = Math.min(sync.length, end - start);
    for (let index = 0; index < length; index++) if (bytes[start + index] !== sync[index]) return false;
    return true;
  }

  protected checksumHolds(bytes: Uint8Array, start: number): boolean {
    const { check } = this.framing;
    if (!check) return true;
    const end = start + this.size - check.places.length;
    const sum =
      bytes === this.bytes
        ? this.#checksums?.of(bytes, this.origin, start + check.from, end)
        : checksumOf(check.checksum, bytes, start + check.from, end);
    return sum === readSum(bytes, end, check.places);
  }

  /** What is wrong with the `size` plain bytes at `start`, which are all of a frame. */
  protected flawOf(bytes: Uint8Array, start: number): Flaw | undefined {
    const flaw = this.sizeFlaw();
    if (flaw) return flaw;
    if (!this.hasSync(bytes, start, start + this.size)) return 'sync';
    return this.checksumHolds(bytes, start) ? undefined : 'checksum';
  }

  /**
   * Throws the fault of the frame at `at`, whose plain bytes lie in `bytes` from `start` on. With `resync` it goes on
   * instead: at `next`, or else by searching from the frame's second byte.
   */
  protected refuse(flaw: Flaw, bytes = this.bytes, start = this.at, next?: number): false {
    const { framing, size, headerEnd } = this;
    // A length or a fixed size under resync takes any bytes for noise, and may find nothing.
    const isReported = !framing.resync || (this.#isFirstFault && framing.kind !== 'length' && framing.kind !== 'fixed');
    if (isReported) {
      const shown = this.#copy
        ? new Uint8Array(bytes.subarray(start, start + Math.max(size, STEP)))
        : bytes.subarray(start);
      const place = { item: this.frames, offset: this.origin + this.at };
      const suspect: Suspect = { framing, bytes: shown, size, headerEnd, ...place };
      this.#report(() => frameFault(flaw, suspect));
    }
    this.skipTo(next ?? this.search(this.at + 1));
    return false;
  }

  /** As `refuse`, where the frame's item is at fault. */
  protected fail(failure: Failure, next?: number): false {
    if (!this.framing.resync || this.#isFirstFault) this.#report(failure.keep());
    this.countTry(failure.size);
    this.skipTo(next ?? this.search(this.at + 1));
    return false;
  }

  /** Counts the bytes from `at` that a try went through in vain. */
  protected countTry(size: number): void {
    const offset = this.origin + this.at;
    // Whether a hopeless first byte is tried at all depends on the chunks, so it must not count.
    this.#reread += size - 1;
    this.#reach = Math.max(this.#reach, offset + size);
    this.spend(TRY_COST + size);
    if (this.#reread <= FREE_WORK + REREADS * (this.#reach - this.#firstOffset)) return;
    const advice = 'lower max, give sync, or start the layout with a constant';
    const detail = `the search for frame ${this.frames} has read the input over ${REREADS} times by offset ${offset}; ${advice}`;
    throw new BytelaneError('TOO_LARGE', detail, { item: this.frames, offset });
  }

  /** The first index from `from` on at which a frame could start, or the end of `bytes`. */
  protected search(from: number): number {
    const found = this.bytes.indexOf(this.framing.sync[0], from);
    return found < 0 ? this.bytes.length : found;
  }

  protected skipTo(next: number): void {
    this.skipped += next - this.at;
    this.spend(next - this.at);
    this.moveTo(next);
  }

  /** Counts bytes that gave no frame, and pauses when it is time. */
  protected spend(bytes: number): void {
    if (!this.#pausing) return;
    spend(Math.min(1 + (bytes >>> 2), STEP_WORK));
    this.paused ||= isPauseDue();
  }

  get #isFirstFault(): boolean {
    return this.frames === 0 && !this.#firstFault;
  }

  #report(fault: () => BytelaneError): void {
    if (!this.framing.resync) throw fault();
    this.#firstFault = fault;
  }
}
