import * as arrow from '@uwdata/flechette';
import { bytesOf } from '../../bytes/arrays.js';
import { STEP } from '../../bytes/limits.js';
import type { FixedType, TypedArray } from '../../bytes/scalars.js';
import { BufferWriter } from '../../bytes/writer.js';
import { BytelaneError } from '../../errors.js';
import { columnOf } from '../../layout/columns.js';
import { isBool, isNumeric, type NumericNode } from '../../layout/leaf-values.js';
import { elementsOf, jobReader, readEach } from '../../layout/read/index.js';
import { type ArrayNode, type Node, namedFields, type StructNode } from '../../layout/tree.js';
import { Packed, type Steps } from '../../layout/values.js';
import { writeJson } from '../json/write.js';
import { cellType, elementsAt } from '../parts.js';
import { scratchOutput } from '../steps.js';
import { EXTENSION_KEY, JSON_EXTENSION, NAMES_KEY, TYPE_KEY } from './keys.js';

type ArrowBatch = arrow.Batch<unknown>;

/** Collects the values of one node as an Arrow column. */
export interface Builder {
  readonly type: arrow.DataType;
  readonly metadata?: Map<string, string>;
  /** Takes a job value. One that may be long is added by the steps returned. */
  add(value: unknown): Steps | undefined;
  /** Takes the value at `offset` of every record. */
  addAll(records: Packed, offset: number): Steps | undefined;
  /** The `length` values added since the last call. */
  take(length: number): ArrowBatch;
}

const NO_NULLS = new Uint8Array(0);
/** Fewer elements are quicker one by one than through a kernel. */
const FEW = 8;
const ELEMENTS_A_STEP = 8192;
/** Arrow's offsets are 32-bit, and JSON can be far longer than its bytes. */
const LONGEST_JSON = 2 ** 29;

function batchOf(type: arrow.DataType, length: number, buffers: object): ArrowBatch {
  return new arrow.Batch({ type, length, nullCount: 0, validity: NO_NULLS, ...buffers });
}

/** Memory of its own, which a batch can keep. */
class Cells {
  writer = new BufferWriter({ order: 'le' });

  take(): Uint8Array {
    const bytes = this.writer.bytes();
    this.writer = new BufferWriter({ order: 'le' });
    return bytes;
  }
}

/** Where each value of varying length ends. */
class Offsets extends Cells {
  constructor() {
    super();
    this.writer.i32(0);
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
    if (++count % ELEMENTS_A_STEP === 0) yield;
  }
}

/** Adds a batch of items, or the elements of one array. */
export function* addList(builder: Builder, list: Packed | Iterable<unknown>): Steps {
  if (!(list instanceof Packed) || list.length < FEW) return yield* addEach(builder, elementsOf(list));
  const count = Math.ceil(STEP / (list.element.minSize || 1));
  for (let start = 0; start < list.length; start += count) {
    if (start > 0) yield;
    yield* builder.addAll(list.slice(start, start + count), 0) ?? [];
  }
}

function numberBuilder(node: NumericNode, { kind, size, name }: FixedType): Builder {
  const cells = new Cells();
  const method = name.replace('le', '') as 'f64';
  const names = node.kind === 'enum' ? node.names : undefined;
  const type =
    kind === 'float' ? (size === 4 ? arrow.float32() : arrow.float64()) : arrow.int((size * 8) as 8, kind === 'int');
  const listed = names && JSON.stringify([...names].map(([label, number]) => [label, String(number)]));
  return {
    type,
    metadata: listed ? new Map([[NAMES_KEY, listed]]) : undefined,
    add: (value) => void cells.writer[method]((typeof value === 'string' ? names?.get(value) : value) as number),
    addAll: (records, offset) => void cells.writer.bytes(bytesOf(columnOf(records, node, offset) as TypedArray)),
    take: (length) => batchOf(type, length, { values: cells.take() }),
  };
}

function boolBuilder(node: Node): Builder {
  const cells = new Cells();
  const type = arrow.bool();
  return {
    type,
    add: (value) => void cells.writer.bool(value as boolean),
    addAll: (records, offset) => void cells.writer.bytes(columnOf(records, node, offset) as Uint8Array),
    take(length) {
      const flags = cells.take();
      const values = new Uint8Array(Math.ceil(length / 8));
      for (let index = 0; index < length; index++) values[index >> 3] |= flags[index] << (index & 7);
      return batchOf(type, length, { values });
    },
  };
}

