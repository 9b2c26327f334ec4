import { bytesOf } from '../../bytes/arrays.js';
import { Gather } from '../../bytes/gather.js';
import { STEP } from '../../bytes/limits.js';
import type { TypedArray } from '../../bytes/scalars.js';
import { BytelaneError } from '../../errors.js';
import { kernels } from '../../kernels/index.js';
import { columnOf } from '../../layout/columns.js';
import { type Node, namedFields } from '../../layout/tree.js';
import { type Batch, Packed, type Row, type Steps } from '../../layout/values.js';
import { encodeItem } from '../../layout/write/index.js';
import { elementsAt, plainStrand, shapeOf, unpackColumn } from '../parts.js';
import { inSteps } from '../steps.js';
import type { Output, ValueWriter } from '../types.js';
import { describe, shapeText, storedNode } from './dtype.js';

export const MAGIC = [0x93, 0x4e, 0x55, 0x4d, 0x50, 0x59];
const HEADER_ALIGN = 64;

/** Holds all items, since the header starts with their number. */
export class NpyWriter implements ValueWriter {
  readonly #stored: Node;
  readonly #output: Output;
  readonly #limit: number;
  /** Whole steps, and then the rest. Joining them all would double the memory, and stall other clients. */
  readonly #blocks: Uint8Array[] = [];
  readonly #data = new Gather(true);
  #count = 0;

  constructor(item: Node, output: Output, limit: number) {
    this.#stored = storedNode(item);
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
    if (batch instanceof Packed) this.#data.add(storedBytes(batch, batch.element, this.#stored, 0));
    else for (const item of batch.items) this.#data.add(encodeItem(this.#stored, this.#storedPart(item)));
    if (this.#data.length >= STEP) this.#blocks.push(this.#data.take());
    yield;
  }

  *end(): Steps {
    const output = this.#output;
    const shape = shapeText([this.#count, ...shapeOf(this.#stored)]);
    const text = `{'descr': ${describe(this.#stored)}, 'fortran_order': False, 'shape': ${shape}, }`;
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

  /** After `pick`, an item still has its other fields, which the encoder would refuse. */
  #storedPart(item: unknown): unknown {
    const stored = this.#stored;
    if (stored.kind !== 'struct' || stored.tuple) return item;
    return Object.fromEntries(stored.fields.map(({ name }) => [name, (item as Row)[name]]));
  }
}

/** The `node` at `offset` of every record, as `stored` has it, end to end. */
function storedBytes(records: Packed, node: Node, stored: Node, offset: number): Uint8Array {
  if (stored.minSize === 0) return new Uint8Array(0);
  if (node.kind === 'array' && stored.kind === 'array') {
    return storedBytes(elementsAt(records, node, shapeOf(node)[0], offset), node.element, stored.element, 0);
  }
  if (node.kind === 'struct' && stored.kind === 'struct') {
    const strands = namedFields(node).flatMap((field, index) => {
      const part = stored.fields[index].node;
      const start = offset + (node.offsets[node.fields.indexOf(field)] as number);
      const packed = storedBytes(records, field.node, part, start);
      return part.minSize === 0 ? [] : [plainStrand(stored.offsets[index] as number, part.minSize, packed)];
    });
    const bytes = new Uint8Array(records.length * stored.minSize);
    kernels.scatter(bytes, stored.minSize, strands);
    return bytes;
  }
  // A column would widen an f16, which NumPy has.
  if (node.kind === 'scalar' && node.type.kind === 'float')
    return unpackColumn(records, { offset, type: node.type, count: 1 });
  return bytesOf(columnOf(records, node, offset) as TypedArray);
}
