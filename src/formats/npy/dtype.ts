import { type FixedType, fixedType } from '../../bytes/scalars.js';
import { BytelaneError, quote } from '../../errors.js';
import {
  arrayNode,
  bytesNode,
  columnType,
  dimensionsOf,
  type Field,
  flattened,
  type Node,
  PADDING,
  type Shape,
  scalarNode,
  structNode,
  typeName,
} from '../../layout/index.js';
import { cellType } from '../parts.js';
import { badNpy, type PythonValue } from './literal.js';

const TYPE_STRING = /^([<>|=]?)([a-zA-Z])(\d{1,9})(?:\[\w+\])?$/;
const LETTERS = { int: 'i', uint: 'u', float: 'f', bool: 'b' } as const;
/** Times are their counts of ticks. */
const KINDS: Readonly<Record<string, FixedType['kind']>> = {
  i: 'int',
  u: 'uint',
  f: 'float',
  b: 'bool',
  M: 'int',
  m: 'int',
};
const SIZES: Readonly<Record<string, readonly number[]>> = {
  int: [1, 2, 4, 8],
  uint: [1, 2, 4, 8],
  float: [2, 4, 8],
  bool: [1],
};
const MAX_RANK = 32;

/** The value as a file holds it: little-endian, without padding, and in types that NumPy has. Throws BAD_OPTION. */
export function storedNode(shape: Shape): Node {
  if (shape.kind === 'record' && shape.members.length > 0) {
    return structNode(
      shape.members.map((member) => ({ name: member.name, node: storedNode(member.shape) })),
      { tuple: shape.tuple },
    );
  }
  if (shape.kind === 'list' && shape.length !== null) return withShape(storedNode(shape.element), [shape.length]);
  const type = shape.kind === 'number' && shape.node.size !== null && cellType(shape);
  if (type) {
    const { kind, size } = shape.type;
    return scalarNode(!shape.nullable && (kind === 'bool' || kind === 'float') ? fixedType(kind, size, 'le') : type);
  }
  const what = `npy holds only fixed-size layouts of numbers up to 64 bits, which ${typeName(shape.node)} is not`;
  throw new BytelaneError('BAD_OPTION', `${what}; use arrow, or a layout such as f32 or f32[3]`);
}

export function shapeText(shape: readonly number[]): string {
  return `(${shape.join(', ')}${shape.length === 1 ? ',' : ''})`;
}

/** The `descr` of a stored node's innermost elements. */
export function describe(stored: Shape): string {
  const { element } = flattened(stored);
  if (element.kind === 'record') {
    const fields = element.members.map(({ name, shape: part }) => {
      const shape = part.kind === 'list' ? `, ${shapeText(dimensionsOf(part))}` : '';
      return `('${element.tuple ? 'f' : ''}${name}', ${describe(part)}${shape})`;
    });
    return `[${fields.join(', ')}]`;
  }
  const { kind, size } = columnType(element) as FixedType;
  return `'${size === 1 ? '|' : '<'}${LETTERS[kind as keyof typeof LETTERS]}${size}'`;
}

export function readShape(shape: PythonValue | undefined): number[] {
  const counts = typeof shape === 'number' ? [shape] : shape;
  if (Array.isArray(counts) && counts.length <= MAX_RANK && counts.every(Number.isSafeInteger))
    return counts as number[];
  throw badNpy('a shape in its header is no tuple of counts');
}

export function withShape(element: Node, shape: readonly number[]): Node {
  return shape.reduceRight<Node>((inner, value) => arrayNode(inner, { kind: 'fixed', value }), element);
}

/**
 * A `descr` as a node that reads as the `wanted` one does. Fields that it lacks become padding, whatever their type;
 * those of a Python format are matched by position.
 */
export function readDescr(descr: PythonValue | undefined, wanted: Shape | undefined, path: string): Node {
  if (typeof descr === 'string') return readTypeString(descr, wanted !== undefined, path);
  if (!Array.isArray(descr)) throw badNpy('its header has no descr');
  const struct = wanted?.kind === 'record' ? wanted : undefined;
  const unmatched = new Map(struct?.members.map((field) => [field.name, field]));
  let position = 0;
  const fields = descr.map((entry): Field => {
    const [title, type, shape = []] = Array.isArray(entry) ? entry : [];
    const label = Array.isArray(title) ? title[1] : title;
    if (typeof label !== 'string') throw badNpy('a field in its header has no name');
    const name = struct?.tuple && label !== '' ? String(position++) : label;
    const match = unmatched.get(name)?.shape;
    unmatched.delete(name);
    const counts = readShape(shape);
    const inner = path === '' ? name : `${path}.${name}`;
    if (match && String(counts) !== String(dimensionsOf(match))) throw wrongShape(inner, counts, match);
    const node = withShape(readDescr(type, match && flattened(match).element, inner), counts);
    return { name: match ? name : PADDING, node: match ? node : bytesNode({ kind: 'fixed', value: node.minSize }) };
  });
  if (wanted && !struct)
    throw mismatch(`${path || 'the array'} is structured, but the layout has ${typeName(wanted.node)}`, path);
  return structNode(fields, { tuple: struct?.tuple ?? false });
}

function readTypeString(text: string, isWanted: boolean, path: string): Node {
  const [, order, letter, digits] = TYPE_STRING.exec(text) ?? [];
  const size = Number(digits) * (letter === 'U' ? 4 : 1);
  if (letter && !isWanted) return bytesNode({ kind: 'fixed', value: size });
  const kind = KINDS[letter];
  if (kind && SIZES[kind].includes(size)) return scalarNode(fixedType(kind, size, order === '>' ? 'be' : 'le'));
  const what = `the .npy input's ${path || 'array'} has the type ${quote(text)}`;
  throw new BytelaneError('BAD_TEXT', `${what}; convert it to integers, floats or bools with astype or view`);
}

function wrongShape(path: string, shape: readonly number[], wanted: Shape): BytelaneError {
  return mismatch(`${path} has the shape ${shapeText(shape)}, but the layout has ${typeName(wanted.node)}`, path);
}

function mismatch(what: string, path: string): BytelaneError {
  return new BytelaneError('BAD_VALUE', `in the .npy input, ${what}; make the two agree`, { path: path || undefined });
}
