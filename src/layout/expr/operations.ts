import { COMPARISONS } from './arithmetic.js';
import { commonKind } from './paths.js';
import type { Expression, Key, Literal, Operation, ValueType } from './tree.js';

// The type of each operation.

const WHOLE: readonly Operation['op'][] = [
  '<<',
  '>>',
  '&',
  '^',
  '|',
  '~',
  'floor',
  'ceil',
  'round',
  'popcount',
  'remaining',
];
const FRACTIONAL: readonly Operation['op'][] = ['/', 'scale10', 'single', 'number'];

export function literal(value: Key, kind?: ValueType['kind']): Literal {
  const own =
    typeof value === 'string' ? 'text' : typeof value === 'bigint' || Number.isInteger(value) ? 'integer' : 'float';
  return { op: 'literal', value, type: { kind: kind ?? own, nullable: false } };
}

/** The type of a value that is one of these. */
export function eitherOf(choices: readonly Expression[]): ValueType {
  return {
    kind: commonKind(choices.map(({ type }) => type.kind)),
    nullable: choices.some(({ type }) => type.nullable),
  };
}

export function operation(op: Operation['op'], ...operands: Expression[]): Operation {
  if (op === '?') return { op, operands, type: eitherOf(operands.slice(1)) };
  const nullable = op === 'number' || operands.some(({ type }) => type.nullable || type.kind === 'mixed');
  const isFloat =
    FRACTIONAL.includes(op) || operands.some(({ type }) => type.kind === 'float' || type.kind === 'mixed');
  const isBool = op in COMPARISONS || op === '!' || op === '&&' || op === '||';
  return {
    op,
    operands,
    type: { kind: isBool ? 'bool' : WHOLE.includes(op) || !isFloat ? 'integer' : 'float', nullable },
  };
}

/** Whether it is a field of `f32` or less, which a number is rounded to before they are compared. */
export function isSingle(expression: Expression): boolean {
  if (expression.op !== 'reference' || expression.use !== 'key') return false;
  return expression.targets.every((shape) => shape.kind === 'number' && !shape.range && (shape.type.size ?? 8) <= 4);
}
