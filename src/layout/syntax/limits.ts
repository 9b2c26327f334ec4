import type { Node } from '../tree.js';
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
const extents = new WeakMap<Node, Extent>();

function partsOf(node: Node): readonly { node: Node }[] | undefined {
  if (node.kind === 'struct') return node.fields;
  if (node.kind === 'switch') return node.branches;
  return node.kind === 'array' ? [{ node: node.element }] : undefined;
}

/** Holds a struct, array or switch to the limits. Its parts must have passed through here before it. */
export function limited<Checked extends Node>(node: Checked, spot: Spot): Checked {
  checkSize(node.minSize, spot);
  const parts = partsOf(node);
  if (!parts) return node;
  let levels = 1;
  let fields = node.kind === 'struct' ? parts.length : 0;
  for (const part of parts) {
    const extent = extents.get(part.node);
    levels = Math.max(levels, 1 + (extent?.levels ?? 0));
    fields += extent?.fields ?? 0;
  }
  checkLevel(levels, spot);
  checkFieldCount(fields, spot);
  extents.set(node, { levels, fields });
  return node;
}
