import { STEP } from '../bytes/limits.js';
import { varintEnd, varintValue } from '../bytes/varint.js';
import { type Flaw, frameFault } from './faults.js';
import { type Places, readField, readSum } from './field.js';
import { RangeChecksums } from './ranges.js';
import { type FrameCheck, type Framing, paddingAfter, shortestFrame } from './syntax.js';
import { StreamWindow } from './window.js';

export interface SplitterOptions {
  /** The stream offset of its first byte. */
  readonly origin?: number;
  /** Keeps no chunk by reference once `next` has returned false. */
  readonly copy?: boolean;
  /** Lets `next` return false with `paused` set after a step's worth of searching, so that others can be served. */
  readonly pausing?: boolean;
}

const VARINT_CUT_OFF = -1;

/**
 * Steps through the frames of a stream, and allocates nothing for those that lie within a chunk. After `push`,
 * `endMessage` or `finish`, call `next` until it is false; each true leaves a frame's indexes into `bytes`.
 */
export class FrameSplitter extends StreamWindow {
  frameStart = 0;
  /** Without padding. */
  frameEnd = 0;
  /** After strip and trim. */
  payloadStart = 0;
  payloadEnd = 0;
  /** Frames found so far. */
  frames = 0;
  /** Bytes passed over by `resync`. */
  skipped = 0;
  /** The last `next` stopped early: call it again before handing over more input. */
  paused = false;
  readonly #framing: Framing;
  readonly #checksums: RangeChecksums | null;
  readonly #pausing: boolean;
  /** Its header has a fixed size, and there is no sync or checksum to look at. */
  readonly #isPlain: boolean;
  readonly #shortest: number;
  #pauseAt: number = STEP;
  /** The fewest bytes that can tell more about the frame at `at`, so that waiting costs nothing for each byte. */
  #need = 1;
  /** Of the frame at `at`. The size is 0 until its length is read. */
  #size = 0;
  #headerEnd: number;
  #finished = false;
  #messageEnded = false;

  constructor(framing: Framing, { origin = 0, copy = false, pausing = false }: SplitterOptions = {}) {
    super(origin, copy);
    this.#framing = framing;
    this.#checksums = framing.check && new RangeChecksums(framing.check.checksum);
    this.#pausing = pausing;
    const { kind, places, offset, sync, check } = framing;
    this.#isPlain = kind !== 'message' && places !== null && sync.length === 0 && !check;
    this.#headerEnd = offset + (places?.length ?? 1);
    this.#shortest = shortestFrame(framing, this.#headerEnd);
  }

  /** Ends a `message` frame, even an empty one. Other framings ignore it. */
  endMessage(): void {
    this.#messageEnded = true;
  }

  /** Ends the input. */
  finish(): void {
    this.#finished = true;
  }

