import { Fault, Numeral, unsuited } from '../../bytes/fault.js';
import { counted, didYouMean } from '../../errors.js';
import { isFilledAt, sharersOf } from '../claims.js';
import { isTrue } from '../expr/tree.js';
import type { Elements } from '../held.js';
import { isList } from '../lists.js';
import { getField } from '../rows.js';
import { isFractional, type LeafShape } from '../shape.js';
import type { Sink } from '../sink.js';
import { type Field, namedFields, PADDING, type StructNode } from '../tree.js';
import { constantChecker } from './constants.js';
import { isWorkedOut } from './holders.js';
import { UNKNOWN, type WriteCompiler } from './kind.js';

// What `encode` makes of the row that it is given for a struct.

/** For a field that is written as zeros. */
export const ZEROS: unique symbol = Symbol('zeros');

/** For a field that must be given, unless another member of its union is. */
export const LEFT_OUT: unique symbol = Symbol('left out');

/** What was given for a named field. */
export function givenFor(node: StructNode, field: Field, row: object): unknown {
  return node.tuple ? (row as unknown[])[Number(field.name)] : getField(row, field.name);
}

/** Checks that a value is a row of this struct with no stray field. */
export function rowChecker(node: StructNode, elementsOf: Elements): (value: unknown) => object {
  const names = namedFields(node).map(({ name }) => name);
  const known = new Set(names);
  if (node.tuple) {
    return (value) => {
      if (!isList(value)) throw unsuited(value, `a list of ${counted(names.length, 'value')}`);
      if (value.length === names.length) return Array.isArray(value) ? value : [...elementsOf(value)];
      throw new Fault('BAD_VALUE', `has ${counted(value.length, 'value')}, but the format takes ${names.length}`);
    };
  }
  return (value) => {
    if (typeof value !== 'object' || value === null || value instanceof Numeral || isList(value)) {
      const some = names.slice(0, 8).join(', ') + (names.length > 8 ? ', …' : '');
      throw unsuited(value, `an object with the fields ${some}`);
    }
    for (const name in value) {
      if (known.has(name)) continue;
      const advice = (): string => didYouMean(name, names) || '; remove it, or add it to the layout';
      throw new Fault('BAD_VALUE', () => `is not a field of the layout${advice()}`).within(name.slice(0, 200));
    }
    return value;
  };
}

/** How tables give what is absent: as null or NaN, or as a row or list of nothing else. */
function isBlank(value: unknown): boolean {
  if (value === undefined || value === null || Number.isNaN(value)) return true;
  const isPlain =
    Array.isArray(value) || value instanceof Float64Array || Object.getPrototypeOf(value) === Object.prototype;
  const parts = isPlain ? Object.values(value as object) : [];
  return parts.length > 0 && parts.every(isBlank);
}

/** Whether a field with a condition is present. Throws where it is given against its condition. */
export function presenceOf(
  node: StructNode,
  field: Field,
  compiler: WriteCompiler,
): ((sink: Sink, row: object) => boolean) | undefined {
  const { condition, name } = field;
  if (!condition) return undefined;
  const evaluate = compiler.evaluator(condition);
  const shape = compiler.shapeOf(field.node);
  return (sink, row) => {
    const given = name === PADDING ? undefined : givenFor(node, field, row);
    const holds = evaluate(sink);
    if (holds === UNKNOWN)
      return given === null ? shape.nullable : !isBlank(given) || (Number.isNaN(given) && isFractional(shape));
    if (isTrue(holds) || isBlank(given)) return isTrue(holds);
    throw new Fault('BAD_VALUE', `is given, but its condition ${condition.text} does not hold; leave it out`);
  };
}

/** The value to write for a field: undefined where it is worked out, ZEROS or LEFT_OUT. */
export function valueChooser(
  node: StructNode,
  field: Field,
  compiler: WriteCompiler,
): (sink: Sink, row: object) => unknown {
  const { name, constant } = field;
  const workedOut = isWorkedOut(field);
  if (name === PADDING) return () => constant ?? (workedOut ? undefined : ZEROS);
  if (constant !== undefined) {
    const check = constantChecker(compiler.shapeOf(field.node) as LeafShape, constant);
    return (_, row) => {
      const given = givenFor(node, field, row);
      if (given !== undefined) check(given);
      return constant;
    };
  }
  return (sink, row) => {
    const given = givenFor(node, field, row);
    if (given !== undefined || workedOut) return given;
    if (sink.filled && sink.unit === 1 && isFilledAt(sink.filled, field, sink.at - sink.itemStart)) return ZEROS;
    return LEFT_OUT;
  };
}

/** Gives the check of this row's fields that are LEFT_OUT. */
export function omissionChecker(node: StructNode, row: object): (field: Field) => void {
  const shares = sharersOf(node, (other) => (givenFor(node, other, row) ?? other.constant) !== undefined);
  return (field) => {
    if (shares(field)) return;
    const though = field.condition ? `, though its condition ${field.condition.text} holds` : '';
    throw new Fault('BAD_VALUE', `is missing${though}; give it a value`);
  };
}
