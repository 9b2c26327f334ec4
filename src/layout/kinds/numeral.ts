import { Fault, shown } from '../../bytes/fault.js';
import { type IntegerRange, integerRange, toFloat, toInteger } from '../../bytes/numbers.js';
import { fixedType, VARINTS } from '../../bytes/scalars.js';
import { readText, textBytes } from '../../bytes/text.js';
import type { Overflow } from '../../kernels/types.js';
import { fractionOf } from '../expr/linear.js';
import type { NumeralNode } from '../tree.js';
import type { Kind } from './kind.js';
import { sized } from './measure.js';

// digits[3]     30 34 32              "042"       42
// hexdigits[2]  37 46                 "7F"        127
// decimal[7]    20 20 2d 31 32 2e 35  "  -12.5"   -12.5

const NOTATIONS = {
  digits: { radix: 10, longest: 15, pattern: /^\d+$/, noun: 'all decimal digits' },
  hexdigits: { radix: 16, longest: 13, pattern: /^[\da-f]+$/i, noun: 'all hex digits' },
  decimal: { radix: 10, longest: 300, pattern: /^ *(?:[+-] *)?(?:\d+(?:\.\d*)?|\.\d+) *$/, noun: 'a decimal' },
} as const;

const F64 = fixedType('float', 8, 'le');

function rangeOfNumeral({ notation, minSize }: NumeralNode): IntegerRange | undefined {
  if (notation === 'decimal') return undefined;
  const safeMax = NOTATIONS[notation].radix ** minSize - 1;
  return {
    ...integerRange(`${notation}[${minSize}]`, safeMax.toString(2).length, false),
    max: BigInt(safeMax),
    safeMax,
  };
}

/** Its shortest digits, with no exponent, and without a leading zero where only that makes it fit. */
function decimalText(value: number, length: number): string {
  const [top, bottom] = Number.isFinite(value) ? fractionOf(Math.abs(value)) : [];
  if (top !== undefined) {
    const decimals = String(bottom).length - 1;
    const digits = String(top).padStart(decimals + 1, '0');
    const text =
      (value < 0 ? '-' : '') + (decimals > 0 ? `${digits.slice(0, -decimals)}.${digits.slice(-decimals)}` : digits);
    const shortest = text.length > length ? text.replace(/^(-?)0\./, '$1.') : text;
    if (shortest.length <= length) return shortest.padStart(length);
  }
  throw new Fault('OUT_OF_RANGE', `is ${shown(value)}, which decimal[${length}] has no room for; round it`);
}

function fitterFor(node: NumeralNode): (value: unknown, overflow?: Overflow) => number {
  const range = rangeOfNumeral(node);
  return (value, overflow) => (range ? (toInteger(value, range, overflow) as number) : toFloat(value, F64) + 0);
}

export const numeralKind: Kind<NumeralNode> = {
  named(name) {
    if (!Object.hasOwn(NOTATIONS, name)) return undefined;
    const notation = name as NumeralNode['notation'];
    const { longest } = NOTATIONS[notation];
    return (count) => {
      if (count.kind === 'fixed' && count.value >= 1 && count.value <= longest) {
        return { kind: 'numeral', notation, ...sized(count.value) };
      }
      throw new Fault('BAD_LAYOUT', `takes a fixed length of 1 to ${longest} characters, as in ${name}[4]`);
    };
  },
  name: ({ notation, minSize }, outer) => `${notation}${outer}[${minSize}]`,
  shape(node) {
    const range = rangeOfNumeral(node);
    const type = !range ? F64 : range.bits > 48 ? VARINTS.varint : fixedType('uint', Math.ceil(range.bits / 8), 'le');
    return { kind: 'number', node, nullable: false, type, range, keyOf: fitterFor(node) };
  },
  read({ notation, minSize: size }) {
    const { radix, pattern, noun } = NOTATIONS[notation];
    return (cursor) => {
      const { at, offset } = cursor;
      if (at + size > cursor.end) return cursor.lacking(size);
      const text = readText(cursor.bytes, at, at + size, 'latin1') as string;
      if (!pattern.test(text)) {
        const advice = `check the layout, or read it as ascii[${size}]`;
        throw new Fault(
          'BAD_VALUE',
          () => `at offset ${offset} is ${shown(text)}, which is not ${noun}; ${advice}`,
          offset,
        );
      }
      cursor.at = at + size;
      return notation === 'decimal' ? Number(text.replaceAll(' ', '')) + 0 : Number.parseInt(text, radix);
    };
  },
  write(node) {
    const { notation, minSize: size } = node;
    const fitted = fitterFor(node);
    return (sink, value): undefined => {
      const number = fitted(value, sink.overflow);
      const text = notation === 'decimal' ? decimalText(number, size) : number.toString(NOTATIONS[notation].radix);
      sink.put(textBytes(text.toUpperCase().padStart(size, '0'), 'ascii'));
    };
  },
  plan: ({ notation, minSize }) => ({ op: 'number', storage: { as: notation, length: minSize }, mapping: {} }),
};
