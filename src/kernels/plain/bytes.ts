import { bytePlace } from '../lanes.js';
import type { Kernels, Lanes, Order, Strand } from '../types.js';

export function reorder(source: Uint8Array, target: Uint8Array, size: number, order: Order): void {
  const end = source.length;
  for (let index = 0; index < size; index++) {
    // Bytes trade places in pairs, so this works in place as well.
    const partner = bytePlace(index, size, order);
    if (partner < index) continue;
    for (let at = 0; at < end; at += size) {
      const byte = source[at + index];
      target[at + index] = source[at + partner];
      target[at + partner] = byte;
    }
  }
}

export function fill(source: Uint8Array, target: Lanes, order: Order): void {
  const bytes = new Uint8Array(target.buffer, target.byteOffset, target.byteLength);
  bytes.set(source);
  if (order !== 'le') reorder(bytes, bytes, target.BYTES_PER_ELEMENT, order);
}

export function gather(records: Uint8Array, stride: number, strands: readonly Strand[]): void {
  for (const { offset, size, order, count, packed } of strands) {
    const width = size * count;
    for (let index = 0; index < width; index++) {
      const first = offset + index - (index % size) + bytePlace(index % size, size, order);
      for (let from = first, to = index; from < records.length; from += stride, to += width) packed[to] = records[from];
    }
  }
}

export function scatter(records: Uint8Array, stride: number, strands: readonly Strand[]): void {
  records.fill(0);
  for (const { offset, size, order, count, packed } of strands) {
    const width = size * count;
    for (let index = 0; index < width; index++) {
      const first = offset + index - (index % size) + bytePlace(index % size, size, order);
      for (let to = first, from = index; to < records.length; to += stride, from += width) records[to] = packed[from];
    }
  }
}

export function bitwise(
  operation: Parameters<Kernels['bitwise']>[0],
  source: Uint8Array,
  key: Uint8Array,
  target: Uint8Array,
): void {
  for (let at = 0, phase = 0; at < source.length; at++) {
    if (operation === 'xor') target[at] = source[at] ^ key[phase];
    else target[at] = operation === 'and' ? source[at] & key[phase] : source[at] | key[phase];
    if (++phase === key.length) phase = 0;
  }
}

export function nonzero(bytes: Uint8Array, from: number): number {
  for (let at = from; at < bytes.length; at++) if (bytes[at] !== 0) return at;
  return -1;
}
