import type { BufferWriter } from '../bytes/writer.js';
import { kernels, longestText } from '../kernels/index.js';
import type { Slot, Template } from '../kernels/types.js';
import {
  countLeaves,
  type Leaf,
  laneOf,
  leavesOf,
  type Packed,
  type Shape,
  type Steps,
  strideOf,
} from '../layout/index.js';
import type { Output } from './types.js';

/** The text around a record's values. */
export interface Surround {
  readonly before: readonly string[];
  readonly after: string;
}

const MAX_STRIDE = 8192;
const MAX_SLOTS = 1024;
const MAX_LITERALS = 32 * 1024;
/** The room reserved for the text of one slice of records. */
const SLICE_TEXT = 192 * 1024;

/** Undefined where the kernels cannot print the value: it must be small, fixed, and hold only plain numbers. */
export function templateOf(
  shape: Shape,
  surround: (leaves: Leaf[]) => Surround,
  quoted: boolean,
): Template | undefined {
  const stride = strideOf(shape.node);
  if (stride === 0 || stride > MAX_STRIDE || countLeaves(shape) > MAX_SLOTS) return undefined;
  const leaves = leavesOf(shape);
  const lanes = leaves.flatMap((leaf) => laneOf(leaf.shape) ?? []);
  if (lanes.length === 0 || lanes.length < leaves.length) return undefined;
  const { before, after } = surround(leaves);
  if (before.join('').length + after.length > MAX_LITERALS) return undefined;
  const slots = lanes.map(
    (lane, index): Slot => ({ before: before[index], lane, offset: leaves[index].offset as number }),
  );
  return { stride, slots, after, quoted };
}

/** How many records to print between pauses. */
export function sliceLength(template: Template): number {
  return Math.max(1, Math.floor(SLICE_TEXT / longestText(template)));
}

export function putRecords(template: Template, records: Packed, writer: BufferWriter): void {
  const room = records.length * longestText(template);
  const target = writer.reserve(room).subarray(writer.position, writer.position + room);
  writer.advance(kernels.format(template, records.bytes, target));
}

/** For spellings in which a message may end after any record. */
export function* writeRecords(template: Template, packed: Packed, output: Output): Steps {
  const length = sliceLength(template);
  for (let start = 0; start < packed.length; start += length) {
    putRecords(template, packed.slice(start, start + length), output.writer);
    if (output.full) {
      output.cut();
      yield;
    }
  }
}
