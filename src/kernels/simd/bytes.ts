import * as plain from '../plain/bytes.js';
import type { Kernels, Lanes, Order, Strand } from '../types.js';
import { AND, INPUT, OR, OUTPUT, XOR } from './abi.js';
import { type Machine, TILE, VECTOR } from './machine.js';

/** Below this many bytes, a plain loop is done before the copies in and out would be. */
const SMALL = 64;
/** Each strand costs a copy and a call for each tile, so records go in larger ones. */
const RECORD_TILE = 2 * TILE;
const OPERATIONS = { xor: XOR, and: AND, or: OR } as const;

/** The most bytes of whole units that fit in `room`. */
function whole(room: number, unit: number): number {
  return room - (room % unit);
}

/** Reorders the bytes in `INPUT`, and returns where the result is. */
function reorderTile(machine: Machine, length: number, size: number, order: Order): number {
  if (order === 'le' || size === 1) return INPUT;
  const step = whole(VECTOR, size);
  const result = step === VECTOR ? INPUT : OUTPUT;
  machine.run.reorder(INPUT, result, length, machine.packing(size, order, size), step);
  return result;
}

export function reorder(machine: Machine, source: Uint8Array, target: Uint8Array, size: number, order: Order): void {
  if (order === 'le' || size === 1) {
    target.set(source);
  } else if (source.length < SMALL || size > VECTOR) {
    plain.reorder(source, target, size, order);
  } else {
    const tile = whole(TILE, size);
    for (let at = 0; at < source.length; at += tile) {
      const length = Math.min(tile, source.length - at);
      machine.put(INPUT, source, at, length);
      machine.take(reorderTile(machine, length, size, order), target, at, length);
    }
  }
}

/**
 * Making a view of memory takes as long as reordering a kibibyte. So this makes none of a short target, and keeps its
 * own from one call to the next, as a program mostly decodes many messages of one size.
 */
export function filler(machine: Machine): Kernels['fill'] {
  let result: Lanes = new Uint8Array(0);
  let resultOrder: Order | undefined;
  let shuffle = 0;
  return (source, target, order) => {
    const { length } = source;
    if (length > TILE) {
      const bytes = new Uint8Array(target.buffer, target.byteOffset, length);
      // A later tile's source must not be written over.
      reorder(
        machine,
        source.buffer === bytes.buffer ? new Uint8Array(source) : source,
        bytes,
        target.BYTES_PER_ELEMENT,
        order,
      );
      return;
    }
    if (result.constructor !== target.constructor || result.length !== target.length || resultOrder !== order) {
      result = machine.viewLike(target, INPUT);
      resultOrder = order;
      shuffle = machine.packing(target.BYTES_PER_ELEMENT, order, target.BYTES_PER_ELEMENT);
    }
    machine.heap.set(source, INPUT);
    machine.run.reorder(INPUT, INPUT, length, shuffle, VECTOR);
    target.set(result as never);
  };
}

function suitsVectors(records: Uint8Array, strands: readonly Strand[]): boolean {
  return records.length >= SMALL && strands.every((strand) => strand.size <= VECTOR);
}

/** Visits each strand's part of each record, for records so large that a tile holds none. */
function eachRun(
  records: Uint8Array,
  stride: number,
  strands: readonly Strand[],
  visit: (inRecord: Uint8Array, inPacked: Uint8Array, strand: Strand) => void,
): void {
  for (const strand of strands) {
    const width = strand.size * strand.count;
    for (let index = 0; index * stride < records.length; index++) {
      const start = index * stride + strand.offset;
      visit(records.subarray(start, start + width), strand.packed.subarray(index * width, (index + 1) * width), strand);
    }
  }
}

export function gather(machine: Machine, records: Uint8Array, stride: number, strands: readonly Strand[]): void {
  if (!suitsVectors(records, strands)) {
    plain.gather(records, stride, strands);
  } else if (stride > RECORD_TILE) {
    eachRun(records, stride, strands, (run, packed, { size, order }) => reorder(machine, run, packed, size, order));
  } else {
    const total = records.length / stride;
    const perTile = Math.floor(RECORD_TILE / stride);
    for (let done = 0; done < total; done += perTile) {
      const taken = Math.min(perTile, total - done);
      machine.put(INPUT, records, done * stride, taken * stride);
      for (const { offset, size, order, count, packed } of strands) {
        const width = size * count;
        const shuffle = machine.packing(size, order, size);
        machine.run.gather(INPUT + offset, stride, OUTPUT, width, taken, shuffle, whole(VECTOR, size));
        machine.take(OUTPUT, packed, done * width, taken * width);
      }
    }
  }
}

export function scatter(machine: Machine, records: Uint8Array, stride: number, strands: readonly Strand[]): void {
  if (!suitsVectors(records, strands)) {
    plain.scatter(records, stride, strands);
  } else if (stride > RECORD_TILE) {
    records.fill(0);
    eachRun(records, stride, strands, (run, packed, { size, order }) => reorder(machine, packed, run, size, order));
  } else {
    // Clear of `reorderTile`. Every tile has the same gaps, so they are zeroed once.
    const assembled = OUTPUT + 2 * RECORD_TILE;
    const total = records.length / stride;
    const perTile = Math.floor(RECORD_TILE / stride);
    machine.heap.fill(0, assembled, assembled + Math.min(RECORD_TILE, records.length));
    for (let done = 0; done < total; done += perTile) {
      const taken = Math.min(perTile, total - done);
      for (const { offset, size, order, count, packed } of strands) {
        const width = size * count;
        machine.put(INPUT, packed, done * width, taken * width);
        machine.run.scatter(reorderTile(machine, taken * width, size, order), width, assembled + offset, stride, taken);
      }
      machine.take(assembled, records, done * stride, taken * stride);
    }
  }
}

export function bitwise(
  machine: Machine,
  operation: Parameters<Kernels['bitwise']>[0],
  source: Uint8Array,
  key: Uint8Array,
  target: Uint8Array,
): void {
  if (source.length < SMALL || key.length > TILE) {
    plain.bitwise(operation, source, key, target);
    return;
  }
  // Each tile starts where the key does, so one tile of the repeated key serves them all.
  const tile = Math.min(whole(TILE, key.length), source.length);
  machine.heap.set(key, OUTPUT);
  for (let filled = key.length; filled < tile; filled *= 2) {
    machine.heap.copyWithin(OUTPUT + filled, OUTPUT, OUTPUT + filled);
  }
  for (let at = 0; at < source.length; at += tile) {
    const length = Math.min(tile, source.length - at);
    machine.put(INPUT, source, at, length);
    machine.run.bitwise(OPERATIONS[operation], INPUT, OUTPUT, length);
    machine.take(INPUT, target, at, length);
  }
}

export function nonzero(machine: Machine, bytes: Uint8Array, from: number): number {
  // The search widens as it goes, so that a near hit does not pay for copying a whole tile.
  let at = from;
  for (const near = Math.min(from + SMALL, bytes.length); at < near; at++) if (bytes[at] !== 0) return at;
  while (at < bytes.length) {
    const length = Math.min(8 * (at - from), TILE, bytes.length - at);
    machine.put(INPUT, bytes, at, length);
    const found = machine.run.nonzero(INPUT, length);
    if (found < length) return at + found;
    at += length;
  }
  return -1;
}
