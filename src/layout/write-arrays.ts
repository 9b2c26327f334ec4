import { holdsExactly, putArray } from '../bytes/arrays.js';
import { within } from '../bytes/fault.js';
import { startAlign } from './build.js';
import { type List, toList } from './lists.js';
import { SUSPENDED } from './progress.js';
import { elementsOf } from './read.js';
import type { Sink, Write } from './sink.js';
import type { ArrayNode, Node } from './tree.js';
import { Packed } from './values.js';
import { countWriter, putReordered } from './write-leaves.js';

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
  return (sink, value) => {
    let state = sink.resume<ListState>();
    if (!state) {
      const list = toList(value);
      writeCount(sink, list.length);
      if (element.size) sink.take(sink.aligned(align) - sink.at);
      if (putWhole(sink, element, list)) return undefined;
      state = { iterator: elementsOf(list)[Symbol.iterator](), index: 0, element: undefined };
    }
    try {
      for (; ; state.index++, state.element = undefined) {
        if (!state.element) {
          if (sink.shouldPause()) return sink.suspend(state);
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
