import { arrayReader, typedFrom } from '../../bytes/arrays.js';
import { within } from '../../bytes/fault.js';
import type { Cursor, Read } from '../cursor.js';
import { isTrue } from '../expr/tree.js';
import { SUSPENDED } from '../progress.js';
import { type NumberShape, numberType } from '../shape.js';
import type { ArrayNode, Node, Until } from '../tree.js';
import { Listing, Packed } from '../values.js';
import { countReader, REST, type ReadCount } from './counts.js';
import { binderOf, resetterOf } from './holders.js';
import type { ReadCompiler } from './kind.js';
import { strideOf } from './measure.js';

/** Reads `count` elements at the cursor. When it suspends, it is called again with the same count. */
type ReadElements = (cursor: Cursor, count: number) => unknown;

/** Beyond this many values in an item, a job keeps no elements and reads them again when they are needed. */
const MAX_BUILT = 16_384;
/** It notes where every so many start, so that any one is quick to find. */
const MARKED_EVERY = 64;

/** Places are counted from the item's start. */
interface ListState {
  readonly start: number;
  values: unknown[] | undefined;
  marks: number[] | undefined;
  index: number;
  /** Of the element that is being read, or -1. */
  elementStart: number;
  /** Lowered when an `until` holds. */
  count: number;
}

function relisted(cursor: Cursor, { start, marks, index: length }: ListState, read: Read, align: number): Listing {
  const first = cursor.fork();
  return new Listing(length, function* iterate(from): Generator<unknown> {
    const pass = first.fork();
    const mark = Math.floor(from / MARKED_EVERY);
    pass.at = pass.itemStart + (marks?.[mark - 1] ?? start);
    for (let index = mark * MARKED_EVERY; index < length; index++) {
      pass.at = pass.aligned(align);
      pass.built = 0;
      const value = read(pass);
      if (index >= from) yield value;
    }
  });
}

/** Reads an element of an array with `until`. `isLast` then tells whether the condition holds for it. */
export function untilReader(
  { condition, element }: Until,
  read: Read,
  compiler: ReadCompiler,
): { read: Read; isLast(cursor: Cursor): boolean } {
  const evaluate = compiler.evaluator(condition);
  const bind = binderOf(element, compiler, true);
  const reset = resetterOf(element);
  return {
    read(cursor) {
      if (!cursor.resume()) {
        if (condition.needsEnd && !cursor.hasRest()) return SUSPENDED;
        reset(cursor);
      }
      const value = read(cursor);
      if (value === SUSPENDED) return cursor.suspend(true);
      bind?.(cursor, value);
      return value;
    },
    isLast: (cursor) => isTrue(evaluate(cursor) as number),
  };
}

/** One element after another, for those that vary in size or must be made into values. */
function listReader(element: Node, compiler: ReadCompiler, until?: Until): ReadElements {
  const readAlone = compiler.reader(element);
  const ending = until && untilReader(until, readAlone, compiler);
  const read = ending?.read ?? readAlone;
  const { startAlign: align, minSize } = element;
  const weight = element.weight + (until?.condition.weight ?? 0);
  const typed = compiler.forJob ? undefined : numberType(compiler.shapeOf(element));
  return (cursor, count) => {
    const { itemStart } = cursor;
    // In a stream of bits, what is left of the last byte may be too little for an element.
    const least = Math.max(1, Math.min(cursor.unit, minSize));
    let state = cursor.resume<ListState>();
    if (!state && count !== REST && !until) cursor.checkLimit(count * minSize);
    state ??= { start: cursor.at - itemStart, values: [], marks: undefined, index: 0, elementStart: -1, count };
    for (
      ;
      state.elementStart >= 0 || (count === REST ? cursor.rest >= least : state.index < state.count);
      state.index++
    ) {
      if (state.elementStart < 0) {
        if (cursor.shouldPause(weight)) return cursor.suspend(state);
        state.elementStart = cursor.at - itemStart;
        if (compiler.forJob && state.index % MARKED_EVERY === 0 && state.index > 0) {
          state.marks ??= [];
          state.marks.push(state.elementStart);
        }
        cursor.at = cursor.aligned(align);
      }
      let value: unknown;
      try {
        value = read(cursor);
        if (value === SUSPENDED) return cursor.suspend(state);
        if (ending?.isLast(cursor)) state.count = 0;
      } catch (thrown) {
        throw within(thrown, state.index);
      }
      if (cursor.at - itemStart === state.elementStart) cursor.countEmptyElement();
      cursor.built += weight;
      if (compiler.forJob && cursor.built > MAX_BUILT) state.values = undefined;
      state.values?.push(value);
      state.elementStart = -1;
    }
    if (!state.values) return relisted(cursor, state, readAlone, align);
    return typed ? typedFrom(typed, state.values as number[]) : state.values;
  };
}

/** Checks the elements that can be invalid, and leaves them all in bytes. */
function packedReader(element: Node, compiler: ReadCompiler): ReadElements {
  const fallible = compiler.falliblePart(element);
  const check = fallible && listReader(fallible, compiler);
  return (cursor, count) => {
    const resumed = cursor.resume<number>();
    const start = resumed === undefined ? cursor.at : cursor.itemStart + resumed;
    if (check?.(cursor, count) === SUSPENDED) return cursor.suspend(start - cursor.itemStart);
    cursor.at = start + count * element.minSize;
    return new Packed(element, cursor.bytes.subarray(start, cursor.at), count);
  };
}

/** For plain elements that have all come. */
function presentReader(element: Node, compiler: ReadCompiler): ReadElements {
  if (compiler.forJob) return packedReader(element, compiler);
  const shape = compiler.shapeOf(element);
  const lane = numberType(shape) && (shape as NumberShape).lane;
  if (!lane) return listReader(element, compiler);
  const read = arrayReader(lane);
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
export function countedReader(element: Node, compiler: ReadCompiler, readCount: ReadCount, inBits = false): Read {
  const size = inBits ? 0 : strideOf(element);
  const align = element.startAlign;
  const readElements = size ? presentReader(element, compiler) : listReader(element, compiler);
  return (cursor) => {
    let count = cursor.resume<number>();
    if (count === undefined) {
      const before = cursor.at;
      const given = readCount(cursor);
      if (given === SUSPENDED) return given;
      cursor.at = cursor.aligned(align);
      count = size && given === REST ? Math.ceil(cursor.rest / size) : given;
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

export function arrayNodeReader({ element, count, inBits }: ArrayNode, compiler: ReadCompiler): Read {
  if (count.kind !== 'until') return countedReader(element, compiler, countReader(count, compiler), inBits);
  const readElements = listReader(element, compiler, count);
  return (cursor) => readElements(cursor, Number.MAX_SAFE_INTEGER);
}
