import { isInteger, parseScalar } from '../../../bytes/scalars.js';
import { didYouMean } from '../../../errors.js';
import { scalarNode } from '../../build.js';
import { typeName } from '../../explain.js';
import { type Count, type Field, PADDING } from '../../tree.js';
import { checkSize } from '../limits.js';
import { fail, shown, type Token, type TokenCursor } from '../source.js';
import { isNumeral, valuesOf } from './integers.js';
import type { Defaults } from './names.js';

/** The fields read so far in each open struct, the innermost first. */
export type Scope = readonly ReadonlyMap<string, Field>[];

const FORMS = 'a count is a number, a type such as u16, or an earlier field as in [n], [n * 2] or [n - 4]';

export function earlierField(scope: Scope, token: Token): Field {
  if (token.text === PADDING) fail(token, 'a field named _ has no value to refer to; give it a name');
  for (const fields of scope) {
    const field = fields.get(token.text);
    if (field) return field;
  }
  const names = scope.flatMap((fields) => [...fields.keys()]);
  const advice = didYouMean(token.text, names) || '; declare it before this one';
  return fail(token, `${shown(token)} is not an earlier field of this or an enclosing struct${advice}`);
}

function readPrefix(cursor: TokenCursor, scope: Scope, { order, pack }: Defaults): Count | undefined {
  const token = cursor.peek();
  const type = cursor.sees(']', 1) ? parseScalar(token.text, order) : undefined;
  if (!type) return undefined;
  const counts = isInteger(type) && (type.size ?? 0) <= 8;
  if (scope.some((fields) => fields.has(token.text))) {
    return counts ? fail(token, `${token.text} is both a type and an earlier field; rename the field`) : undefined;
  }
  if (!counts) fail(token, `a count prefix is an integer of 1 to 8 bytes or a varint, not ${token.text}; try u32`);
  cursor.next();
  return { kind: 'prefix', node: scalarNode(type, pack) };
}

interface Term {
  readonly factor: bigint;
  readonly field?: Field;
}

function readTerm(cursor: TokenCursor, scope: Scope, fieldIsTaken: boolean): Term {
  let factor = 1n;
  let field: Field | undefined;
  do {
    const token = cursor.word(`a count (${FORMS})`);
    if (isNumeral(token)) factor *= BigInt(token.text);
    else if (field || fieldIsTaken) fail(token, 'a count can name only one field; for a grid, write [rows][columns]');
    else {
      field = earlierField(scope, token);
      if (!valuesOf(field.node)) {
        fail(token, `${token.text} is ${typeName(field.node)}, which cannot be a count; name an integer field`);
      }
    }
    checkSize(factor, token);
  } while (cursor.accept('*'));
  return { factor, field };
}

function readSum(cursor: TokenCursor, scope: Scope): Count {
  const start = cursor.peek();
  let variable: Term | undefined;
  let plus = 0n;
  for (let sign: string | undefined = '+'; sign; sign = (cursor.accept('+') ?? cursor.accept('-'))?.text) {
    const term = readTerm(cursor, scope, variable !== undefined);
    const factor = sign === '-' ? -term.factor : term.factor;
    if (term.field) variable = { ...term, factor };
    else plus += factor;
  }
  checkSize(plus < 0n ? -plus : plus, start);
  if (!variable?.field) {
    return plus < 0n ? fail(start, `a count cannot be ${plus}; ${FORMS}`) : { kind: 'fixed', value: Number(plus) };
  }
  if (variable.factor < 1n) fail(start, `a count must grow with its field; ${FORMS}`);
  return { kind: 'field', field: variable.field, times: Number(variable.factor), plus: Number(plus) };
}

/** What follows a `[`, with its `]`. */
export function readCount(cursor: TokenCursor, scope: Scope, defaults: Defaults): Count {
  if (cursor.accept(']')) return { kind: 'rest' };
  const count = readPrefix(cursor, scope, defaults) ?? readSum(cursor, scope);
  cursor.expect(']', `to end the count (${FORMS})`);
  return count;
}
