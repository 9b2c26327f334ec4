import { Fault, shown, unsuited } from '../bytes/fault.js';
import { fromHex, toHex } from '../bytes/hex.js';
import {
  fitterOf,
  type IntegerRange,
  integerRange,
  parseInteger,
  rangeOf,
  toBit,
  toInteger,
} from '../bytes/numbers.js';
import { didYouMean } from '../errors.js';
import { isFloat } from '../kernels/floats.js';
import type { Overflow } from '../kernels/types.js';
import { type Key, keyOf } from './references.js';
import type { BitsNode, EnumNode, Node, ScalarNode } from './tree.js';
import { uuidBytes, uuidText } from './uuid.js';
import { NaNBits } from './values.js';

// What users may give for each kind of leaf, and the one form that it stands for.

export type NumericNode = ScalarNode | BitsNode | EnumNode;

export function isNumeric(node: Node): node is NumericNode {
  return node.kind === 'scalar' || node.kind === 'bits' || node.kind === 'enum';
}

export function isBool(node: Node): boolean {
  return node.kind === 'scalar' ? node.type.kind === 'bool' : node.kind === 'bits' && node.type === 'bool';
}

/** The values that an integer node holds; undefined for a float. */
export function rangeOfNode(node: NumericNode): IntegerRange | undefined {
  if (node.kind === 'enum') return rangeOfNode(node.base);
  if (node.kind === 'bits')
    return integerRange(`${node.type === 'int' ? 'i' : 'u'}${node.width}`, node.width, node.type === 'int');
  return isFloat(node.type) ? undefined : rangeOf(node.type);
}

/** Makes a value the number that the node stores. */
export function numberFitter(node: NumericNode, overflow?: Overflow): (value: unknown) => number | bigint {
  if (node.kind === 'scalar') return fitterOf(node.type, overflow);
  if (isBool(node)) return toBit;
  const range = rangeOfNode(node) as IntegerRange;
  if (node.kind === 'bits') return (value) => toInteger(value, range, overflow);
  return (value) => {
    if (typeof value !== 'string') return toInteger(value, range, overflow);
    const number = node.names.get(value) ?? parseInteger(value);
    if (number !== undefined) return toInteger(number, range, overflow);
    const names = [...node.names.keys()];
    const some = names.slice(0, 8).join(', ') + (names.length > 8 ? ', …' : '');
    throw unsuited(value, `a number or one of ${some}${didYouMean(value, names)}`);
  };
}

export function toBytes(value: unknown): Uint8Array {
  const bytes = typeof value === 'string' ? fromHex(value) : value;
  if (bytes instanceof Uint8Array) return bytes;
  throw unsuited(value, 'hex digits in pairs, such as "00ff"');
}

export function toText(value: unknown): string {
  if (typeof value === 'string') return value;
  throw unsuited(value, 'text');
}

export function toUuid(value: unknown, mixed: boolean): Uint8Array {
  const bytes = typeof value === 'string' ? uuidBytes(value, mixed) : undefined;
  if (bytes) return bytes;
  throw unsuited(value, 'a UUID, such as "123e4567-e89b-12d3-a456-426614174000"');
}

/** What a given or decoded leaf compares by. Throws a Fault where it does not suit the node. */
export function comparerOf(node: Node): (value: unknown) => Key | Uint8Array {
  if (node.kind === 'bytes') return toBytes;
  if (node.kind === 'uuid') return (value) => uuidText(toUuid(value, false), false);
  if (!isNumeric(node)) return toText;
  const number = numberFitter(node);
  return (value) => keyOf(node, number(value));
}

/** Whether two decoded values are the same. All NaNs are. */
export function isSame(left: unknown, right: unknown): boolean {
  if (typeof left !== 'object' || typeof right !== 'object') return Object.is(left, right);
  if (left instanceof Uint8Array && right instanceof Uint8Array) {
    return left.length === right.length && left.every((byte, index) => byte === right[index]);
  }
  const [mine, theirs] = [Object.values(left as object), Object.values(right as object)];
  return mine.length === theirs.length && mine.every((value, index) => isSame(value, theirs[index]));
}

/** Throws where a value is not the field's constant. */
export function constantChecker(node: Node, constant: unknown): (value: unknown, offset?: number) => void {
  const comparable = comparerOf(node);
  const expected = comparable(constant);
  const spelled = (key: Key | Uint8Array): string => {
    if (key instanceof Uint8Array) return shown(toHex(key));
    return typeof key !== 'string' && Number.isInteger(Number(key)) && key > 9
      ? `${key} (0x${key.toString(16)})`
      : shown(key);
  };
  return (value, offset) => {
    const actual = comparable(value instanceof NaNBits ? Number.NaN : value);
    if (isSame(actual, expected)) return;
    const [where, advice] =
      offset === undefined ? ['', 'leave it out'] : [`at offset ${offset} `, 'check skip, order and the layout'];
    const predicate = (): string => `${where}is ${spelled(actual)}, but must be ${spelled(expected)}; ${advice}`;
    throw new Fault('BAD_VALUE', predicate, offset).asMismatch();
  };
}
