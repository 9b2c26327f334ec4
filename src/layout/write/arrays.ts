import { holdsExactly, putArray } from '../../bytes/arrays.js';
import { within } from '../../bytes/fault.js';
import { startAlign } from '../build.js';
import { type List, toList } from '../lists.js';
import { weightOf } from '../parts.js';
import { SUSPENDED } from '../progress.js';
import { elementsOf } from '../read/index.js';
import type { ArrayNode, Node } from '../tree.js';
import { Listing, Packed } from '../values.js';
import { countWriter, putReordered } from './leaves.js';
import type { Sink, Write } from './sink.js';

interface ListState {
  readonly iterator: Iterator<unknown>;
  index: number;
  /** The element that was suspended part-way. */
  element: IteratorResult<unknown> | undefined;
}

/** Shorter lists go quicker one element at a time. */
const MIN_BULK = 16;

/** Writes the whole list at once where its values need no check. Says whether it did. */
function putWhole(sink: Sink, element: Node, list: List): boolean {
  if (sink.claims) return false;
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

/** Writes the elements of a list, after `writeCount` has seen how many there are. */
export function listWriter(element: Node, write: Write, writeCount: (sink: Sink, length: number) => void): Write {
  const align = startAlign(element);
  const weight = weightOf(element);
  return (sink, value) => {
    let state = sink.resume<ListState>();
    if (!state) {
      const list = toList(value);
      writeCount(sink, list.length);
      sink.take(sink.aligned(align) - sink.at);
      if (putWhole(sink, element, list)) return undefined;
      state = { iterator: elementsOf(list)[Symbol.iterator](), index: 0, element: undefined };
    }
    try {
      for (; ; state.index++, state.element = undefined) {
        if (!state.element) {
          if (sink.shouldPause(weight)) return sink.suspend(state);
          state.element = state.iterator.next();
          if (state.element.done) return undefined;
          sink.at = sink.aligned(align);
        }
        if (write(sink, state.element.value) === SUSPENDED) return sink.suspend(state);
      }
    } catch (thrown) {
      throw within(thrown, state.index);
    }
  };
}

export function arrayWriter(node: ArrayNode, write: Write): Write {
  return listWriter(node.element, write, countWriter(node.count, 'element'));
}