/** Text or bytes: `write` puts a value after those before it. */
function stringBuilder(
  node: Node,
  type: arrow.DataType,
  write: (value: unknown, writer: BufferWriter) => Steps | undefined,
  metadata?: [string, string],
): Builder {
  const cells = new Cells();
  const offsets = new Offsets();
  function* finish(steps: Steps): Steps {
    yield* steps;
    offsets.writer.i32(cells.writer.length);
  }
  const builder: Builder = {
    type,
    metadata: metadata && new Map([metadata]),
    add(value) {
      const steps = write(value, cells.writer);
      return steps ? finish(steps) : void offsets.writer.i32(cells.writer.length);
    },
    addAll: (records, offset) => addEach(builder, readEach(records, jobReader(node), offset)),
    take: (length) => batchOf(type, length, { offsets: offsets.take(), values: cells.take() }),
  };
  return builder;
}

function* writeJsonCell(node: Node, value: unknown, writer: BufferWriter): Steps {
  let pauseAt = writer.length + STEP;
  const output = scratchOutput(writer, () => writer.length >= pauseAt);
  for (const pause of writeJson(node, value, output)) {
    if (writer.length > LONGEST_JSON) {
      throw new BytelaneError('TOO_LARGE', 'the JSON of a switch or any is too long for an Arrow cell; use to=json');
    }
    pauseAt = writer.length + STEP;
    yield pause;
  }
}

function listBuilder(node: ArrayNode): Builder {
  const child = builderOf(node.element);
  const offsets = new Offsets();
  const count = node.count.kind === 'fixed' ? node.count.value : 0;
  // Not every reader takes a fixed-size list of nothing.
  const type = count > 0 ? arrow.fixedSizeList(fieldOf('item', child), count) : arrow.list(fieldOf('item', child));
  let total = 0;
  return {
    type,
    add(value) {
      total += (value as Packed).length;
      if (count === 0) offsets.writer.i32(total);
      return addList(child, value as Packed);
    },
    addAll(records, offset) {
      total += records.length * count;
      if (count === 0) offsets.writer.zeros(records.length * 4);
      return addList(child, elementsAt(records, node, count, offset));
    },
    take(length) {
      const children = [child.take(total)];
      total = 0;
      return batchOf(type, length, { offsets: offsets.take(), children });
    },
  };
}

function structBuilder(node: StructNode): Builder {
  const members = namedFields(node).map((field, index) => ({
    key: node.tuple ? index : field.name,
    name: field.name,
    offset: node.offsets[node.fields.indexOf(field)] as number,
    builder: builderOf(field.node),
  }));
  const type = arrow.struct(members.map(({ name, builder }) => fieldOf(name, builder)));
  return {
    type,
    *add(value) {
      for (const { key, builder } of members) {
        const steps = builder.add((value as Record<string | number, unknown>)[key]);
        if (steps) yield* steps;
      }
    },
    *addAll(records, start) {
      for (const { offset, builder } of members) yield* builder.addAll(records, start + offset) ?? [];
    },
    take: (length) => batchOf(type, length, { children: members.map(({ builder }) => builder.take(length)) }),
  };
}

export function fieldOf(name: string, { type, metadata }: Builder): arrow.Field {
  return arrow.field(name, type, true, metadata);
}

export function builderOf(node: Node): Builder {
  if (node.kind === 'struct') return structBuilder(node);
  if (node.kind === 'array') return listBuilder(node);
  if (node.kind === 'switch' || node.kind === 'any') {
    const write = (value: unknown, writer: BufferWriter): Steps => writeJsonCell(node, value, writer);
    return stringBuilder(node, arrow.utf8(), write, [EXTENSION_KEY, JSON_EXTENSION]);
  }
  if (node.kind === 'bytes') {
    return stringBuilder(node, arrow.binary(), (value, writer) => void writer.bytes(value as Uint8Array));
  }
  if (isBool(node)) return boolBuilder(node);
  const type = isNumeric(node) && cellType(node);
  if (isNumeric(node) && type) return numberBuilder(node, type);
  const metadata: [string, string] | undefined = node.kind === 'scalar' ? [TYPE_KEY, 'bigint'] : undefined;
  return stringBuilder(node, arrow.utf8(), (value, writer) => void writer.text(String(value)), metadata);
}
