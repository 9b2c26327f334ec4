import { BINARY, COMPARISONS, INTEGER_BINARY, UNARY } from '../expr/arithmetic.js';
import { chooserOf } from '../expr/labels.js';
import type { Key } from '../expr/tree.js';
import type { Term } from '../plan/plan.js';
import { type Code, type Js, literal } from './code.js';
import { giveUp } from './runtime.js';

// Expressions, as expr/evaluate.ts works them out and with its arithmetic. A slot is undefined while a writer has yet to
// work its field out.

type Table = Extract<Term, { op: 'table' }>;

/** `remaining` is the code for `remaining()`, where that is known. */
export function termCode(code: Code, term: Term, remaining: Js = code.call(giveUp)): Js {
  const inner = (operand: Term): Js => termCode(code, operand, remaining);
  switch (term.op) {
    case 'general':
      return code.call(giveUp);
    case 'remaining':
      return remaining;
    case 'literal':
      return literal(term.value);
    case 'slot': {
      const held = code.variable();
      return `((${held} = ${code.slot(term.slot, term.use)}) === undefined ? ${code.call(giveUp)} : ${held})`;
    }
    case 'table':
      return tableCode(code, term, inner);
    default:
      return operationCode(code, term, term.operands.map(inner));
  }
}

export function truth(code: Code, value: Js): Js {
  const held = code.variable();
  return `((${held} = ${value}) !== null && ${held} !== 0)`;
}

function tableCode(code: Code, { selector, rows }: Table, inner: (term: Term) => Js): Js {
  const choose = chooserOf(rows.map((row, index) => ({ ...row, index })));
  const [key, row] = [code.variable(), code.variable()];
  const worked = rows.map(({ value }, index) =>
    value.op === 'literal' ? '' : `${row}.index === ${index} ? ${inner(value)} : `,
  );
  const found = `(${row} = ${code.call(choose, key)} ?? ${code.call(giveUp)}, ${worked.join('')}${row}.value.value)`;
  return `((${key} = ${inner(selector)}) === null ? null : ${found})`;
}

function operationCode(code: Code, term: Extract<Term, { operands: unknown }>, operands: readonly Js[]): Js {
  const [first, second, third] = operands;
  if (term.op === '?') return `(${truth(code, first)} ? ${second} : ${third})`;
  const names = operands.map(() => code.variable());
  const [left, right] = names;
  const anyNull = names.map((name) => `${name} === null`).join(' || ');
  if (term.op === '&&' || term.op === '||') {
    const rest = `${truth(code, `${right} = ${second}`)} ? 1 : ${anyNull} ? null : 0`;
    const holds = truth(code, `${left} = ${first}`);
    return term.op === '||' ? `(${holds} ? 1 : ${rest})` : `(${holds} ? (${rest}) : ${left} === null ? null : 0)`;
  }
  const assignments = names.map((name, index) => `${name} = ${operands[index]}`).join(', ');
  return `(${assignments}, ${anyNull} ? null : ${applied(code, term, names)})`;
}

/** Whether `===` compares it rightly with any key. */
function isSmall(value: Key): boolean {
  return typeof value === 'string' || (typeof value === 'number' && Math.abs(value) <= Number.MAX_SAFE_INTEGER);
}

function applied(code: Code, { op, kind, operands }: Extract<Term, { operands: unknown }>, names: readonly Js[]): Js {
  const [left, right] = names;
  if (op in COMPARISONS) {
    if (op !== '==' && op !== '!=') return `(${left} ${op} ${right} ? 1 : 0)`;
    const isStrict = operands.some((operand) => operand.op === 'literal' && isSmall(operand.value));
    return `(${isStrict ? `${left} ${op}= ${right}` : code.call(COMPARISONS[op], left, right)} ? 1 : 0)`;
  }
  if (!right) return code.call(UNARY[op as keyof typeof UNARY], left);
  const name = op as keyof typeof BINARY;
  return code.call((kind === 'integer' && INTEGER_BINARY[name]) || BINARY[name], left, right);
}
