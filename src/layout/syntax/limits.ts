import { memoized } from '../../kernels/lanes.js';
import { childrenOf, innerOf, type Node } from '../tree.js';
import { fail, type Spot, spotAfter } from './source.js';

export const MAX_TEXT = 4 * 1024 * 1024;
export const MAX_REQUEST_TEXT = 256 * 1024;
const MAX_LEVELS = 32;
export const MAX_FIELDS = 65_536;

function checkBytes(text: string, most: number, detail: string): void {
  // No UTF-16 code unit takes more than 3 bytes in UTF-8.
  if (text.length * 3 <= most) return;
  const { read } = new TextEncoder().encodeInto(text, new Uint8Array(most));
  if (read < text.length) fail(spotAfter(text.slice(0, read)), detail);
}

export function checkLength(text: string): void {
  checkBytes(text, MAX_TEXT, 'a layout has at most 4 MiB of text; check that this is the right file');
}

export function checkRequestLength(text: string): void {
  checkBytes(text, MAX_REQUEST_TEXT, 'a layout in a request has at most 256 KiB of text; put it in the layouts folder');
}

export function checkLevel(level: number, spot: Spot): void {
  if (level > MAX_LEVELS) fail(spot, `a layout nests at most ${MAX_LEVELS} levels deep; flatten it`);
}

export function checkFieldCount(count: number, spot: Spot): void {
  if (count > MAX_FIELDS) fail(spot, 'a layout has at most 65,536 fields; use an array, such as f32le[70000]');
}

export function checkSize(size: number | bigint, spot: Spot): void {
  if (size > Number.MAX_SAFE_INTEGER) fail(spot, 'this is larger than any input can be (2^53 bytes); check its counts');
}

interface Extent {
  readonly levels: number;
  readonly fields: number;
}

// C types share nodes, so a short text can stand for a huge tree. Each node is measured only once.
const extentOf: (node: Node) => Extent = memoized((node: Node): Extent => {
  const parts = childrenOf(node).map(extentOf);
  const own = node.kind === 'struct' ? node.fields.length : 0;
  const isLevel = node.kind === 'struct' || (parts.length > 0 && !innerOf(node));
  return {
    levels: Number(isLevel) + parts.reduce((most, { levels }) => Math.max(most, levels), 0),
    fields: parts.reduce((sum, { fields }) => sum + fields, own),
  };
});

/** With those of a named type at each use. */
export function fieldsIn(node: Node): number {
  return extentOf(node).fields;
}

/** Holds a node to the limits. */
export function limited<Checked extends Node>(node: Checked, spot: Spot): Checked {
  const { levels, fields } = extentOf(node);
  checkSize(node.minSize, spot);
  checkLevel(levels, spot);
  checkFieldCount(fields, spot);
  return node;
}
