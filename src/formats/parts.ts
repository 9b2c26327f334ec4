import { arrayClassOf, type FixedType, fixedType, type TypedArrayClass } from '../bytes/scalars.js';
import { kernels } from '../kernels/index.js';
import type { Strand } from '../kernels/types.js';
import {
  columnType,
  flattened,
  type ListShape,
  laneOf,
  type Node,
  type NumberShape,
  needsChecks,
  Packed,
  type Shape,
  strideOf,
} from '../layout/index.js';

// What `arrow` and `npy` share: moving between records and their parts in bulk.

/** The little-endian type of each cell of a number's column; undefined beyond 64 bits. */
export function cellType(shape: NumberShape): FixedType | undefined {
  const type = columnType(shape);
  if (!type) return undefined;
  const { name, BYTES_PER_ELEMENT } = arrayClassOf(type) as TypedArrayClass;
  return fixedType(name.includes('Float') ? 'float' : name.includes('Uint') ? 'uint' : 'int', BYTES_PER_ELEMENT, 'le');
}

/** Bytes that are moved as they are, in the widest lanes that divide them. */
export function plainStrand(offset: number, length: number, packed: Uint8Array): Strand {
  const size = Math.min(8, length & -length);
  return { offset, size, order: 'le', count: length / size, packed };
}

/** The elements of the fixed array at `offset` of every record, end to end. */
export function elementsAt(
  records: Packed,
  { element, node: { minSize: size } }: ListShape,
  count: number,
  offset: number,
): Packed {
  const stride = records.element.minSize;
  const bytes = size === stride ? records.bytes : new Uint8Array(size * records.length);
  if (size !== stride && size > 0) kernels.gather(records.bytes, stride, [plainStrand(offset, size, bytes)]);
  return new Packed(element.node, bytes, records.length * count);
}

/** A number, or a fixed array of them, that is an item or one of its fields. */
export interface FlatPart {
  /** Undefined for the item itself. */
  readonly name: string | undefined;
  readonly shape: Shape;
  readonly offset: number;
  readonly type: FixedType;
  readonly count: number;
}

/** The parts of an item that is nothing but numbers, any bits of which are valid; otherwise undefined. */
export function flatParts(item: Shape): FlatPart[] | undefined {
  if (!strideOf(item.node) || needsChecks(item.node)) return undefined;
  const members = item.kind === 'record' ? item.members : [{ name: undefined, shape: item, offset: 0 }];
  const parts: FlatPart[] = [];
  for (const { name, shape, offset } of members) {
    const { element, count } = flattened(shape);
    const type = laneOf(element);
    if (!type || type.kind === 'bool' || count === 0) return undefined;
    parts.push({ name, shape, offset: offset as number, type, count });
  }
  return parts;
}

/** Items made of one little-endian column a part. */
export function packColumns(
  item: Node,
  parts: readonly FlatPart[],
  columns: readonly Uint8Array[],
  length: number,
): Packed {
  const bytes = new Uint8Array(length * item.minSize);
  const strands = parts.map((part, index) => strandOf(part, columns[index]));
  if (columns[0]?.length === bytes.length) kernels.reorder(columns[0], bytes, strands[0].size, strands[0].order);
  else kernels.scatter(bytes, item.minSize, strands);
  return new Packed(item, bytes, length);
}

/** One part of every record, little-endian. */
export function unpackColumn(records: Packed, part: Omit<FlatPart, 'name' | 'shape'>): Uint8Array {
  const { size, order } = part.type;
  const column = new Uint8Array(records.length * part.count * size);
  if (column.length === records.bytes.length) kernels.reorder(records.bytes, column, size, order);
  else kernels.gather(records.bytes, records.element.minSize, [strandOf(part, column)]);
  return column;
}

function strandOf({ offset, type, count }: Omit<FlatPart, 'name' | 'shape'>, packed: Uint8Array): Strand {
  return { offset, size: type.size, order: type.order, count, packed };
}
