/** A running state, or a finished checksum. Only CRCs of more than 32 bits need a bigint. */
export type Sum = number | bigint;

/** A checksum as a running state, so that it can be taken over chunks and over overlapping ranges. */
export interface Checksum<State extends Sum = Sum> {
  /** As a user would write it. */
  readonly name: string;
  /** In bytes. */
  readonly size: number;
  readonly initial: State;
  update(state: State, bytes: Uint8Array, start: number, end: number): State;
  /** What `update` would make of `state` over `length` bytes, given only that they turned `before` into `after`. */
  leap(state: State, before: State, after: State, length: number): State;
  /** The checksum itself, unsigned: a number up to 48 bits and a bigint above, as a field of its size would be. */
  value(state: State): Sum;
}
