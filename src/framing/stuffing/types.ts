/** From an index of a frame's plain bytes to the index of that byte on the wire. */
export type Locator = (index: number) => number;

/** A way to keep one byte, the flag, out of a frame, so that it can mark where frames end. */
export interface Stuffing {
  readonly flag: number;
  /** Whether a flag is written before each frame too. */
  readonly opens: boolean;
  /** How far after `start` the plain bytes begin, once `unstuff` has run. */
  readonly lead: number;
  /** The most that `size` plain bytes can take on the wire. */
  longest(size: number): number;
  /** Undoes the stuffing in place. Returns where the plain bytes end, or `~index` of the byte that is wrong. */
  unstuff(bytes: Uint8Array, start: number, end: number): number;
  /** Writes `plain` from `at` on, and returns where that ends. */
  stuff(plain: Uint8Array, target: Uint8Array, at: number): number;
  /** For the sound frame whose stuffed bytes start at `start`. It is quickest when asked in rising order. */
  locator(wire: Uint8Array, start: number): Locator;
  /** What is wrong with a byte that `unstuff` refused. */
  readonly complaint: string;
}
