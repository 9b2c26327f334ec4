import { varintEnd, varintValue } from '../../bytes/varint.js';
import type { Flaw } from '../faults.js';
import { type Places, readDigits, readField } from '../field.js';
import { type Framing, paddingAfter, shortestFrame } from '../framing.js';
import { FrameSplitter, type SplitterOptions } from '../splitter.js';

const VARINT_CUT_OFF = -1;

/** Frames that say how long they are, in an integer, a varint or digits; and `fixed:N`. */
export class LengthSplitter extends FrameSplitter {
  /** Its header is an integer at a fixed place, and there is no sync or checksum to look at. */
  readonly #isPlain: boolean;
  readonly #shortest: number;

  constructor(framing: Framing, options: SplitterOptions) {
    super(framing, options);
    const { places, sync, check, digits } = framing;
    this.#isPlain = places !== null && sync.length === 0 && !check && !digits;
    this.#shortest = shortestFrame(framing, this.headerEnd);
  }

  override next(): boolean {
    return (this.#isPlain && this.#nextPlain()) || super.next();
  }

  // It keeps its place in local variables, which for small frames is far quicker.
  override viewRun(views: Uint8Array[]): void {
    const { places, offset, unit, adjust, max, strip, trim, align } = this.framing;
    if (!this.#isPlain || !places) return;
    const { bytes, headerEnd } = this;
    const { buffer, byteOffset: base } = bytes;
    const [shortest, before] = [this.#shortest, views.length];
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
    this.moveTo(at);
  }

  protected step(): boolean {
    const { bytes, at } = this;
    const header = this.readHeader(bytes, at, bytes.length);
    if (typeof header === 'string') return this.refuse(header);
    if (header > 0) return this.await(header);
    if (this.size > bytes.length - at) return this.await(this.size);
    return this.checksumHolds(bytes, at) ? this.#accept(this.size) : this.refuse('checksum');
  }

  /** Sets `size` and gives 0; or gives the header's flaw, or how many bytes of it are needed to say more. */
  protected readHeader(bytes: Uint8Array, start: number, end: number): Flaw | number {
    const { sync, places, offset, unit, adjust, digits } = this.framing;
    const available = end - start;
    if (!this.hasSync(bytes, start, end)) return 'sync';
    if (available < sync.length) return available + 1;
    let length: number;
    if (places) {
      if (available < this.headerEnd) return this.headerEnd;
      length = digits ? readDigits(bytes, start + offset, digits) : readField(bytes, start + offset, places);
      if (length < 0) return 'digits';
    } else {
      const fieldEnd = available > offset ? varintEnd(bytes, start + offset, end) : VARINT_CUT_OFF;
      if (fieldEnd === VARINT_CUT_OFF) return Math.max(available, offset) + 1;
      if (fieldEnd < 0) return 'varint';
      this.headerEnd = fieldEnd - start;
      length = Number(varintValue(bytes, start + offset));
    }
    this.size = this.headerEnd + length * unit + adjust;
    return this.sizeFlaw() ?? 0;
  }

  /** The common case in one short function: a sound frame that is all in sight. It leaves all else to `step`. */
  #nextPlain(): boolean {
    const { bytes, at } = this;
    const { places, offset, unit, adjust, max } = this.framing;
    const available = bytes.length - at;
    if (available < this.#shortest) return false;
    const size = this.headerEnd + readField(bytes, at + offset, places as Places) * unit + adjust;
    return size <= available && size <= max && size >= this.#shortest && this.#accept(size);
  }

  #accept(size: number): true {
    const { bytes, at } = this;
    const end = (at + size) >>> 0;
    return this.accept(bytes, at, end - at, end, paddingAfter(end - at, this.framing.align));
  }
}
