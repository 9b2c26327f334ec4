import { within } from '../../bytes/fault.js';
import { STEP } from '../../bytes/limits.js';
import { STEP_WORK, spend } from '../../bytes/meters.js';
import type { Cursor, Read } from '../cursor.js';
import { SUSPENDED } from '../progress.js';
import type { ArrayNode } from '../tree.js';
import { Packed } from '../values.js';
import { untilReader } from './array-read.js';
import { countReader, REST } from './counts.js';
import type { ReadCompiler } from './kind.js';
import { elementAlign, strideOf } from './measure.js';

interface State {
  count: number;
  index: number;
  /** Of the element that is being read, from the item's start; or -1. */
  elementStart: number;
}

function handOn({ handed }: Cursor, value: unknown): void {
  const last = handed.at(-1);
  if (last && !(last instanceof Packed)) (last.items as unknown[]).push(value);
  else handed.push({ items: [value] });
}

/** Reads an array as it comes, and keeps nothing of it: the elements go to `cursor.handed`, and their bytes may go. */
export function unrolledReader(node: ArrayNode, compiler: ReadCompiler): Read {
  const { element, count, unrolled } = node;
  const ending = count.kind === 'until' ? untilReader(count, compiler.reader(element), compiler) : undefined;
  const read = ending?.read ?? compiler.reader(element);
  const isOpen = count.kind === 'rest' || count.kind === 'until';
  const readCount = isOpen ? () => (ending ? Number.MAX_SAFE_INTEGER : REST) : countReader(count, compiler);
  const isBulk = unrolled === 'here' && !ending && strideOf(element) > 0 && !compiler.falliblePart(element);
  const stride = isBulk ? element.minSize : Number.POSITIVE_INFINITY;
  const mostAtOnce = Math.ceil(STEP / Math.max(element.minSize, element.weight));
  return (cursor) => {
    let state = cursor.resume<State>();
    if (!state) {
      const given = readCount(cursor);
      if (given === SUSPENDED) return given;
      state = { count: given, index: 0, elementStart: -1 };
    }
    for (;;) {
      if (state.elementStart < 0) {
        cursor.released = cursor.at - cursor.itemStart;
        if (state.count === REST ? cursor.rest === 0 && cursor.complete : state.index >= state.count) return [];
        if (state.count === REST && cursor.rest === 0 && cursor.mayArrive(1)) return cursor.suspend(state);
        const most = state.count === REST ? Number.POSITIVE_INFINITY : state.count - state.index;
        const passed = unrolled === 'here' && !isBulk ? cursor.bypass?.(node, most) : 0;
        if (passed) {
          state.index += Math.max(0, passed);
          cursor.released = cursor.at - cursor.itemStart;
          return cursor.suspend(state);
        }
        const start = cursor.aligned(elementAlign(node));
        const left = Math.min(mostAtOnce, most);
        const whole = Math.min(left, Math.floor((cursor.end - start) / stride));
        // What has been handed on is kept until the next pause, so it brings that nearer.
        spend(Math.min(STEP_WORK, cursor.built));
        cursor.built = 0;
        if (cursor.shouldPause(whole > 0 ? Math.min(STEP_WORK, element.weight * whole) : 1))
          return cursor.suspend(state);
        if (whole > 0) {
          cursor.at = start + whole * stride;
          cursor.handed.push(new Packed(element, cursor.bytes.subarray(start, cursor.at), whole));
          state.index += whole;
          continue;
        }
        state.elementStart = cursor.released;
        cursor.at = start;
      }
      try {
        const value = read(cursor);
        if (value === SUSPENDED) return cursor.suspend(state);
        if (unrolled === 'here') handOn(cursor, value);
        if (ending?.isLast(cursor)) state.count = 0;
      } catch (thrown) {
        throw within(thrown, state.index);
      }
      if (cursor.at - cursor.itemStart === state.elementStart) cursor.countEmptyElement();
      state.index++;
      state.elementStart = -1;
    }
  };
}
