import { fail, shown, type TokenCursor } from '../source.js';
import { readExpression, type Surroundings } from './expression.js';

export interface Attributes {
  readonly packed: boolean;
  /** Each `aligned(N)`, in bytes. A member takes the largest, and a type the last. */
  readonly alignments: readonly number[];
}

export const NO_ATTRIBUTES: Attributes = { packed: false, alignments: [] };

const HARMLESS = /^(?:unused|used|deprecated|may_alias|nonstring|visibility|nonnull|noreturn|warn_unused_result)$/;
const MAX_ALIGNED = 2n ** 28n;

/** Passes over a list in parentheses, such as a function's parameters, if one is next. */
export function skipParentheses(cursor: TokenCursor): boolean {
  const opener = cursor.accept('(');
  if (!opener) return false;
  for (let depth = 1; depth > 0; ) {
    const { kind, text } = cursor.next();
    if (kind === 'end' || text === ';' || text === '{') fail(opener, 'this "(" is never closed; add ")"');
    depth += Number(text === '(') - Number(text === ')');
  }
  return true;
}

function readAlignment(around: Surroundings): number {
  const { cursor, target } = around;
  if (!cursor.accept('(')) return target.abi === 'ilp32' ? 8 : 16;
  const start = cursor.peek();
  const { value } = readExpression(around);
  if (value < 1n || value > MAX_ALIGNED || (value & (value - 1n)) !== 0n) {
    fail(start, `aligned takes a power of two up to 2^28, such as 8, not ${value}`);
  }
  cursor.expect(')', 'after the alignment');
  return Number(value);
}

export function seesAttribute(cursor: TokenCursor): boolean {
  return cursor.sees('__attribute__') || cursor.sees('__attribute');
}

/** Any number of `__attribute__((…))`, added to those read `before`. */
export function readAttributes(around: Surroundings, before: Attributes = NO_ATTRIBUTES): Attributes {
  const { cursor } = around;
  let { packed } = before;
  const alignments = [...before.alignments];
  while (seesAttribute(cursor)) {
    cursor.next();
    for (const opener of '((') cursor.expect(opener, 'as in __attribute__((packed))');
    while (!cursor.sees(')')) {
      const token = cursor.word('an attribute, such as packed');
      const name = token.text.replace(/^__(.+)__$/, '$1');
      if (name === 'packed') packed = true;
      else if (name === 'aligned') alignments.push(readAlignment(around));
      else if (HARMLESS.test(name)) skipParentheses(cursor);
      else fail(token, `the attribute ${shown(token)} is not supported; packed and aligned(N) are`);
      if (!cursor.accept(',')) break;
    }
    for (const closer of '))') cursor.expect(closer, 'to end __attribute__((…))');
  }
  return { packed, alignments };
}
