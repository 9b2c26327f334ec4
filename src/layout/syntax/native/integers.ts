import { isInteger } from '../../../bytes/scalars.js';
import { typeName } from '../../explain.js';
import type { Node } from '../../tree.js';
import { bitRange, holds, type Range } from '../literals.js';
import { type Cursor, fail, type Token } from '../source.js';

const SAFE = BigInt(Number.MAX_SAFE_INTEGER);

export function isNumeral(token: Token): boolean {
  return /^(?:\d+|0x[\da-f]+)$/i.test(token.text);
}

export function readNatural(cursor: Cursor, expected: string): bigint {
  return isNumeral(cursor.peek()) ? BigInt(cursor.next().text) : cursor.refuse(expected);
}

/** The values of an integer, a bit field or an enum; undefined for every other node. */
export function rangeOf(node: Node): Range | undefined {
  if (node.kind === 'enum') return rangeOf(node.base);
  if (node.kind === 'bits') return bitRange(node.width, node.type === 'int');
  if (node.kind !== 'scalar' || !isInteger(node.type)) return undefined;
  const { type } = node;
  if (type.kind !== 'varint') return bitRange(type.size * 8, type.kind === 'int');
  return type.wide ? bitRange(64, type.signed) : { min: type.signed ? -SAFE : 0n, max: SAFE };
}

/** A number, with or without a sign, that `node` can hold. */
export function readInteger(cursor: Cursor, node: Node, range: Range): bigint {
  const start = cursor.peek();
  const sign = (cursor.accept('-') ?? cursor.accept('+'))?.text === '-' ? -1n : 1n;
  const value = sign * readNatural(cursor, `a whole number for ${typeName(node)}, such as 7 or 0x1f`);
  if (!holds(range, value)) {
    fail(start, `${value} does not fit ${typeName(node)}, which holds ${range.min} to ${range.max}; use another type`);
  }
  return value;
}
