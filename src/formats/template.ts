import type { BufferWriter } from '../bytes/writer.js';
import { kernels, longestText } from '../kernels/index.js';
import type { Slot, Template } from '../kernels/types.js';
import { countLeaves, type Leaf, leavesOf } from '../layout/leaves.js';
import type { Node } from '../layout/tree.js';
import type { Packed, Steps } from '../layout/values.js';
import type { Output } from './types.js';

/** The text around a record's values. */
export interface Shape {
  readonly before: readonly string[];
  readonly after: string;
}

const MAX_STRIDE = 8192;
const MAX_SLOTS = 1024;
const MAX_LITERALS = 32 * 1024;
/** The room reserved for the text of one slice of records. */
const SLICE_TEXT = 192 * 1024;

/** Undefined where the kernels cannot print the node: it must be small, fixed, and hold only plain numbers. */
export function templateOf(node: Node, shape: (leaves: Leaf[]) => Shape, quoted: boolean): Template | undefined {
  if (!node.size || node.size > MAX_STRIDE || countLeaves(node) > MAX_SLOTS) return undefined;
  const leaves = leavesOf(node);
  const lanes = leaves.flatMap(({ node: leaf }) =>
    leaf.kind === 'scalar' && leaf.type.kind !== 'varint' && leaf.type.size <= 8 ? [leaf.type] : [],
  );
  if (lanes.length === 0 || lanes.length < leaves.length) return undefined;
  const { before, after } = shape(leaves);
  if (before.join('').length + after.length > MAX_LITERALS) return undefined;
  const slots = lanes.map(
    (lane, index): Slot => ({ before: before[index], lane, offset: leaves[index].offset as number }),
  );
  return { stride: node.size, slots, after, quoted };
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
