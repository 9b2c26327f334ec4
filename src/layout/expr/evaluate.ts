import { Fault, shown } from '../../bytes/fault.js';
import { spendOnBytes } from '../../bytes/meters.js';
import { BINARY, COMPARISONS, INTEGER_BINARY, type Num, numberIn, UNARY } from './arithmetic.js';
import { chooserOf } from './labels.js';
import { type Expression, isTrue, type Key, type Operation, type Reference, type Table } from './tree.js';

/** What a variable holds where a key is not enough, or is not yet known. */
export interface Resolvable {
  /** `steps` are those of the reference, with its indexes worked out. */
  resolve(reference: Reference, steps: readonly (Key | null)[]): Key | null;
}

export type Variant = Key | null | Resolvable;

/** Where an expression finds its values: a reader or a writer at work. */
export interface Surroundings {
  /** By the slot of their variable. */
  readonly scope: readonly Variant[];
  /** Whole bytes. */
  remaining(): number | null;
}

/** Null where it uses something that is absent. */
export type Evaluate = (around: Surroundings) => Key | null;

/** A switch may give text in one branch and a number in another. Where a number is needed, the text is as if absent. */
function numberOf(expression: Expression): (around: Surroundings) => Num | null {
  const evaluate = evaluatorOf(expression);
  if (expression.type.kind !== 'mixed') return evaluate as (around: Surroundings) => Num | null;
  return (around) => {
    const value = evaluate(around);
    return typeof value === 'string' ? null : value;
  };
}

function referenceEvaluator(reference: Reference): Evaluate {
  const { slot } = reference.variable;
  const steps = reference.steps.map((step) => (typeof step === 'string' ? () => step : numberOf(step)));
  const isFixed = reference.steps.every((step) => typeof step === 'string');
  return (around) => {
    const held = around.scope[slot] ?? null;
    if (held === null || typeof held !== 'object') return held;
    return held.resolve(reference, isFixed ? (reference.steps as string[]) : steps.map((step) => step(around)));
  };
}

function tableEvaluator({ selector, rows }: Table): Evaluate {
  const select = evaluatorOf(selector);
  const choose = chooserOf(rows.map(({ labels, value }) => ({ labels, evaluate: evaluatorOf(value) })));
  return (around) => {
    const key = select(around);
    if (key === null) return null;
    const row = choose(key);
    if (row) return row.evaluate(around);
    throw new Fault('BAD_VALUE', `its table has no row for ${shown(key)}; add one, or a _ row for all others`);
  };
}

function logicEvaluator({ op, operands }: Operation): Evaluate {
  const [first, second, third] = operands.map(evaluatorOf);
  if (op === '?') return (around) => (isTrue(first(around)) ? second(around) : third(around));
  const settles = op === '||';
  return (around) => {
    const left = first(around);
    if (isTrue(left) === settles) return left === null ? null : Number(settles);
    const right = second(around);
    return isTrue(right) ? 1 : left === null || right === null ? null : 0;
  };
}

function comparisonEvaluator({ op, operands }: Operation): Evaluate {
  const holds = COMPARISONS[op as keyof typeof COMPARISONS];
  const [first, second] = operands.map(evaluatorOf);
  return (around) => {
    const left = first(around);
    const right = second(around);
    if (left === null || right === null || (typeof left === 'string') !== (typeof right === 'string')) return null;
    if (typeof left === 'string') spendOnBytes(Math.min(left.length, (right as string).length));
    return holds(left, right) ? 1 : 0;
  };
}

function arithmeticEvaluator({ op, operands, type }: Operation): Evaluate {
  const [first, second] = operands.map(numberOf);
  if (!second) {
    const apply = UNARY[op as keyof typeof UNARY];
    return (around) => {
      const value = first(around);
      return value === null ? null : apply(value);
    };
  }
  const name = op as keyof typeof BINARY;
  const apply = (type.kind === 'integer' && INTEGER_BINARY[name]) || BINARY[name];
  return (around) => {
    const left = first(around);
    const right = second(around);
    return left === null || right === null ? null : apply(left, right);
  };
}

/** What it costs to evaluate so many terms once. */
export function workOf(terms: number): number {
  return 1 + (terms >> 2);
}

/** Throws a Fault that completes "cannot work out …: ". */
export function evaluatorOf(expression: Expression): Evaluate {
  switch (expression.op) {
    case 'literal': {
      const { value } = expression;
      return () => value;
    }
    case 'reference':
      return referenceEvaluator(expression);
    case 'table':
      return tableEvaluator(expression);
    case 'remaining':
      return (around) => around.remaining();
    case 'number': {
      const evaluate = evaluatorOf(expression.operands[0]);
      return (around) => numberIn(String(evaluate(around)));
    }
    case '?':
    case '&&':
    case '||':
      return logicEvaluator(expression);
    default:
      return expression.op in COMPARISONS ? comparisonEvaluator(expression) : arithmeticEvaluator(expression);
  }
}

/** Words a Fault of an evaluator for the value that needed the expression. */
export function unworkable(thrown: unknown, text: string, offset?: number): unknown {
  if (!(thrown instanceof Fault)) return thrown;
  const shortened = text.length > 60 ? `${text.slice(0, 56)}…` : text;
  const where = offset === undefined ? '' : `at offset ${offset} `;
  return new Fault(thrown.code, `${where}cannot work out ${shortened}: ${thrown.message}`, offset);
}
