import { holdsExactly, putArray } from '../../bytes/arrays.js';
import { Fault, within } from '../../bytes/fault.js';
import { isTrue } from '../expr/tree.js';
import { type List, toList } from '../lists.js';
import { SUSPENDED } from '../progress.js';
import type { Sink, Write } from '../sink.js';
import type { ArrayNode, Node, Until } from '../tree.js';
import { Listing, Packed } from '../values.js';
import { countWriter, zeroCounter } from './counts.js';
import { holderWriter, resetterOf } from './holders.js';
import { type Skip, UNKNOWN, type WriteCompiler } from './kind.js';
import { elementAlign } from './measure.js';
import { putReordered } from './scalar.js';

interface ListState {
  readonly iterator: Iterator<unknown>;
  readonly length: number;
  index: number;
  /** The element that was suspended part-way. */
  element: IteratorResult<unknown> | undefined;
}

/** Shorter lists go quicker one element at a time. */
const MIN_BULK = 16;

/** Writes the whole list at once where its values need no check. Says whether it did. */
function putWhole(sink: Sink, element: Node, list: List): boolean {
  if (sink.claims || sink.unit !== 1) return false;
  const type = element.kind === 'scalar' && element.type.kind !== 'varint' ? element.type : undefined;
  if (list instanceof Listing) {
    const start = list.fill ? sink.take(list.length * element.minSize) : sink.at;
    const isFilled = list.fill?.(sink.bytes.subarray(start, sink.at)) ?? false;
    if (!isFilled) sink.at = start;
    return isFilled;
  }
  if (list instanceof Packed) {
    const from = list.element.kind === 'scalar' ? list.element.type : undefined;
    if (list.element === element) sink.put(list.bytes);
    else if (type && from?.kind === type.kind && from.size === type.size) putReordered(sink, list.bytes, from, type);
    else return false;
    return true;
  }
  if (!type || list.length < MIN_BULK || !holdsExactly(list, type)) return false;
  const start = sink.take(list.byteLength);
  putArray(sink.bytes.subarray(start, sink.at), type, list);
  return true;
}

/** Checks that the condition holds for the last element, and for no other. */
function endChecker({ condition }: Until, compiler: WriteCompiler): (sink: Sink, isLast: boolean) => void {
  const evaluate = compiler.evaluator(condition);
  return (sink, isLast) => {
    const holds = evaluate(sink);
    if (holds === UNKNOWN || isTrue(holds) === isLast) return;
    const what = isLast ? 'is the last, so it must meet' : 'is not the last, but would end the list by meeting';
    throw new Fault('BAD_VALUE', `${what} the condition ${condition.text}`);
  };
}

/** An element that takes the rest in the branch that it has would swallow those after it when it is read. */
const OPEN_ELEMENTS = {
  reset(sink: Sink): void {
    sink.hasTakenRest = false;
  },
  check(sink: Sink, isLast: boolean): void {
    if (sink.hasTakenRest && !isLast)
      throw new Fault('BAD_VALUE', 'ends in [], which takes all that follows, so it must be the last element');
    // The list itself is a `[]`.
    sink.hasTakenRest = true;
  },
};

/** Writes the elements of a list, after `writeCount` has seen how many there are. */
export function listWriter(
  element: Node,
  compiler: WriteCompiler,
  writeCount: (sink: Sink, length: number) => void,
  align = 1,
  until?: Until,
): Write {
  const write = until ? holderWriter({ ...until.element, node: element }, compiler) : compiler.writer(element);
  const ending = until
    ? { reset: resetterOf(until.element), check: endChecker(until, compiler) }
    : element.open
      ? OPEN_ELEMENTS
      : undefined;
  return (sink, value) => {
    let state = sink.resume<ListState>();
    if (!state) {
      const list = toList(value);
      writeCount(sink, list.length);
      sink.take(sink.aligned(align) - sink.at);
      if (!until && putWhole(sink, element, list)) return undefined;
      state = {
        iterator: compiler.elementsOf(list)[Symbol.iterator](),
        length: list.length,
        index: 0,
        element: undefined,
      };
    }
    try {
      for (; ; state.index++, state.element = undefined) {
        if (!state.element) {
          if (sink.shouldPause()) return sink.suspend(state);
          state.element = state.iterator.next();
          if (state.element.done) return undefined;
          sink.at = sink.aligned(align);
          ending?.reset(sink);
        }
        if (write(sink, state.element.value) === SUSPENDED) return sink.suspend(state);
        ending?.check(sink, state.index === state.length - 1);
      }
    } catch (thrown) {
      throw within(thrown, state.index);
    }
  };
}

export function arrayWriter(node: ArrayNode, compiler: WriteCompiler): Write {
  const [{ element, count }, align] = [node, elementAlign(node)];
  if (count.kind !== 'until') return listWriter(element, compiler, countWriter(count, compiler, 'element'), align);
  const refuseEmpty = (_: Sink, length: number): void => {
    if (length === 0)
      throw new Fault('BAD_VALUE', `is empty, but needs a last element for which ${count.condition.text}`);
  };
  return listWriter(element, compiler, refuseEmpty, align, count);
}

export function arraySkipper({ element, count }: ArrayNode, compiler: WriteCompiler): Skip {
  const lengthOf = zeroCounter(count.kind === 'until' ? { kind: 'fixed', value: 1 } : count, compiler);
  const skip = compiler.skipper(element);
  return (sink) => {
    const length = lengthOf(sink);
    sink.take(sink.aligned(element.startAlign) - sink.at);
    // After the first, which may start unaligned, all take the same room and have the same bytes.
    let start = sink.at;
    for (let index = 0; index < Math.min(length, 2); index++) {
      start = sink.at;
      sink.at = sink.aligned(element.startAlign);
      skip(sink);
    }
    const size = sink.at - start;
    const copied = sink.take(size * Math.max(0, length - 2));
    if (sink.unit !== 1 || sink.claims || !sink.bytes.subarray(start, copied).some(Boolean)) return;
    for (let at = copied; at < sink.at; at += size) sink.bytes.copyWithin(at, start, copied);
  };
}
