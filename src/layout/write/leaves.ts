import { Fault } from '../../bytes/fault.js';
import { type IntegerRange, rangeOf } from '../../bytes/numbers.js';
import type { FixedType, VarintType } from '../../bytes/scalars.js';
import { textBytes } from '../../bytes/text.js';
import { putVarint, toUnsigned, varintSize } from '../../bytes/varint.js';
import { counted } from '../../errors.js';
import { kernels } from '../../kernels/index.js';
import { laneReader, laneWriter } from '../../kernels/lanes.js';
import type { Overflow } from '../../kernels/types.js';
import { bitsWriter } from '../bits.js';
import { unitSize } from '../build.js';
import { type NumericNode, numberFitter, toBytes, toText, toUuid } from '../leaf-values.js';
import type { LeafNode } from '../read/leaves.js';
import { countFrom } from '../references.js';
import type { BitsNode, Count, TextNode } from '../tree.js';
import { NaNBits } from '../values.js';
import type { Sink, Write } from './sink.js';

type Store = (sink: Sink, value: number | bigint) => void;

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

function bitsStore(node: BitsNode): Store {
  const write = bitsWriter(node);
  const masks = new Uint8Array(node.span);
  write(masks, 0, -1);
  return (sink, value) => {
    const at = sink.take(node.span);
    write(sink.bytes, at, value);
    sink.claims?.claim(sink.bytes, at, sink.at, masks);
    sink.at = at + node.minSize;
  };
}

function storeOf(node: NumericNode): Store {
  if (node.kind === 'enum') return storeOf(node.base);
  if (node.kind === 'bits') return bitsStore(node);
  return node.type.kind === 'varint' ? varintStore(node.type) : fixedStore(node.type);
}

/** The number that will be stored for a value, under the sink's `overflow`. */
export function sinkFitter(node: NumericNode): (sink: Sink, value: unknown) => number | bigint {
  const fitters: Partial<Record<Overflow, (value: unknown) => number | bigint>> = {};
  const strict = numberFitter(node);
  return ({ overflow }, value) => {
    if (!overflow) return strict(value);
    fitters[overflow] ??= numberFitter(node, overflow);
    return fitters[overflow](value);
  };
}

function numberWriter(node: NumericNode): Write {
  const store = storeOf(node);
  const fitted = sinkFitter(node);
  return (sink, value): undefined => {
    if (value instanceof NaNBits && node.kind === 'scalar')
      putReordered(sink, value.bytes, value.type, node.type as FixedType);
    else store(sink, fitted(sink, value));
  };
}

export function tooManyFor(range: IntegerRange, what: string): Fault {
  return new Fault('OUT_OF_RANGE', `${what}, but ${range.name} counts at most ${range.max}; use a wider count`);
}

/** Writes a count prefix, or checks a length against the count that the layout states. */
export function countWriter(count: Count, noun: string): (sink: Sink, length: number) => void {
  if (count.kind === 'rest') return () => undefined;
  if (count.kind === 'prefix') {
    const store = storeOf(count.node);
    const range = rangeOf(count.node.type);
    return (sink, length) => {
      if (length > range.safeMax) throw tooManyFor(range, `has ${counted(length, noun)}`);
      store(sink, range.wide ? BigInt(length) : length);
    };
  }
  return (sink, length) => {
    const stated = count.kind === 'fixed' ? count.value : countFrom(count, sink.keys);
    if (length === stated) return;
    if (count.kind === 'field' && (length - count.plus) % count.times !== 0) {
      const rule = `${count.field.name} * ${count.times}${count.plus ? ` + ${count.plus}` : ''}`;
      throw new Fault('BAD_VALUE', `has ${counted(length, noun)}, which ${rule} cannot be; change its length`);
    }
    const source = count.kind === 'fixed' ? 'the layout' : `${count.field.name} = ${sink.keys.get(count.field)}`;
    throw new Fault('BAD_VALUE', `has ${counted(length, noun)}, but ${source} asks for ${stated}; make them agree`);
  };
}

function textWriter({ encoding, order, count }: TextNode): Write {
  const unit = unitSize(encoding);
  const noun = unit === 1 ? 'byte' : 'code unit';
  if (count.kind !== 'fixed' && count.kind !== 'nul') {
    const writeCount = countWriter(count, noun);
    return (sink, value): undefined => {
      const bytes = textBytes(toText(value), encoding, order);
      writeCount(sink, bytes.length / unit);
      sink.put(bytes);
    };
  }
  const nul = new Uint8Array(unit);
  return (sink, value): undefined => {
    const text = toText(value);
    if (text.includes('\0')) throw new Fault('BAD_VALUE', 'holds a NUL, which would end it early; use a count prefix');
    const bytes = textBytes(text, encoding, order);
    const spare = count.kind === 'fixed' ? count.value * unit - bytes.length : unit;
    if (spare < 0) {
      const has = counted(bytes.length / unit, noun);
      throw new Fault(
        'OUT_OF_RANGE',
        `takes ${has} in ${encoding}, but has room for ${(bytes.length + spare) / unit}; shorten it`,
      );
    }
    sink.put(bytes);
    if (spare === 0) return;
    sink.put(nul);
    sink.take(spare - unit);
  };
}

export function leafWriter(node: LeafNode): Write {
  if (node.kind === 'text') return textWriter(node);
  if (node.kind === 'uuid') return (sink, value): undefined => void sink.put(toUuid(value, node.mixed));
  if (node.kind !== 'bytes') return numberWriter(node);
  const writeCount = countWriter(node.count, 'byte');
  return (sink, value): undefined => {
    const bytes = toBytes(value);
    writeCount(sink, bytes.length);
    sink.put(bytes);
  };
}
