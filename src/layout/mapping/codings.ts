import { type IntegerRange, integerRange } from '../../bytes/numbers.js';
import type { Mapping } from '../tree.js';

type Num = number | bigint;

/** A way to keep an integer in the bits of an unsigned one. */
export interface Coding {
  readonly range: IntegerRange;
  /** Undefined for bits that stand for no number. */
  decode(stored: Num): Num | undefined;
  encode(value: Num): Num;
}

function narrowed(stored: IntegerRange, prefix: string, min: bigint, max: bigint): IntegerRange {
  const whole = integerRange(prefix + stored.name.slice(1), stored.bits, min < 0n);
  return {
    ...whole,
    min,
    max,
    safeMin: Math.max(Number(min), whole.safeMin),
    safeMax: Math.min(Number(max), whole.safeMax),
  };
}

// sm8:  1 0000101  is -5
function signMagnitude(stored: IntegerRange): Coding {
  const top = 1n << BigInt(stored.bits - 1);
  const sign = Number(top);
  return {
    range: narrowed(stored, 'sm', 1n - top, top - 1n),
    decode: (bits) => (bits < sign ? bits : typeof bits === 'bigint' ? top - bits : sign - bits),
    encode: (value) => (value >= 0 ? value : typeof value === 'bigint' ? top - value : sign - value),
  };
}

// bcd8:  0101 1001  is 59
function decimalDigits(stored: IntegerRange): Coding {
  const asNumber = stored.wide ? BigInt : Number;
  return {
    range: narrowed(stored, 'bcd', 0n, 10n ** BigInt(stored.bits / 4) - 1n),
    decode(bits) {
      const digits = bits.toString(16);
      return /[a-f]/.test(digits) ? undefined : asNumber(digits);
    },
    encode: (value) => asNumber(`0x${value}`),
  };
}

export const CODINGS: Readonly<Record<NonNullable<Mapping['coding']>, (stored: IntegerRange) => Coding>> = {
  sm: signMagnitude,
  bcd: decimalDigits,
};
