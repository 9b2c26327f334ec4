import { fitterOf, rangeOf } from '../../bytes/numbers.js';
import { arrayClassOf, type FixedType, parseScalar, type ScalarType, type VarintType } from '../../bytes/scalars.js';
import {
  putVarint,
  readVarint,
  toUnsigned,
  VARINT_TOO_LONG,
  varintEnd,
  varintSize,
  varintTooLong,
} from '../../bytes/varint.js';
import { isFloat } from '../../kernels/floats.js';
import { kernels } from '../../kernels/index.js';
import { laneReader, laneWriter } from '../../kernels/lanes.js';
import type { Overflow } from '../../kernels/types.js';
import type { Read } from '../cursor.js';
import { integerKey } from '../expr/tree.js';
import type { Sink } from '../sink.js';
import type { ScalarNode } from '../tree.js';
import { NaNBits } from '../values.js';
import type { Kind } from './kind.js';
import { sized, varying } from './measure.js';

type Store = (sink: Sink, value: number | bigint) => void;
type Fitter = (value: unknown, overflow: Overflow | undefined) => number | bigint;

/** `pack` is the `align` option. */
export function scalarNode(type: ScalarType, pack = 1): ScalarNode {
  if (type.size === null) return { kind: 'scalar', type, ...varying(1) };
  const natural = type.size === 2 || type.size === 4 || type.size === 8;
  return { kind: 'scalar', type, ...sized(type.size, natural ? Math.min(type.size, pack) : 1) };
}

function fixedReader(type: FixedType): Read {
  const { size } = type;
  const read = laneReader(type);
  const isBool = type.kind === 'bool';
  return (cursor) => {
    const at = cursor.at;
    if (at + size > cursor.end) return cursor.lacking(size);
    cursor.at = at + size;
    const value = read(cursor.view, at);
    if (cursor.keepsStored && Number.isNaN(value)) return new NaNBits(type, cursor.bytes.slice(at, at + size));
    return isBool ? value !== 0 : value;
  };
}

function varintReader(type: VarintType): Read {
  return (cursor) => {
    const { bytes, at } = cursor;
    const end = varintEnd(bytes, at, cursor.end);
    if (end === VARINT_TOO_LONG) throw varintTooLong(cursor.offset);
    if (end < 0) return cursor.lacking(Math.max(cursor.end - at, 0) + 1);
    const value = readVarint(type, bytes, at, cursor.origin + at);
    cursor.at = end;
    return value;
  };
}

/** Copies lanes of one kind and size from one order to another, bit for bit. */
export function putReordered(sink: Sink, bytes: Uint8Array, from: FixedType, into: FixedType): void {
  const start = sink.take(bytes.length);
  const target = sink.bytes.subarray(start, sink.at);
  if (from.order === into.order) target.set(bytes);
  else {
    kernels.reorder(bytes, target, from.size, from.order);
    if (into.order !== 'le') kernels.reorder(target, target, into.size, into.order);
  }
  sink.claims?.claim(sink.bytes, start, sink.at);
}

function fixedStore(type: FixedType): Store {
  const write = laneWriter(type);
  return (sink, value) => {
    const at = sink.take(type.size);
    write(sink.view, at, value);
    if (!sink.claims) return;
    if (Number.isNaN(value) || (type.kind === 'bool' && value === 1)) {
      sink.claims.expect(() => Object.is(laneReader(type)(sink.view, at), value));
    } else sink.claims.claim(sink.bytes, at, sink.at);
  };
}

function varintStore(type: VarintType): Store {
  return (sink, value) => {
    const unsigned = toUnsigned(type, value);
    const at = sink.take(varintSize(unsigned));
    putVarint(sink.bytes, at, unsigned);
    sink.claims?.claim(sink.bytes, at, sink.at);
  };
}

function fitterFor(type: ScalarType): Fitter {
  const strict = fitterOf(type);
  const lenient: Partial<Record<Overflow, typeof strict>> = {};
  return (value, overflow) => {
    if (!overflow) return strict(value);
    lenient[overflow] ??= fitterOf(type, overflow);
    return lenient[overflow](value);
  };
}

export function numberKey(value: number | bigint): number | bigint {
  return typeof value === 'bigint' ? integerKey(value) : value;
}

export const scalarKind: Kind<ScalarNode> = {
  named(name, { order, pack }) {
    const type = parseScalar(name, order);
    return type && scalarNode(type, pack);
  },
  name: ({ type }, outer) => type.name + outer,
  shape(node) {
    const { type } = node;
    const fitted = fitterFor(type);
    return {
      kind: 'number',
      node,
      nullable: false,
      type,
      range: isFloat(type) ? undefined : rangeOf(type),
      lane: type.kind !== 'varint' && arrayClassOf(type) ? type : undefined,
      keyOf: (value, overflow) => numberKey(fitted(value, overflow)),
    };
  },
  read: ({ type }) => (type.kind === 'varint' ? varintReader(type) : fixedReader(type)),
  write({ type }) {
    const store = type.kind === 'varint' ? varintStore(type) : fixedStore(type);
    const fitted = fitterFor(type);
    return (sink, value): undefined => {
      if (value instanceof NaNBits) putReordered(sink, value.bytes, value.type, type as FixedType);
      else store(sink, fitted(value, sink.overflow));
    };
  },
  isAlwaysValid: () => true,
  skip: () => (sink) => sink.take(1),
  plan: ({ type }) => ({
    op: 'number',
    storage: type.kind === 'varint' ? { as: 'varint', type } : { as: 'fixed', type },
    mapping: {},
  }),
};
