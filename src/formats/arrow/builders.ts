import * as arrow from '@uwdata/flechette';
import { bytesOf } from '../../bytes/arrays.js';
import { STEP } from '../../bytes/limits.js';
import { Holding, isPauseOverdue } from '../../bytes/meters.js';
import type { FixedType, TypedArray } from '../../bytes/scalars.js';
import { BufferWriter } from '../../bytes/writer.js';
import { BytelaneError } from '../../errors.js';
import {
  columnOf,
  elementsOf,
  epochTicks,
  getField,
  isBool,
  jobReader,
  type ListShape,
  type Node,
  type NumberShape,
  Packed,
  type RecordShape,
  readEach,
  type Shape,
  type Steps,
  type Time,
  timeText,
  unitOf,
} from '../../layout/index.js';
import { writeJson } from '../json/write.js';
import { cellType, elementsAt } from '../parts.js';
import { scratchOutput } from '../steps.js';
import { EXTENSION_KEY, JSON_EXTENSION, NAMES_KEY, TYPE_KEY, UNIT_KEY } from './keys.js';

type ArrowBatch = arrow.Batch<unknown>;

/** Collects the values of one shape as an Arrow column. */
export interface Builder {
  readonly type: arrow.DataType;
  /** Of the records that `addAll` takes where they are a list's elements. */
  readonly node?: Node;
  readonly metadata?: Map<string, string>;
  /** Takes a job value, or where the shape may be null, null or undefined. One that may be long is added by the steps returned. */
  add(value: unknown): Steps | undefined;
  /** Takes the value at `offset` of every record. */
  addAll(records: Packed, offset: number): Steps | undefined;
  /** Takes `length` values from the next of the interpreter's columns. printer.ts says how they lie. */
  addColumns(next: () => Uint8Array, length: number): void;
  /** The `length` values added since the last call. */
  take(length: number): ArrowBatch;
}

const NO_NULLS = new Uint8Array(0);
/** Fewer elements are quicker one by one than through a kernel. */
const FEW = 8;
const ELEMENTS_A_STEP = 8192;
const BOOKED_EVERY = 1024;
/** Arrow's offsets are 32-bit, and JSON can be far longer than its bytes. */
const LONGEST_JSON = 2 ** 29;

function batchOf(type: arrow.DataType, length: number, buffers: object): ArrowBatch {
  return new arrow.Batch({ type, length, nullCount: 0, validity: NO_NULLS, ...buffers });
}

/** Memory of its own, which a batch can keep. */
class Cells {
  readonly #holding = new Holding();
  #writer = new BufferWriter({ order: 'le' });

  /** Each use books what the uses before it wrote. */
  get writer(): BufferWriter {
    this.book();
    return this.#writer;
  }

  book(): void {
    if (this.#writer.length > this.#holding.bytes + BOOKED_EVERY) this.#holding.bytes = this.#writer.length;
  }

  add(bytes: Uint8Array, length: number): void {
    this.writer.bytes(bytes.subarray(0, length));
  }

  take(): Uint8Array {
    const bytes = this.#writer.bytes();
    this.#writer = new BufferWriter({ order: 'le' });
    this.#holding.bytes = 0;
    return bytes;
  }
}

/** Where each value of varying length ends. */
class Offsets extends Cells {
  constructor() {
    super();
    this.writer.i32(0);
  }

  /** Gives the last end. */
  addLengths(lengths: Uint32Array | Float64Array, start: number): number {
    const ends = new Int32Array(lengths.length);
    let end = start;
    for (let index = 0; index < lengths.length; index++) ends[index] = end += lengths[index];
    this.writer.bytes(bytesOf(ends));
    return end;
  }

