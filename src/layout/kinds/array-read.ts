import { arrayReader, typedFrom } from '../../bytes/arrays.js';
import { within } from '../../bytes/fault.js';
import { STEP_WORK, spend, workSoFar } from '../../bytes/meters.js';
import { memoized } from '../../kernels/lanes.js';
import type { Cursor, Read } from '../cursor.js';
import { isTrue } from '../expr/tree.js';
import { SUSPENDED } from '../progress.js';
import { type NumberShape, numberType } from '../shape.js';
import { type ArrayNode, childrenOf, type Node, type Until } from '../tree.js';
import { Listing, Packed } from '../values.js';
import { countReader, REST, type ReadCount } from './counts.js';
import { binderOf, resetterOf } from './holders.js';
import type { ReadCompiler } from './kind.js';
import { elementAlign, strideOf } from './measure.js';

/** Reads `count` elements at the cursor. When it suspends, it is called again with the same count. */
type ReadElements = (cursor: Cursor, count: number) => unknown;

/** Beyond this many values in an item, a job keeps no elements and reads them again when they are needed. */
const MAX_BUILT = 16_384;
/** It notes where an element starts after so much work, so that any one is quick to find. */
const MARKED_EVERY = 128;
/** What a Listing takes, in values, beside its copy of the scope. */
const LISTING_SIZE = 16;

/** The values in a node, apart from the elements of its arrays. */
export const breadthOf: (node: Node) => number = memoized((node: Node): number => {
  const parts = node.kind === 'array' || node.kind === 'named' ? [] : childrenOf(node).map(breadthOf);
  return 1 + parts.reduce((all, part) => (node.kind === 'switch' ? Math.max(all, part) : all + part), 0);
});

/** Places are counted from the item's start. */
interface ListState {
  readonly start: number;
  values: unknown[] | undefined;
  /** The index and the place of some elements, by turns. */
  marks: number[] | undefined;
  /** Of a list that is not kept, the elements that would take too long to read again without a pause. */
  costly: Map<number, { readonly value: unknown; readonly end: number }> | undefined;
  index: number;
  /** Of the element that is being read, or -1. */
  elementStart: number;
  /** Lowered when an `until` holds. */
  count: number;
  /** The cursor's `built`, without the elements that are not costly. */
  built: number;
  /** The cursor's `built` where the element at hand began. */
  builtBefore: number;
  /** The work meter at the last mark, and at the end of the last element. */
  markedAt: number;
  passedAt: number;
}

function listAt({ at, itemStart, built }: Cursor, count: number): ListState {
  const now = workSoFar();
  return {
    start: at - itemStart,
    values: [],
    marks: undefined,
    costly: undefined,
    index: 0,
    elementStart: -1,
    count,
    built,
    builtBefore: built,
    markedAt: now,
    passedAt: now,
  };
}

/** The last mark at or before an index. */
function markBefore(marks: readonly number[], index: number): [index: number, place: number] {
  let low = 0;
  for (let high = marks.length / 2; high - low > 1; ) {
    const middle = (low + high) >> 1;
    if (marks[2 * middle] <= index) low = middle;
    else high = middle;
  }
  return [marks[2 * low], marks[2 * low + 1]];
}

function relisted(cursor: Cursor, state: ListState, read: Read, align: number): Listing {
  const { start, marks = [0, start], costly, index: length } = state;
  const first = cursor.fork();
  cursor.built = Math.max(MAX_BUILT, cursor.built + LISTING_SIZE + (first.scope.length >> 3));
  return new Listing(length, function* iterate(from): Generator<unknown> {
    const pass = first.fork();
    const [marked, place] = markBefore(marks, from);
    pass.at = pass.itemStart + place;
    for (let index = marked; index < length; index++) {
      const kept = costly?.get(index);
      spend(1);
      pass.at = kept ? pass.itemStart + kept.end : pass.aligned(align);
      pass.built = 0;
      const value = kept ? kept.value : read(pass);
      if (index >= from) yield value;
    }
  });
}

/** For a job, after each element: keeps it, or only what it takes to find it again. */
function note(cursor: Cursor, state: ListState, value: unknown): void {
  const now = workSoFar();
  const end = cursor.at - cursor.itemStart;
  const size = cursor.built - state.builtBefore;
  const work = now - state.passedAt;
  state.passedAt = now;
  if (work > STEP_WORK && work > 8 * size) {
    state.costly ??= new Map();
    state.costly.set(state.index, { value, end });
    state.built += size;
  }
  if (now - state.markedAt >= MARKED_EVERY) {
    state.markedAt = now;
    state.marks ??= [0, state.start];
    state.marks.push(state.index + 1, end);
  }
  if (cursor.built > MAX_BUILT) state.values = undefined;
  if (!state.values) cursor.built = state.built;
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
function listReader(element: Node, compiler: ReadCompiler, align = 1, until?: Until): ReadElements {
  const readAlone = compiler.reader(element);
  const ending = until && untilReader(until, readAlone, compiler);
  const read = ending?.read ?? readAlone;
  const { minSize } = element;
  const breadth = breadthOf(element);
  const typed = compiler.forJob ? undefined : numberType(compiler.shapeOf(element));
  return (cursor, count) => {
    const { itemStart } = cursor;
    // In a stream of bits, what is left of the last byte may be too little for an element.
    const least = Math.max(1, Math.min(cursor.unit, minSize));
    let state = cursor.resume<ListState>();
    if (!state && count !== REST && !until) cursor.checkLimit(count * minSize);
    state ??= listAt(cursor, count);
    for (
      ;
      state.elementStart >= 0 || (count === REST ? cursor.rest >= least : state.index < state.count);
      state.index++
    ) {
      if (state.elementStart < 0) {
        if (cursor.shouldPause()) return cursor.suspend(state);
        state.elementStart = cursor.at - itemStart;
        state.builtBefore = cursor.built;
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
      cursor.built += breadth;
      if (compiler.forJob) note(cursor, state, value);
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
    if (!cursor.isSound && check?.(cursor, count) === SUSPENDED) return cursor.suspend(start - cursor.itemStart);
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
export function countedReader(
  element: Node,
  compiler: ReadCompiler,
  readCount: ReadCount,
  align = 1,
  inBits = false,
): Read {
  const size = inBits ? 0 : strideOf(element);
  const readElements = size ? presentReader(element, compiler) : listReader(element, compiler, align);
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

export function arrayNodeReader(node: ArrayNode, compiler: ReadCompiler): Read {
  const [{ element, count, inBits }, align] = [node, elementAlign(node)];
  if (count.kind !== 'until') return countedReader(element, compiler, countReader(count, compiler), align, inBits);
  const readElements = listReader(element, compiler, align, count);
  return (cursor) => readElements(cursor, Number.MAX_SAFE_INTEGER);
}
