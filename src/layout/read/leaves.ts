import { Fault } from '../../bytes/fault.js';
import type { FixedType, VarintType } from '../../bytes/scalars.js';
import { invalidText, readText } from '../../bytes/text.js';
import { readVarint, VARINT_TOO_LONG, varintEnd, varintTooLong } from '../../bytes/varint.js';
import { laneReader } from '../../kernels/lanes.js';
import { bitsReader } from '../bits.js';
import { unitSize } from '../build.js';
import { SUSPENDED } from '../progress.js';
import { countFrom, keyOf } from '../references.js';
import type { BitsNode, BytesNode, Count, EnumNode, ScalarNode, TextNode, UuidNode } from '../tree.js';
import { uuidText } from '../uuid.js';
import { NaNBits } from '../values.js';
import type { Cursor, Read } from './cursor.js';

// A leaf that suspends leaves the cursor at its own start.

export type LeafNode = ScalarNode | BitsNode | EnumNode | TextNode | BytesNode | UuidNode;

/** The count of `[]`. */
export const REST = -1;

function fixedReader(type: FixedType): Read {
  const { size } = type;
  const read = laneReader(type);
  const isBool = type.kind === 'bool';
  return (cursor) => {
    const at = cursor.at;
    if (at + size > cursor.end) return cursor.lacking(size);
    cursor.at = at + size;
    const value = read(cursor.view, at);
    if (cursor.keepNaN && Number.isNaN(value)) return new NaNBits(type, cursor.bytes.slice(at, at + size));
    return isBool ? value !== 0 : value;
  };
}

function varintReader(type: VarintType): Read {
  return (cursor) => {
    const { bytes, at } = cursor;
    const end = varintEnd(bytes, at, cursor.end);
    if (end === VARINT_TOO_LONG) throw varintTooLong(cursor.offset);
    if (end < 0) return cursor.lacking(Math.max(cursor.end - at, 0) + 1);
    const value = readVarint(type, bytes, at, cursor.offset);
    cursor.at = end;
    return value;
  };
}

function bitFieldReader(node: BitsNode): Read {
  const read = bitsReader(node);
  return (cursor) => {
    const at = cursor.at;
    if (at + node.span > cursor.end) return cursor.lacking(node.span);
    cursor.at = at + node.minSize;
    const value = read(cursor.bytes, at);
    return node.type === 'bool' ? value !== 0 : value;
  };
}

function enumReader(node: EnumNode): Read {
  const read = leafReader(node.base);
  const names = new Map([...node.names].reverse().map(([name, number]) => [keyOf(node, number), name]));
  return (cursor) => {
    const value = read(cursor);
    return value === SUSPENDED ? value : (names.get(keyOf(node, value)) ?? value);
  };
}

/** Reads a count prefix, if there is one, and gives the number of elements or REST. */
export function countReader(count: Count): (cursor: Cursor) => number | typeof SUSPENDED {
  if (count.kind === 'fixed') return () => count.value;
  if (count.kind === 'rest') return (cursor) => (cursor.hasRest() ? REST : SUSPENDED);
  const readPrefix = count.kind === 'prefix' ? leafReader(count.node) : undefined;
  return (cursor) => {
    const { offset } = cursor;
    const value = count.kind === 'field' ? countFrom(count, cursor.keys) : (readPrefix as Read)(cursor);
    if (value === SUSPENDED) return value;
    if (Number(value) >= 0) return Math.min(Number(value), Number.MAX_SAFE_INTEGER);
    const source = count.kind === 'field' ? `${count.field.name} = ${cursor.keys.get(count.field)}` : 'its prefix';
    throw new Fault(
      'BAD_VALUE',
      `at offset ${offset} has a count of ${value}, from ${source}; check the layout`,
      offset,
    );
  };
}

/** Reads a count, and hands the units that follow to `make`. */
function runReader(count: Count, unit: number, make: (cursor: Cursor, start: number, end: number) => unknown): Read {
  const readCount = countReader(count);
  return (cursor) => {
    const before = cursor.at;
    const units = readCount(cursor);
    if (units === SUSPENDED) return units;
    const start = cursor.at;
    const size = unit * (units === REST ? Math.max(0, Math.ceil((cursor.end - start) / unit)) : units);
    cursor.at = before;
    if (start + size > cursor.end) return cursor.lacking(start - before + size);
    const value = make(cursor, start, start + size);
    cursor.at = start + size;
    return value;
  };
}

/** The index of the first NUL code unit, or `end` less any half unit. */
function findNul(bytes: Uint8Array, start: number, end: number, unit: number): number {
  let at = start;
  while (at + unit <= end && (bytes[at] !== 0 || bytes[at + unit - 1] !== 0)) at += unit;
  return at;
}

function textReader({ encoding, order, count }: TextNode): Read {
  const unit = unitSize(encoding);
  const decode = (cursor: Cursor, start: number, end: number): string => {
    cursor.countText(start, end);
    const text = readText(cursor.bytes, start, end, encoding, order);
    if (text === undefined) throw invalidText(encoding, cursor.offset);
    return text;
  };
  if (count.kind === 'fixed') {
    return runReader(count, unit, (cursor, start, end) =>
      decode(cursor, start, findNul(cursor.bytes, start, end, unit)),
    );
  }
  if (count.kind !== 'nul') return runReader(count, unit, decode);
  return (cursor) => {
    const { at, end, offset } = cursor;
    const nul = findNul(cursor.bytes, cursor.resume<number>() ?? at, end, unit);
    if (nul + unit > end) {
      if (cursor.mayArrive(nul + unit - at)) return cursor.suspend(nul);
      throw new Fault('TRUNCATED', `at offset ${offset} needs a NUL to end it, but the bytes end first`, offset);
    }
    const text = decode(cursor, at, nul);
    cursor.at = nul + unit;
    return text;
  };
}

export function leafReader(node: LeafNode): Read {
  switch (node.kind) {
    case 'scalar':
      return node.type.kind === 'varint' ? varintReader(node.type) : fixedReader(node.type);
    case 'bits':
      return bitFieldReader(node);
    case 'enum':
      return enumReader(node);
    case 'text':
      return textReader(node);
    case 'bytes':
      return runReader(node.count, 1, ({ bytes, copy }, start, end) =>
        copy ? bytes.slice(start, end) : bytes.subarray(start, end),
      );
    case 'uuid':
      return runReader({ kind: 'fixed', value: 16 }, 1, ({ bytes }, start, end) =>
        uuidText(bytes.subarray(start, end), node.mixed),
      );
  }
}
