import type { Checksum } from '../bytes/checksums/index.js';
import type { Places } from './field.js';
import type { Stuffing } from './stuffing/types.js';

export const LF = 0x0a;
export const CR = 0x0d;

export interface FrameCheck {
  readonly checksum: Checksum;
  readonly places: Places;
  readonly from: number;
  toJSON(): unknown;
}

/**
 * With L the length's value, a frame is H + L × unit + adjust bytes long. The other kinds have no length field, so H
 * is 0; for `fixed:N`, `adjust` is N. Any stuffing and marker go around all of this.
 *
 *     0      offset    H
 *     ├─sync─┼─length──┼──────────────────┬─check─┬─padding─┐
 *     └─────strip──────┴─────payload──────┴─trim──┴─────────┘
 *
 * Replicas compare framings as JSON, also across releases. So a new member is undefined where it is not used.
 */
export interface Framing {
  readonly kind: 'length' | 'fixed' | 'message' | 'layout' | 'delimiter' | 'lines' | 'cobs' | 'slip' | 'hdlc';
  /** The length field's bytes; null for a varint. */
  readonly places: Places | null;
  readonly offset: number;
  readonly adjust: number;
  readonly unit: number;
  /** Null for H, which varies with a varint. */
  readonly strip: number | null;
  readonly trim: number;
  readonly align: number;
  /** Empty where there is none. */
  readonly sync: Uint8Array;
  readonly check: FrameCheck | null;
  readonly resync: boolean;
  readonly max: number;
  /** The length is so many ASCII digits. */
  readonly digits: number | undefined;
  /** What ends each frame. */
  readonly marker: Uint8Array | undefined;
  readonly stuffing: Stuffing | undefined;
  /** Each line of a text format is a message. */
  readonly lines: true | undefined;
}

/** The fewest bytes that a frame may have, when its length field ends at `headerEnd`. */
export function shortestFrame({ strip, trim, sync, check }: Framing, headerEnd: number): number {
  const header = Math.max(headerEnd, sync.length);
  return Math.max((strip ?? headerEnd) + trim, check ? Math.max(header, check.from) + check.places.length : header);
}

export function paddingAfter(size: number, align: number): number {
  return align === 1 ? 0 : (align - (size % align)) % align;
}
