import { type IntegerRange, integerRange, rangeOf } from '../../../bytes/numbers.js';
import { isInteger } from '../../../bytes/scalars.js';
import { typeName } from '../../explain.js';
import type { Node } from '../../tree.js';
import { holds } from '../literals.js';
import { type Cursor, fail, type Token } from '../source.js';

export function isNumeral(token: Token): boolean {
  return /^(?:\d+|0x[\da-f]+)$/i.test(token.text);
}

export function readNatural(cursor: Cursor, expected: string): bigint {
  return isNumeral(cursor.peek()) ? BigInt(cursor.next().text) : cursor.refuse(expected);
}

/** The values of an integer, a bit field or an enum; undefined for every other node. */
export function valuesOf(node: Node): IntegerRange | undefined {
  if (node.kind === 'enum') return valuesOf(node.base);
  if (node.kind === 'bits') return integerRange(typeName(node), node.width, node.type === 'int');
  return node.kind === 'scalar' && isInteger(node.type) ? rangeOf(node.type) : undefined;
}

/** A number within the range, with or without a sign. */
export function readInteger(cursor: Cursor, range: IntegerRange): bigint {
  const start = cursor.peek();
  const sign = (cursor.accept('-') ?? cursor.accept('+'))?.text === '-' ? -1n : 1n;
  const value = sign * readNatural(cursor, `a whole number for ${range.name}, such as 7 or 0x1f`);
  if (holds(range, value)) return value;
  const span = range.bits > 64 ? '' : `, which holds ${range.min} to ${range.max}`;
  return fail(start, `${value} does not fit ${range.name}${span}; use another type`);
}
