import { bytesOf } from '../../bytes/arrays.js';
import { Gather } from '../../bytes/gather.js';
import { STEP } from '../../bytes/limits.js';
import type { TypedArray } from '../../bytes/scalars.js';
import { BytelaneError } from '../../errors.js';
import { kernels } from '../../kernels/index.js';
import {
  type Batch,
  cellOf,
  columnOf,
  dimensionsOf,
  elementsOf,
  encodeItem,
  getField,
  inTable,
  laneOf,
  type Node,
  type NumberShape,
  Packed,
  type Shape,
  type Steps,
  shapeOf,
} from '../../layout/index.js';
import { elementsAt, plainStrand, unpackColumn } from '../parts.js';
import { inSteps } from '../steps.js';
import type { Output, ValueWriter } from '../types.js';
import { describe, shapeText, storedNode } from './dtype.js';

export const MAGIC = [0x93, 0x4e, 0x55, 0x4d, 0x50, 0x59];
const HEADER_ALIGN = 64;

/** Holds all items, since the header starts with their number. */
export class NpyWriter implements ValueWriter {
  readonly #item: Shape;
  readonly #stored: Node;
  readonly #output: Output;
  readonly #limit: number;
  /** Whole steps, and then the rest. Joining them all would double the memory, and stall other clients. */
  readonly #blocks: Uint8Array[] = [];
  readonly #data = new Gather(true);
  #count = 0;

  constructor(item: Shape, output: Output, limit: number) {
    this.#item = inTable(item);
    this.#stored = storedNode(this.#item);
    this.#output = output;
    this.#limit = limit;
  }

  get held(): number {
    return this.#blocks.length + this.#data.length === 0 ? 0 : this.#count * this.#stored.minSize;
  }

  *write(batch: Batch): Steps {
    this.#count += batch instanceof Packed ? batch.length : batch.items.length;
    if (this.#count * this.#stored.minSize > this.#limit) {
      const what = `npy is written whole, and these items take more than the limit of ${this.#limit} bytes`;
      throw new BytelaneError('TOO_LARGE', `${what}; use to=arrow, which streams`);
    }
    if (batch instanceof Packed) this.#data.add(storedBytes(batch, this.#item, this.#stored, 0));
    else for (const item of batch.items) this.#data.add(encodeItem(this.#stored, cellsOf(this.#item, item)));
    if (this.#data.length >= STEP) this.#blocks.push(this.#data.take());
    yield;
  }

  *end(): Steps {
    const output = this.#output;
    const shape = shapeText([this.#count, ...dimensionsOf(this.#item)]);
    const text = `{'descr': ${describe(shapeOf(this.#stored))}, 'fortran_order': False, 'shape': ${shape}, }`;
    const header = new TextEncoder().encode(text);
    // Version 2 allows a longer header, and version 3 one in UTF-8.
    const version = header.length > text.length ? 3 : header.length + HEADER_ALIGN > 0xffff ? 2 : 1;
    const before = MAGIC.length + (version === 1 ? 4 : 6);
    const length = Math.ceil((before + header.length + 1) / HEADER_ALIGN) * HEADER_ALIGN - before;
    output.writer.bytes(Uint8Array.of(...MAGIC, version, 0)).scalar(version === 1 ? 'u16le' : 'u32le', length);
    output.writer.bytes(header).text('\n'.padStart(length - header.length));
    for (const block of [...this.#blocks.splice(0), this.#data.take()]) {
      if (output.full) yield;
      yield* inSteps(block, output, (part) => output.writer.bytes(part));
    }
  }
}

/** A job value as nothing but the numbers of its columns. */
function cellsOf(shape: Shape, value: unknown): unknown {
  if (shape.kind === 'list')
    return Array.from(elementsOf(value ?? new Array(shape.length)), (each) => cellsOf(shape.element, each));
  if (shape.kind !== 'record') return cellOf(shape as NumberShape, value);
  const cells = shape.members.map(({ name, shape: part }) => [name, cellsOf(part, value && getField(value, name))]);
  return shape.tuple ? cells.map(([, cell]) => cell) : Object.fromEntries(cells);
}

/** The value at `offset` of every record, as `stored` has it, end to end. */
function storedBytes(records: Packed, shape: Shape, stored: Node, offset: number): Uint8Array {
  if (stored.minSize === 0) return new Uint8Array(0);
  if (shape.kind === 'list' && stored.kind === 'array') {
    return storedBytes(elementsAt(records, shape, shape.length as number, offset), shape.element, stored.element, 0);
  }
  if (shape.kind === 'record' && stored.kind === 'struct') {
    const strands = shape.members.flatMap((member, index) => {
      const part = stored.fields[index].node;
      const packed = storedBytes(records, member.shape, part, offset + (member.offset as number));
      return part.minSize === 0 ? [] : [plainStrand(stored.offsets[index] as number, part.minSize, packed)];
    });
    const bytes = new Uint8Array(records.length * stored.minSize);
    kernels.scatter(bytes, stored.minSize, strands);
    return bytes;
  }
  // A column would widen an f16, which NumPy has.
  const lane = laneOf(shape);
  if (lane?.kind === 'float') return unpackColumn(records, { offset, type: lane, count: 1 });
  return bytesOf(columnOf(records, shape, offset) as TypedArray);
}
