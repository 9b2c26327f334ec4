const EMPTY: Uint8Array = new Uint8Array(0);
const BLOCK = 16 * 1024;

/** Clearing a large frame's memory adds a third to the time of filling it. Only Node can leave that out. */
function uncleared(size: number): Uint8Array {
  const buffer = size > BLOCK ? globalThis.Buffer?.allocUnsafeSlow?.(size) : undefined;
  return buffer ? new Uint8Array(buffer.buffer, buffer.byteOffset, size) : new Uint8Array(size);
}

/**
 * Collects something that spans chunks. Large pieces are kept as they are and copied once, when all have come.
 * Small ones are packed into blocks, so memory follows the bytes received however finely they are cut.
 */
export class Gather {
  length = 0;
  readonly #copy: boolean;
  #pieces: Uint8Array[] = [];
  #block: Uint8Array = EMPTY;
  #used = 0;

  /** With `copy`, no piece is kept by reference, so the caller may reuse its chunk. */
  constructor(copy = false) {
    this.#copy = copy;
  }

  /** `expected` is the final length where that is known; a small whole then needs no second copy. */
  add(bytes: Uint8Array, expected = Number.POSITIVE_INFINITY): void {
    if (bytes.length > this.#block.length - this.#used) {
      this.#seal();
      if (bytes.length >= BLOCK) {
        // A short window would keep all of its large buffer alive.
        const pins = bytes.buffer.byteLength > 8 * bytes.length && bytes.length < 4 * BLOCK;
        this.#pieces.push(this.#copy || pins ? new Uint8Array(bytes) : bytes);
        this.length += bytes.length;
        return;
      }
      const room = expected <= BLOCK ? expected - this.length : Math.min(BLOCK, 2 * (this.length + bytes.length) + 64);
      this.#block = new Uint8Array(Math.max(bytes.length, room));
    }
    this.#block.set(bytes, this.#used);
    this.#used += bytes.length;
    this.length += bytes.length;
  }

  /** All so far, in one piece. Where that takes a copy, `spare` bytes after it save the next call one. */
  view(spare = 0): Uint8Array {
    if (this.#pieces.length === 1 && this.#used === 0) return this.#pieces[0];
    if (this.#pieces.length > 0) {
      this.#seal();
      this.#block = uncleared(this.length + spare).fill(0, this.length);
      for (const piece of this.#pieces) {
        this.#block.set(piece, this.#used);
        this.#used += piece.length;
      }
      this.#pieces = [];
    }
    return this.#block.subarray(0, this.#used);
  }

  /** All so far, in one piece that is never written to again. Leaves this empty. */
  take(): Uint8Array {
    const whole = this.view();
    this.clear();
    return whole;
  }

  clear(): void {
    this.#pieces = [];
    this.#block = EMPTY;
    this.#used = 0;
    this.length = 0;
  }

  #seal(): void {
    if (this.#used > 0) this.#pieces.push(this.#block.subarray(0, this.#used));
    this.#block = EMPTY;
    this.#used = 0;
  }
}
