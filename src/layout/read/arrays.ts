import { arrayReader, typedFrom } from '../../bytes/arrays.js';
import { within } from '../../bytes/fault.js';
import { startAlign } from '../build.js';
import { falliblePart, numberType, weightOf } from '../parts.js';
import { SUSPENDED } from '../progress.js';
import type { ArrayNode, Node } from '../tree.js';
import { Listing, Packed } from '../values.js';
import type { Cursor, Read } from './cursor.js';
import type { Compiler } from './index.js';
import { countReader, REST } from './leaves.js';

/** Reads `count` elements at the cursor. When it suspends, it is called again with the same count. */
export type ReadElements = (cursor: Cursor, count: number) => unknown;

/** Beyond this many values in an item, a job keeps no elements and reads them again when they are needed. */
const MAX_BUILT = 16_384;

interface ListState {
  readonly start: number;
  values: unknown[] | undefined;
  index: number;
  elementStart: number;
}

function relisted(cursor: Cursor, start: number, length: number, read: Read, align: number): Listing {
  const first = cursor.fork(start);
  return new Listing(length, function* iterate(): Generator<unknown> {
    const pass = first.fork(start);
    for (let index = 0; index < length; index++) {
      pass.at = pass.aligned(align);
      pass.built = 0;
      yield read(pass);
    }
  });
}

/** One element after another, for those that vary in size or must be made into values. */
function listReader(element: Node, compiler: Compiler): ReadElements {
  const read = compiler.reader(element);
  const align = startAlign(element);
  const weight = weightOf(element);
  const typed = compiler.forJob ? undefined : numberType(element);
  return (cursor, count) => {
    let state = cursor.resume<ListState>();
    if (!state && count !== REST) cursor.checkLimit(count * element.minSize);
    state ??= { start: cursor.at, values: [], index: 0, elementStart: -1 };
    for (; state.elementStart >= 0 || (count === REST ? cursor.at < cursor.end : state.index < count); state.index++) {
      if (state.elementStart < 0) {
        if (cursor.shouldPause(weight)) return cursor.suspend(state);
        state.elementStart = cursor.at;
        cursor.at = cursor.aligned(align);
      }
      let value: unknown;
      try {
        value = read(cursor);
      } catch (thrown) {
        throw within(thrown, state.index);
      }
      if (value === SUSPENDED) return cursor.suspend(state);
      if (cursor.at === state.elementStart) cursor.countEmptyElement();
      cursor.built += weight;
      if (compiler.forJob && cursor.built > MAX_BUILT) state.values = undefined;
      state.values?.push(value);
      state.elementStart = -1;
    }
    if (!state.values) return relisted(cursor, state.start, state.index, read, align);
    return typed ? typedFrom(typed, state.values as number[]) : state.values;
  };
}

/** Checks the elements that can be invalid, and leaves them all in bytes. */
function packedReader(element: Node, compiler: Compiler): ReadElements {
  const fallible = falliblePart(element);
  const check = fallible && listReader(fallible, compiler);
  return (cursor, count) => {
    const start = cursor.resume<number>() ?? cursor.at;
    if (check?.(cursor, count) === SUSPENDED) return cursor.suspend(start);
    cursor.at = start + count * element.minSize;
    return new Packed(element, cursor.bytes.subarray(start, cursor.at), count);
  };
}

function presentReader(element: Node, compiler: Compiler): ReadElements {
  if (compiler.forJob) return packedReader(element, compiler);
  if (element.kind !== 'scalar' || element.type.kind === 'varint' || !numberType(element))
    return listReader(element, compiler);
  const read = arrayReader(element.type);
  return (cursor, count) => {
    const at = cursor.at;
    cursor.at += count * element.minSize;
    return read(cursor.view, at, count, cursor.copy, cursor.slab);
  };
}

/** Throws the fault of the first element that does not fit. */
function refuseShort(cursor: Cursor, read: Read, size: number): void {
  const whole = Math.max(0, Math.floor((cursor.end - cursor.at) / size));
  cursor.at += whole * size;
  try {
    while (read(cursor) === SUSPENDED);
  } catch (thrown) {
    throw within(thrown, whole);
  }
}

/** Reads a count with `readCount`, and then that many elements. */
export function countedReader(
  element: Node,
  compiler: Compiler,
  readCount: (cursor: Cursor) => number | typeof SUSPENDED,
): Read {
  const { size } = element;
  const align = startAlign(element);
  const readElements = size ? presentReader(element, compiler) : listReader(element, compiler);
  return (cursor) => {
    let count = cursor.resume<number>();
    if (count === undefined) {
      const before = cursor.at;
      const given = readCount(cursor);
      if (given === SUSPENDED) return given;
      cursor.at = cursor.aligned(align);
      count = size && given === REST ? Math.max(0, Math.ceil((cursor.end - cursor.at) / size)) : given;
      if (count <= 0 && cursor.at > cursor.end) {
        const padded = cursor.at - before;
        cursor.at = before;
        return cursor.lacking(padded);
      }
      if (size && cursor.at + count * size > cursor.end) {
        if (!cursor.mayArrive(count * size)) refuseShort(cursor, compiler.reader(element), size);
        cursor.at = before;
        return SUSPENDED;
      }
    }
    const value = readElements(cursor, count);
    return value === SUSPENDED ? cursor.suspend(count) : value;
  };
}

export function arrayNodeReader(node: ArrayNode, compiler: Compiler): Read {
  return countedReader(node.element, compiler, countReader(node.count));
}
