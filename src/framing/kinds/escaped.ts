import { WireCopy } from '../stuffing/copies.js';
import type { Escapes } from '../stuffing/escapes.js';
import { LengthSplitter } from './length.js';

/**
 * A sync byte and a length, as XBee has them. Everything after the sync byte is escaped, and the length counts plain
 * bytes, so the frame is walked to find its end.
 *
 *     plain   7e 00 02 11    22 cc
 *     wire    7e 00 02 7d 31 22 cc
 */
export class EscapedSplitter extends LengthSplitter {
  readonly #escapes = this.framing.stuffing as Escapes;
  readonly #copy = new WireCopy();
  /** How far the frame at `at` has been walked, in bytes on the wire and in plain ones. */
  #walked = 1;
  #plain = 1;
  /** Its first plain bytes, until they show its size. */
  #header: Uint8Array = new Uint8Array(16);
  #headerNeed = this.headerEnd;

  protected override step(): boolean {
    const { bytes, at } = this;
    if (bytes[at] !== this.#escapes.flag) return this.refuse('sync');
    while (this.size === 0) {
      if (!this.#walkTo(this.#headerNeed)) return false;
      if (this.#header.length < this.#walked) this.#header = new Uint8Array(2 * this.#walked);
      for (let index = 0; index < this.#walked; index++) this.#header[index] = bytes[at + index];
      const outcome = this.readHeader(this.#header, 0, this.#escapes.unstuff(this.#header, 1, this.#walked));
      if (typeof outcome === 'string') return this.refuse(outcome, this.#header, 0);
      this.#headerNeed = outcome;
    }
    if (!this.#walkTo(this.size)) return false;
    const end = at + this.#walked;
    const start = this.#copy.claim(this, at, end);
    const plain = this.#copy.bytes;
    this.#escapes.unstuff(plain, start + 1, start + this.#walked);
    if (!this.checksumHolds(plain, start)) return this.refuse('checksum', plain, start);
    return this.accept(plain, start, this.size, end);
  }

  protected override stepAtEnd(): boolean {
    return this.refuse('unended');
  }

  protected override moveTo(at: number): void {
    super.moveTo(at);
    this.#walked = this.#plain = 1;
    this.#headerNeed = this.framing.offset + (this.framing.places?.length ?? 1);
  }

  /** Whether the frame's first `count` plain bytes are in sight. If not, it has awaited them or refused the frame. */
  #walkTo(count: number): boolean {
    const { bytes, at } = this;
    const { flag, escape: escapeByte } = this.#escapes;
    let index = at + this.#walked;
    let plain = this.#plain;
    for (; plain < count; plain++) {
      const last = bytes[index] === escapeByte ? index + 1 : index;
      if (last >= bytes.length) break;
      if (bytes[last] === flag) return this.refuse('interrupted');
      index = last + 1;
    }
    this.#walked = index - at;
    this.#plain = plain;
    // Any next byte may be a sync byte, which would end this frame early.
    return plain >= count || this.await(bytes.length - at + 1, true);
  }
}
