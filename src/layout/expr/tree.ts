import type { Shape } from '../shape.js';

/** A value in the one form that compares by `===`: a bool is 0 or 1, and a bigint only where a number cannot hold it. */
export type Key = number | bigint | string;

/** A place in a reader's or writer's scope, for a value that a later expression uses. */
export interface Variable {
  readonly slot: number;
  /** A count or a size is linear in it, so `encode` can work it out. */
  isSolvable?: boolean;
  /** It decides how other bytes are read, so it is no measurement. */
  steers?: boolean;
}

export interface ValueType {
  /** `mixed` is text in some branches of a switch, and a number in others. */
  readonly kind: 'integer' | 'float' | 'bool' | 'text' | 'mixed';
  readonly nullable: boolean;
}

export interface Literal {
  readonly op: 'literal';
  readonly type: ValueType;
  readonly value: Key;
}

/** An earlier field, or a part of one. */
export interface Reference {
  readonly op: 'reference';
  readonly type: ValueType;
  readonly text: string;
  variable: Variable;
  /** From the field on: names, and indexes. */
  readonly steps: readonly (string | Expression)[];
  /** What is taken of the value there. */
  readonly use: 'key' | 'len' | 'popcount';
  /** What the value there may be: one for each branch on the way that has it. */
  readonly targets: readonly Shape[];
  /** It is null where the value is none of its targets, although the path leads there. */
  readonly isNarrowed?: boolean;
}

export type Comparison = '==' | '!=' | '<' | '<=' | '>' | '>=';
export type Binary = '*' | '/' | '%' | '+' | '-' | '<<' | '>>' | '&' | '^' | '|' | 'min' | 'max' | 'scale10';
/** `single` rounds to `f32`, and `number` reads text as a number. Only the parser puts those in. */
export type Unary = 'negate' | '~' | '!' | 'abs' | 'floor' | 'ceil' | 'round' | 'popcount' | 'single' | 'number';

export interface Operation {
  readonly op: Unary | Binary | Comparison | '&&' | '||' | '?' | 'remaining';
  readonly type: ValueType;
  readonly operands: readonly Expression[];
}

/** One value, or an inclusive range of numbers. */
export interface Label {
  readonly low: Key;
  readonly high: Key;
}

export interface Table {
  readonly op: 'table';
  readonly type: ValueType;
  readonly selector: Expression;
  /** The one without labels takes all other values. */
  readonly rows: readonly { readonly labels: readonly Label[]; readonly value: Expression }[];
}

export type Expression = Literal | Reference | Operation | Table;

/** `(field × times + plus) / over`, where `over` is above 0. */
export interface Linear {
  readonly field?: Reference;
  readonly times: bigint;
  readonly plus: bigint;
  readonly over: bigint;
}

/** A whole expression, as a node holds it. */
export interface Formula {
  readonly expression: Expression;
  readonly text: string;
  /** How many steps it may take. */
  readonly weight: number;
  /** It uses `remaining()`. */
  readonly needsEnd: boolean;
  /** Where it is a count or size from which `encode` can work a field out. */
  readonly linear?: Linear & { readonly field: Reference };
}

function operandsOf(expression: Expression): readonly Expression[] {
  switch (expression.op) {
    case 'literal':
      return [];
    case 'reference':
      return expression.steps.filter((step) => typeof step !== 'string');
    case 'table':
      return [expression.selector, ...expression.rows.map(({ value }) => value)];
    default:
      return expression.operands;
  }
}

/** The expression and all within it. */
export function termsOf(expression: Expression, terms: Expression[] = []): Expression[] {
  terms.push(expression);
  for (const operand of operandsOf(expression)) termsOf(operand, terms);
  return terms;
}

export function isTrue(value: Key | null): boolean {
  return value !== null && value !== 0;
}

/** A whole number as a Key. */
export function integerKey(value: bigint): number | bigint {
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}
