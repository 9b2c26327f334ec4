import { asBytes, type ByteSource, checkOptions } from '../bytes/arguments.js';
import { checksumOf } from '../bytes/checksums/index.js';
import { STEP } from '../bytes/limits.js';
import { putVarint, varintEnd, varintSize } from '../bytes/varint.js';
import type { BufferWriter } from '../bytes/writer.js';
import { BytelaneError, counted } from '../errors.js';
import { writeDigits, writeField, writeSum } from './field.js';
import { type Framing, paddingAfter, shortestFrame } from './framing.js';
import { type FramingOptions, parseFraming } from './syntax.js';
import { longestWrapped, wrap } from './wrap.js';

/** The payload's bytes that the framing writes itself, so that a layout's fields there may be left out. */
export interface Fills {
  /** From the payload's start. A varint counts as one byte. */
  readonly ranges: readonly (readonly [start: number, end: number])[];
  /** Bytes at its end. */
  readonly tail: number;
}

function refuseDropped(where: string, remedy: string): never {
  const detail = `the framing drops bytes ${where}, which cannot be known when writing; use ${remedy} and put them in the layout`;
  throw new BytelaneError('BAD_OPTION', detail);
}

function fillsOf({ places, offset, strip, trim, sync, check }: Framing): Fills {
  const headerEnd = offset + (places?.length ?? 1);
  const dropped = strip ?? headerEnd;
  const known = sync.length < offset ? sync.length : Math.max(sync.length, headerEnd);
  if (dropped > known || (!places && strip !== null && strip > offset)) refuseDropped("at a frame's start", 'strip=0');
  const checkSize = check?.places.length ?? 0;
  if (trim > checkSize) refuseDropped("at a frame's end", 'trim=0');
  const ranges = [
    [0, sync.length - dropped],
    [Math.max(0, offset - dropped), headerEnd - dropped],
  ] as const;
  return { ranges: ranges.filter(([start, end]) => end > start), tail: checkSize - trim };
}

/** Makes frames: the inverse of FrameDecoder. It writes sync, length, checksum, padding, stuffing and markers. */
export class FrameEncoder {
  /** @internal */
  readonly fills: Fills;
  readonly #framing: Framing;
  readonly #wraps: boolean;
  /** Where a frame is made before it is stuffed or marked. */
  #scratch: Uint8Array = new Uint8Array(0);
  // What `#measure` found, for `#put`.
  #length = 0;
  #headerEnd = 0;
  /** The payload's index at which the bytes after the length field start; negative where they are stripped. */
  #bodyStart = 0;

