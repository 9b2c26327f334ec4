import fc from 'fast-check';

/** Choices read from a tape of random numbers. Past its end each choice is the first, so a short tape is a simple case. */
export class Dice {
  #tape: Uint32Array;
  #at = 0;

  constructor(tape: Uint32Array) {
    this.#tape = tape;
  }

  /** From `min` to `max`, both included. */
  int(min: number, max: number) {
    return min + ((this.#tape[this.#at++] ?? 0) % (max - min + 1));
  }

  oneIn(count: number) {
    return this.int(1, count) === count;
  }

  pick<const Choice>(choices: readonly Choice[]) {
    return choices[this.int(0, choices.length - 1)];
  }

  list<Element>(length: number, make: (index: number) => Element) {
    return Array.from({ length }, (_, index) => make(index));
  }

  bytes(length: number) {
    return this.list(length, () => this.int(0, 255));
  }

  /** An integer of that many bits, often at an end of its range. */
  integer(bits: number, signed: boolean) {
    const random = this.bytes(Math.ceil(bits / 8)).reduce((sum, byte) => (sum << 8n) | BigInt(byte), 0n);
    const top = 1n << BigInt(bits - 1);
    const pattern = this.pick([random, random, random, random & 7n, -1n, top, top - 1n]);
    return signed ? BigInt.asIntN(bits, pattern) : BigInt.asUintN(bits, pattern);
  }
}

/** An arbitrary of what `make` returns. It shrinks by shortening the tape and lowering its numbers. */
export function rolled<Made>(make: (dice: Dice) => Made, tapeLength = 1500) {
  const tape = fc.noBias(fc.uint32Array({ maxLength: tapeLength, size: 'max' }));
  return tape.map((numbers) => make(new Dice(numbers)));
}
