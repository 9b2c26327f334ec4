import { STEP } from '../../bytes/limits.js';
import { spendOnBytes } from '../../bytes/meters.js';
import { WireCopy } from '../stuffing/copies.js';
import type { Stuffing } from '../stuffing/types.js';
import { DelimiterSplitter } from './delimiter.js';

/**
 * Frames that end at a flag, which stuffing keeps out of them: `cobs`, `slip` and `hdlc`. Of several flags in a row,
 * the last opens the next frame and belongs to it, where the framing writes such a flag.
 */
export class StuffedSplitter extends DelimiterSplitter {
  readonly #stuffing = this.framing.stuffing as Stuffing;
  readonly #copy = new WireCopy();
  /** All that waits is a flag, which idle lines send too. */
  #isIdle = false;

  override get held(): number {
    return this.#isIdle ? 0 : super.held;
  }

  // Sound frames within the copy that is there, in one loop. It leaves all else to `step`.
  override viewRun(views: Uint8Array[]): void {
    const { sync, check, strip, trim, max } = this.framing;
    if (sync.length > 0 || check || strip || trim) return;
    const stuffing = this.#stuffing;
    const { flag, lead } = stuffing;
    const plain = this.payloads;
    const { buffer, byteOffset } = plain;
    const shift = this.#copy.indexOf(this, 0);
    const before = views.length;
    let at = this.at + shift;
    for (;;) {
      const start = plain[at] === flag ? at + 1 : at;
      const end = plain.indexOf(flag, start);
      if (end <= start || end - start > max || end - shift >= this.bytes.length) break;
      const plainEnd = stuffing.unstuff(plain, start, end);
      if (plainEnd < 0) {
        // As it came, for `step` to word the fault.
        plain.set(this.bytes.subarray(start - shift, end - shift), start);
        break;
      }
      views.push(new Uint8Array(buffer, byteOffset + start + lead, plainEnd - start - lead));
      at = end + 1;
    }
    this.frames += views.length - before;
    this.moveTo(at - shift);
  }

  protected override step(): boolean {
    const { bytes, at } = this;
    const { flag, opens } = this.#stuffing;
    this.#isIdle = false;
    if (this.isDropping || bytes[at] !== flag) return super.step();
    let start = at + 1;
    while (bytes[start] === flag && start - at < STEP) start++;
    if (opens && start === at + 1) {
      this.#isIdle = start === bytes.length;
      return this.#isIdle ? this.await(2, true) : this.stepFrom(start);
    }
    this.spend(start - at);
    this.moveTo(opens ? start - 1 : start);
    return false;
  }

  protected override stepAtEnd(): boolean {
    if (this.isDropping) return super.stepAtEnd();
    if (!this.#isIdle) return this.refuse('unended', this.bytes, this.at, this.bytes.length);
    this.moveTo(this.bytes.length);
    return false;
  }

  protected override take(start: number, end: number, next: number): boolean {
    const stuffing = this.#stuffing;
    spendOnBytes(2 * (end - start));
    const copied = this.#copy.claim(this, start, end);
    const plain = this.#copy.bytes;
    const plainStart = copied + stuffing.lead;
    const plainEnd = stuffing.unstuff(plain, copied, copied + end - start);
    if (plainEnd < 0) {
      this.size = start - this.at + ~plainEnd - copied;
      return this.refuse('stuffing', plain, plainStart, next);
    }
    this.size = plainEnd - plainStart;
    const flaw = this.flawOf(plain, plainStart);
    return flaw ? this.refuse(flaw, plain, plainStart, next) : this.accept(plain, plainStart, this.size, next);
  }
}