  override take(): Uint8Array {
    const bytes = super.take();
    this.writer.i32(0);
    return bytes;
  }
}

function* addEach(builder: Builder, values: Iterable<unknown>): Steps {
  let count = 0;
  for (const value of values) {
    const steps = builder.add(value);
    if (steps) yield* steps;
    if (++count % ELEMENTS_A_STEP === 0 || isPauseOverdue()) yield;
  }
}

/** Adds a batch of items, or the elements of one array. */
export function* addList(builder: Builder, list: Packed | Iterable<unknown>): Steps {
  if (!(list instanceof Packed) || list.length < FEW || list.element !== builder.node)
    return yield* addEach(builder, elementsOf(list));
  const count = Math.ceil(STEP / (list.element.minSize || 1));
  for (let start = 0; start < list.length; start += count) {
    if (start > 0) yield;
    yield* builder.addAll(list.slice(start, start + count), 0) ?? [];
  }
}

function isNull(value: unknown): boolean {
  return value === null || value === undefined;
}

function numberBuilder(shape: NumberShape, { kind, size, name }: FixedType): Builder {
  const cells = new Cells();
  const method = name.replace('le', '') as 'f64';
  const { names } = shape;
  const type =
    kind === 'float' ? (size === 4 ? arrow.float32() : arrow.float64()) : arrow.int((size * 8) as 8, kind === 'int');
  const listed = names && JSON.stringify([...names].map(([label, number]) => [label, String(number)]));
  return {
    type,
    metadata: listed ? new Map([[NAMES_KEY, listed]]) : undefined,
    add: (value) => void cells.writer[method]((typeof value === 'string' ? names?.get(value) : (value ?? 0)) as number),
    addAll: (records, offset) => void cells.writer.bytes(bytesOf(columnOf(records, shape, offset) as TypedArray)),
    addColumns: (next, length) => cells.add(next(), length * size),
    take: (length) => batchOf(type, length, { values: cells.take() }),
  };
}

function timeBuilder(shape: NumberShape, time: Time): Builder {
  const cells = new Cells();
  const type = arrow.timestamp((time.decimals / 3) as 0, 'UTC');
  const epoch = epochTicks(time);
  const put = (count: number | bigint): undefined => {
    const ticks = BigInt(count) + epoch;
    if (BigInt.asIntN(64, ticks) === ticks) return void cells.writer.i64(ticks);
    throw new BytelaneError(
      'OUT_OF_RANGE',
      `the time ${timeText(count, time)} is beyond Arrow's timestamps; use json or csv`,
    );
  };
  return {
    type,
    add: (value) => put(isNull(value) ? -epoch : (shape.keyOf(value) as number)),
    addAll: (records, offset) => void (columnOf(records, shape, offset) as Float64Array).forEach(put),
    addColumns: (next, length) => cells.add(next(), length * 8),
    take: (length) => batchOf(type, length, { values: cells.take() }),
  };
}

/** Notes which values are null. */
function nullableBuilder(shape: Shape, inner: Builder): Builder {
  const flags = new Cells();
  const builder: Builder = {
    ...inner,
    add(value) {
      flags.writer.bool(!isNull(value));
      return inner.add(value);
    },
    addAll: (records, offset) => addEach(builder, readEach(records, jobReader(shape.node), offset)),
    addColumns(next, length) {
      flags.add(next(), length);
      inner.addColumns(next, length);
    },
    take(length) {
      const valid = flags.take();
      const nullCount = length - valid.reduce((sum, flag) => sum + flag, 0);
      const { type, values, offsets, children } = inner.take(length);
      return batchOf(type, length, { values, offsets, children, nullCount, validity: bitmapOf(valid) });
    },
  };
  return builder;
}

function bitmapOf(flags: Uint8Array): Uint8Array {
  const bits = new Uint8Array(Math.ceil(flags.length / 8));
  for (let index = 0; index < flags.length; index++) bits[index >> 3] |= flags[index] << (index & 7);
  return bits;
}

function boolBuilder(shape: Shape): Builder {
  const cells = new Cells();
  const type = arrow.bool();
  return {
    type,
    add: (value) => void cells.writer.bool(value === true),
    addAll: (records, offset) => void cells.writer.bytes(columnOf(records, shape, offset) as Uint8Array),
    addColumns: (next, length) => cells.add(next(), length),
    take: (length) => batchOf(type, length, { values: bitmapOf(cells.take()) }),
  };
}

/** Text or bytes: `write` puts a value after those before it. */
function stringBuilder(
  shape: Shape,
  type: arrow.DataType,
  write: (value: unknown, writer: BufferWriter) => Steps | undefined,
  metadata?: [string, string],
): Builder {
  const cells = new Cells();
  const offsets = new Offsets();
  function* finish(steps: Steps): Steps {
    for (const pause of steps) {
      cells.book();
      yield pause;
    }
    offsets.writer.i32(cells.writer.length);
  }
  const builder: Builder = {
    type,
    metadata: metadata && new Map([metadata]),
    add(value) {
      const steps = isNull(value) ? undefined : write(value, cells.writer);
      return steps ? finish(steps) : void offsets.writer.i32(cells.writer.length);
    },
    addAll: (records, offset) => addEach(builder, readEach(records, jobReader(shape.node), offset)),
    addColumns(next, length) {
      const before = cells.writer.length;
      const { buffer, byteOffset } = next();
      cells.add(next(), offsets.addLengths(new Uint32Array(buffer, byteOffset, length), before) - before);
    },
    take: (length) => batchOf(type, length, { offsets: offsets.take(), values: cells.take() }),
  };
  return builder;
}

function* writeJsonCell(shape: Shape, value: unknown, writer: BufferWriter): Steps {
  let pauseAt = writer.length + STEP;
  const output = scratchOutput(writer, () => writer.length >= pauseAt);
  for (const pause of writeJson(shape, value, output)) {
    if (writer.length > LONGEST_JSON) {
      throw new BytelaneError('TOO_LARGE', 'the JSON of a switch or any is too long for an Arrow cell; use to=json');
    }
    pauseAt = writer.length + STEP;
    yield pause;
  }
}

function listBuilder(shape: ListShape): Builder {
  const child = builderOf(shape.element);
  const offsets = new Offsets();
  const count = shape.length ?? 0;
  // Not every reader takes a fixed-size list of nothing.
  const type = count > 0 ? arrow.fixedSizeList(fieldOf('item', child), count) : arrow.list(fieldOf('item', child));
  let total = 0;
  return {
    type,
    add(value) {
      const list = (value ?? new Array(count)) as Packed;
      total += list.length;
      if (count === 0) offsets.writer.i32(total);
      return addList(child, list);
    },
    addAll(records, offset) {
      total += records.length * count;
      if (count === 0) offsets.writer.zeros(records.length * 4);
      return addList(child, elementsAt(records, shape, count, offset));
    },
    addColumns(next, length) {
      const before = total;
      const lengths = count === 0 ? next() : undefined;
      if (lengths) total = offsets.addLengths(new Float64Array(lengths.buffer, lengths.byteOffset, length), total);
      else total += length * count;
      child.addColumns(next, total - before);
    },
    take(length) {
      const children = [child.take(total)];
      total = 0;
      return batchOf(type, length, { offsets: offsets.take(), children });
    },
  };
}

function structBuilder(record: RecordShape): Builder {
  const members = record.members.map(({ name, shape, offset }) => ({
    name,
    offset: offset as number,
    builder: builderOf(shape),
  }));
  const type = arrow.struct(members.map(({ name, builder }) => fieldOf(name, builder)));
  return {
    type,
    *add(value) {
      for (const { name, builder } of members) {
        const steps = builder.add(value && getField(value, name));
        if (steps) yield* steps;
      }
    },
    *addAll(records, start) {
      for (const { offset, builder } of members) yield* builder.addAll(records, start + offset) ?? [];
    },
    addColumns(next, length) {
      for (const { builder } of members) builder.addColumns(next, length);
    },
    take: (length) => batchOf(type, length, { children: members.map(({ builder }) => builder.take(length)) }),
  };
}

export function fieldOf(name: string, { type, metadata }: Builder): arrow.Field {
  return arrow.field(name, type, true, metadata);
}

function numbersOf(shape: NumberShape): Builder {
  if (isBool(shape)) return boolBuilder(shape);
  if (shape.time) return timeBuilder(shape, shape.time);
  const type = cellType({ ...shape, nullable: false });
  if (type) return numberBuilder(shape, type);
  const write = (value: unknown, writer: BufferWriter): undefined => void writer.text(String(value));
  return stringBuilder(shape, arrow.utf8(), write, shape.names ? undefined : [TYPE_KEY, 'bigint']);
}

function valuesOf(shape: Shape): Builder {
  switch (shape.kind) {
    case 'record':
      return structBuilder(shape);
    case 'list':
      return listBuilder(shape);
    case 'number':
      return numbersOf(shape);
    case 'text':
      return stringBuilder(shape, arrow.utf8(), (value, writer) => void writer.text(value as string));
    case 'bytes':
      return stringBuilder(shape, arrow.binary(), (value, writer) => void writer.bytes(value as Uint8Array));
    default:
      return stringBuilder(shape, arrow.utf8(), (value, writer) => writeJsonCell(shape, value, writer), [
        EXTENSION_KEY,
        JSON_EXTENSION,
      ]);
  }
}

/** `shape` is as `inTable` gives it. */
export function builderOf(shape: Shape): Builder {
  const values = valuesOf(shape);
  const unit = unitOf(shape);
  const metadata = unit ? new Map([...(values.metadata ?? []), [UNIT_KEY, unit]]) : values.metadata;
  return { ...(shape.nullable ? nullableBuilder(shape, values) : values), node: shape.node, metadata };
}