  /** Moves to the next frame, if it is complete. Throws its fault, and the same again if called again. */
  next(): boolean {
    if (this.#isPlain && this.#nextPlain()) return true;
    return this.#framing.kind === 'message' ? this.#nextMessage() : this.#nextAny();
  }

  /**
   * Steps past all that `#nextPlain` would find, and adds a view of each payload to `views`. It keeps its place in
   * local variables, which for small frames is far quicker. `bytes` lie in `buffer` from `base` on.
   */
  viewRun(buffer: ArrayBufferLike, base: number, views: Uint8Array[]): void {
    const { places, offset, unit, adjust, max, strip, trim, align } = this.#framing;
    if (!this.#isPlain || !places) return;
    const { bytes } = this;
    const [headerEnd, shortest, before] = [this.#headerEnd, this.#shortest, views.length];
    const dropped = strip ?? headerEnd;
    let { at } = this;
    let count = before;
    // Room for more frames like the last one: growing the list would cost half as much as the views do.
    views.length += Math.min(Math.floor(Math.max(bytes.length - at, 0) / (this.frameEnd - this.frameStart)), 4096);
    while (bytes.length - at >= shortest) {
      const size = headerEnd + readField(bytes, at + offset, places) * unit + adjust;
      if (size > bytes.length - at || size > max || size < shortest) break;
      views[count++] = new Uint8Array(buffer, base + at + dropped, size - dropped - trim);
      at += size + paddingAfter(size, align);
    }
    views.length = count;
    this.frames += count - before;
    this.#moveTo(at);
  }

  /** The common case in one short function: a sound frame that is all in sight. It leaves all else to `#nextAny`. */
  #nextPlain(): boolean {
    const { bytes, at } = this;
    const { places, offset, unit, adjust, max } = this.#framing;
    const available = bytes.length - at;
    if (available < this.#shortest) return false;
    const size = this.#headerEnd + readField(bytes, at + offset, places as Places) * unit + adjust;
    return size <= available && size <= max && size >= this.#shortest && this.#accept(size);
  }

  #nextAny(): boolean {
    this.paused = false;
    do {
      if (this.bytes.length - this.at >= this.#need || this.widen(this.#need, this.#finished)) {
        if (this.#readHeader() && this.#readBody()) return true;
      } else if (this.#finished && this.waiting > 0) {
        this.#refuse('cut');
      } else {
        return false;
      }
    } while (!this.paused);
    return false;
  }

  #nextMessage(): boolean {
    const size = this.waiting;
    if (size > this.#framing.max) return this.#refuse('large');
    const ended = this.#messageEnded || (this.#finished && size > 0);
    this.widen(Number.POSITIVE_INFINITY, ended);
    if (!ended) return false;
    this.#size = size;
    const found = (size < this.#framing.sync.length || this.#readSync()) && this.#readBody();
    this.#messageEnded = false;
    return found;
  }

  #readSync(): boolean {
    const { bytes, at } = this;
    const { sync } = this.#framing;
    for (let index = 0; index < sync.length; index++) {
      if (at + index === bytes.length) return this.#await(index + 1);
      if (bytes[at + index] !== sync[index]) return this.#refuse('sync');
    }
    return true;
  }

  #readHeader(): boolean {
    const { bytes, at } = this;
    const { sync, places, offset, unit, adjust } = this.#framing;
    if (sync.length > 0 && !this.#readSync()) return false;
    const available = bytes.length - at;
    let headerEnd: number;
    let length: number;
    if (places) {
      headerEnd = offset + places.length;
      if (available < headerEnd) return this.#await(headerEnd);
      length = readField(bytes, at + offset, places);
    } else {
      const end = available > offset ? varintEnd(bytes, at + offset, bytes.length) : VARINT_CUT_OFF;
      if (end === VARINT_CUT_OFF) return this.#await(Math.max(available, offset) + 1);
      if (end < 0) return this.#refuse('varint');
      headerEnd = end - at;
      length = Number(varintValue(bytes, at + offset));
    }
    this.#headerEnd = headerEnd;
    this.#size = headerEnd + length * unit + adjust;
    return true;
  }

  #readBody(): boolean {
    const { at } = this;
    const framing = this.#framing;
    const size = this.#size;
    if (size > framing.max) return this.#refuse('large');
    if (size < shortestFrame(framing, this.#headerEnd)) return this.#refuse('short');
    if (size > this.bytes.length - at) return this.#await(size);
    if (framing.check && !this.#checksumHolds(framing.check, at + size)) return this.#refuse('checksum');
    return this.#accept(size);
  }

  #accept(size: number): true {
    const { at } = this;
    const framing = this.#framing;
    // Within an array's length it is a small integer again, which keeps the indexes unboxed.
    const end = (at + size) >>> 0;
    this.frameStart = at;
    this.frameEnd = end;
    this.payloadStart = at + (framing.strip ?? this.#headerEnd);
    this.payloadEnd = end - framing.trim;
    this.frames++;
    this.#moveTo(end + paddingAfter(end - at, framing.align));
    return true;
  }

  #checksumHolds({ from, places }: FrameCheck, frameEnd: number): boolean {
    const end = frameEnd - places.length;
    return this.#checksums?.of(this.bytes, this.origin, this.at + from, end) === readSum(this.bytes, end, places);
  }

  #await(need: number): false {
    this.#need = need;
    return false;
  }

  #moveTo(at: number): void {
    this.at = at;
    this.#need = 1;
    this.#size = 0;
  }

  /** Throws the fault, or with `resync` searches on from the frame's second byte. */
  #refuse(flaw: Flaw): false {
    const { bytes, at } = this;
    const framing = this.#framing;
    if (!framing.resync) {
      const place = { item: this.frames, offset: this.origin + at };
      throw frameFault(flaw, {
        framing,
        bytes: bytes.subarray(at),
        size: this.#size,
        headerEnd: this.#headerEnd,
        ...place,
      });
    }
    const found = bytes.indexOf(framing.sync[0], at + 1);
    const next = found < 0 ? bytes.length : found;
    this.skipped += next - at;
    this.#moveTo(next);
    if (this.#pausing && this.skipped >= this.#pauseAt) {
      this.paused = true;
      this.#pauseAt = this.skipped + STEP;
    }
    return false;
  }
}
