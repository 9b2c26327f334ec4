import type { IntegerRange } from '../../../bytes/numbers.js';
import { shapeOf } from '../../describe.js';
import { isBool } from '../../shape.js';
import type { Node } from '../../tree.js';
import { holds } from '../literals.js';
import { fail, type Token, type TokenCursor } from '../source.js';

export function isNumeral(token: Token): boolean {
  return /^(?:\d+|0x[\da-f]+)$/i.test(token.text);
}

export function readNatural(cursor: TokenCursor, expected: string): bigint {
  return isNumeral(cursor.peek()) ? BigInt(cursor.next().text) : cursor.refuse(expected);
}

/** The values of an integer, a bit field or an enum; undefined for every other node. */
export function valuesOf(node: Node): IntegerRange | undefined {
  const shape = shapeOf(node);
  return shape.kind === 'number' && !isBool(shape) ? shape.range : undefined;
}

/** A number within the range, with or without a sign. */
export function readInteger(cursor: TokenCursor, range: IntegerRange): bigint {
  const start = cursor.peek();
  const sign = (cursor.accept('-') ?? cursor.accept('+'))?.text === '-' ? -1n : 1n;
  const value = sign * readNatural(cursor, `a whole number for ${range.name}, such as 7 or 0x1f`);
  if (holds(range, value)) return value;
  const span = range.bits > 64 ? '' : `, which holds ${range.min} to ${range.max}`;
  return fail(start, `${value} does not fit ${range.name}${span}; use another type`);
}
