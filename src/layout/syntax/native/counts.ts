import { fromHex } from '../../../bytes/hex.js';
import { evaluatorOf } from '../../expr/evaluate.js';
import { linearOf } from '../../expr/linear.js';
import { type FormulaOptions, readFormula } from '../../expr/parse.js';
import { type Formula, type Key, termsOf } from '../../expr/tree.js';
import type { Count, Marker, Node } from '../../tree.js';
import { checkSize } from '../limits.js';
import { unquote } from '../literals.js';
import { fail, type Token, type TokenCursor } from '../source.js';
import { about } from './constants.js';
import { valuesOf } from './integers.js';
import { namedBits, namedType, type Place } from './names.js';
import type { Scope } from './scope.js';

const FORMS = 'a count is a number, a type such as u16, or an expression of earlier fields, such as n * 2';
const LONGEST_MARKER = 64;

/** An expression that decides how bytes are read: a count, a size, a condition or a selector. */
export function readSteering(cursor: TokenCursor, scope: Scope, options?: FormulaOptions): Formula {
  const formula = readFormula(cursor, scope, options);
  for (const term of termsOf(formula.expression)) if (term.op === 'reference') term.variable.steers = true;
  return formula;
}

/** The same, for one that must be a number. */
export function readNumeric(cursor: TokenCursor, scope: Scope, what: string, inBrackets: boolean): Formula {
  const start = cursor.peek();
  const formula = readSteering(cursor, scope, { inBrackets });
  if (formula.expression.type.kind !== 'text') return formula;
  return fail(start, `${formula.text} is text, which cannot be a ${what}; name an integer field, or compare it`);
}

/** The value of an expression that uses no field. */
function constantOf({ expression, needsEnd }: Formula, start: Token): Key | null | undefined {
  if (needsEnd || termsOf(expression).some(({ op }) => op === 'reference')) return undefined;
  const spot = { ...start, kind: 'word', text: 'this cannot be worked out:' } as const;
  return about(spot, () => evaluatorOf(expression)({ scope: [], remaining: () => null }));
}

/** An expression as a count or size. */
export function readAmount(cursor: TokenCursor, scope: Scope, what: string, inBrackets: boolean): Count {
  const start = cursor.peek();
  const formula = readNumeric(cursor, scope, what, inBrackets);
  const value = constantOf(formula, start) as number | bigint | undefined;
  if (value !== undefined) {
    if (value < 0 || !(typeof value === 'bigint' || Number.isInteger(value)))
      fail(start, `a ${what} cannot be ${value}; ${FORMS}`);
    checkSize(value, start);
    return { kind: 'fixed', value: Number(value) };
  }
  const linear = linearOf(formula.expression);
  if (!linear?.field || linear.times === 0n) return { kind: 'formula', formula };
  linear.field.variable.isSolvable = true;
  return { kind: 'formula', formula: { ...formula, linear: { ...linear, field: linear.field } } };
}

/** Whether an integer type comes next, as a prefix. In brackets, it must be all that they hold. */
export function seesPrefix(
  cursor: TokenCursor,
  scope: Scope,
  place: Place,
  isDeclared: boolean,
  inBrackets: boolean,
): boolean {
  const token = cursor.peek();
  if (token.kind !== 'word' || !(isDeclared || /^[a-z]/i.test(token.text))) return false;
  const isField = scope.find(token.text) !== undefined;
  if (isDeclared) return !isField;
  const type = /^utf|^latin1|^ascii/i.test(token.text) ? undefined : namedType(token, place);
  if (!isField) return type !== undefined || namedBits(token, { ...place, stream: place.stream ?? 'be' }) !== undefined;
  const isScalar = typeof type === 'object' && type.kind === 'scalar';
  if (isScalar && inBrackets && cursor.sees(']', 1) && isPrefix(type)) {
    fail(token, `${token.text} is both a type and an earlier field; rename the field`);
  }
  return false;
}

function isPrefix(node: Node): boolean {
  return (
    !node.run &&
    (valuesOf(node)?.bits ?? Number.POSITIVE_INFINITY) <= 64 &&
    !('names' in node || 'time' in node || 'none' in node)
  );
}

export function prefixOf(node: Node, token: Token): Count {
  if (isPrefix(node.kind === 'shifted' ? node.inner : node)) return { kind: 'prefix', node };
  return fail(token, `a count prefix is an integer of 1 to 8 bytes or a varint, not ${token.text}; try u32`);
}

/** What follows `to`. Quoted text gets its bytes from the type that it ends. */
export function readMarker(cursor: TokenCursor): Marker {
  const token = cursor.next();
  const text = token.kind === 'quoted' ? unquote(token) : undefined;
  const bytes = text === undefined ? fromHex(token.text.slice(2)) : new Uint8Array(text.length);
  if (!bytes || bytes.length === 0 || bytes.length > LONGEST_MARKER) {
    fail(token, `a marker has 1 to ${LONGEST_MARKER} characters, as in [to "\\r\\n"], or bytes, as in [to 0x0d0a]`);
  }
  return { kind: 'marker', bytes, text: text === undefined ? token.text.toLowerCase() : JSON.stringify(text) };
}