  /** Throws BAD_OPTION where the framing drops bytes that it cannot know. */
  constructor(framing: string | Framing, options: FramingOptions = {}) {
    checkOptions('FrameEncoder', options, ['order', 'maxMessage']);
    this.#framing = typeof framing === 'object' ? framing : parseFraming(framing, options);
    this.fills = fillsOf(this.#framing);
    this.#wraps = this.#framing.marker !== undefined || this.#framing.stuffing !== undefined;
  }

  /** The frame for which a decoder gives these bytes, but for any sync, length and checksum within them. */
  encode(source: ByteSource): Uint8Array<ArrayBuffer> {
    const payload = asBytes(source);
    const size = this.#measure(payload);
    if (this.#wraps) {
      const room = new Uint8Array(longestWrapped(this.#framing, size));
      const end = wrap(this.#framing, this.#plain(payload, size), room, 0);
      return end === room.length ? room : room.slice(0, end);
    }
    const frame = new Uint8Array(size + paddingAfter(size, this.#framing.align));
    this.#put(payload, frame, 0, size);
    return frame;
  }

  /** The same, into a writer. It writes nothing when it throws. */
  write(writer: BufferWriter, source: ByteSource): void {
    const payload = asBytes(source);
    const size = this.#measure(payload);
    if (this.#wraps) {
      const room = writer.reserve(longestWrapped(this.#framing, size));
      writer.advance(wrap(this.#framing, this.#plain(payload, size), room, writer.position) - writer.position);
      return;
    }
    const padded = size + paddingAfter(size, this.#framing.align);
    const target = writer.reserve(padded);
    const at = writer.position;
    this.#put(payload, target, at, size);
    if (padded > size) target.fill(0, at + size, at + padded);
    writer.advance(padded);
  }

  /** The frame without its stuffing and markers. */
  #plain(payload: Uint8Array, size: number): Uint8Array {
    const { kind, sync, check } = this.#framing;
    if (kind !== 'length' && sync.length === 0 && !check) return payload;
    const room = size <= this.#scratch.length ? this.#scratch : new Uint8Array(Math.max(size, 256));
    if (room.length <= STEP) this.#scratch = room;
    this.#put(payload, room, 0, size);
    return room.subarray(0, size);
  }

  /** The frame's size without padding, stuffing and markers. */
  #measure(payload: Uint8Array): number {
    const framing = this.#framing;
    const { kind, places, offset, adjust, trim, max } = framing;
    this.#bodyStart = this.#findBody(payload);
    const body = payload.length - this.#bodyStart + trim;
    if (body < 0) throw tooShort(payload);
    if (kind === 'length') this.#length = this.#lengthFor(body, payload);
    this.#headerEnd = offset + (places?.length ?? varintSize(this.#length));
    const size = this.#headerEnd + body;
    if (kind === 'fixed' && size !== adjust) {
      const detail = `fixed:${adjust} holds ${counted(payload.length + adjust - size, 'byte')} an item, but this one has ${payload.length}`;
      throw new BytelaneError('BAD_VALUE', `${detail}; change the item, or use a length prefix`);
    }
    if (size < shortestFrame(framing, this.#headerEnd)) throw tooShort(payload);
    if (size > max) {
      throw new BytelaneError(
        'TOO_LARGE',
        `the frame would have ${size} bytes, above the limit of ${max}; raise the limit`,
      );
    }
    return size;
  }

  #findBody(payload: Uint8Array): number {
    const { places, offset, strip } = this.#framing;
    if (strip === null) return 0;
    if (places) return offset + places.length - strip;
    const end = offset - strip < payload.length ? varintEnd(payload, offset - strip, payload.length) : -1;
    if (end >= 0) return end;
    throw new BytelaneError(
      'BAD_VALUE',
      `the item needs a varint at its byte ${offset - strip}, for the frame's length`,
    );
  }

  #lengthFor(body: number, payload: Uint8Array): number {
    const { places, offset, unit, adjust, sync, digits } = this.#framing;
    const length = (body - adjust) / unit;
    if (length < 0) throw tooShort(payload);
    const most = digits ? 10 ** digits - 1 : places ? 256 ** places.length - 1 : Number.POSITIVE_INFINITY;
    if (places && length >= most + 1) {
      const field = digits ? `digits:${digits}` : `u${8 * places.length}`;
      const detail = `the frame's length would be ${Math.ceil(length)}, but ${field} holds at most ${most}`;
      throw new BytelaneError('OUT_OF_RANGE', `${detail}; use a wider length, or shorter items`);
    }
    if (!Number.isInteger(length)) {
      const detail = `the frame's length counts units of ${unit} bytes, and ${body - adjust} is no multiple of that`;
      throw new BytelaneError('BAD_VALUE', `${detail}; pad the item`);
    }
    if (places && sync.length > offset && !sharesSync(this.#framing, length)) {
      const detail = `the frame's length would be ${length}, which does not start with the sync bytes that overlap it`;
      throw new BytelaneError('OUT_OF_RANGE', `${detail}; check offset and sync`);
    }
    return length;
  }

  #put(payload: Uint8Array, target: Uint8Array, at: number, size: number): void {
    const { places, offset, strip, sync, check } = this.#framing;
    const headerEnd = this.#headerEnd;
    if (places || strip === null) {
      target.set(payload, at + (strip ?? headerEnd));
    } else {
      // The item's own varint may be wider or narrower than the one that replaces it.
      target.set(payload.subarray(0, offset - strip), at + strip);
      target.set(payload.subarray(this.#bodyStart), at + headerEnd);
    }
    putLength(this.#framing, target, at + offset, this.#length);
    for (let index = 0; index < sync.length; index++) target[at + index] = sync[index];
    if (check) {
      const end = at + size - check.places.length;
      writeSum(target, end, check.places, checksumOf(check.checksum, target, at + check.from, end));
    }
  }
}

function putLength({ places, digits }: Framing, target: Uint8Array, at: number, length: number): void {
  if (digits) writeDigits(target, at, digits, length);
  else if (places) writeField(target, at, places, length);
  else putVarint(target, at, length);
}

function sharesSync(framing: Framing, length: number): boolean {
  const field = new Uint8Array(framing.places?.length ?? 0);
  putLength(framing, field, 0, length);
  return framing.sync.subarray(framing.offset).every((byte, index) => byte === field[index]);
}

function tooShort(payload: Uint8Array): BytelaneError {
  const detail = `an item of ${counted(payload.length, 'byte')} is too short for this framing`;
  return new BytelaneError('BAD_VALUE', `${detail}; it must hold every byte of the frame that strip and trim keep`);
}
