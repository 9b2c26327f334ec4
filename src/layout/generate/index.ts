import { Fault } from '../../bytes/fault.js';
import { memoized } from '../../kernels/lanes.js';
import type { Cursor, Read } from '../cursor.js';
import { planOf } from '../plan/index.js';
import { SUSPENDED } from '../progress.js';
import { valueReader } from '../read.js';
import type { Sink, Write } from '../sink.js';
import type { Node } from '../tree.js';
import { writerOf } from '../write.js';
import { mayGenerate } from './code.js';
import { generateRead } from './read.js';
import { generateWrite } from './write.js';

// The library reads and writes through JavaScript that is generated from the plan. That code takes a whole item or gives
// it up, and the closures then take that one. Jobs never come here, because their layouts may be from the network.

/** Gives the item within `at` and `end` of the cursor's bytes and moves there; or else undefined, at any place. */
export type QuickRead = (cursor: Cursor, at: number, end: number) => unknown;

/** Writes the items from an index on, and gives the index of the first that it has given up, of which nothing is left. */
export type QuickWrite = (sink: Sink, items: ArrayLike<unknown>, from: number) => number;

export const quickReader: (item: Node) => QuickRead = memoized((item: Node): QuickRead => {
  if (!mayGenerate()) return () => undefined;
  const read = generateRead(planOf(item));
  return (cursor, at, end) => {
    cursor.itemStart = at;
    try {
      return read(cursor.bytes, at, end, cursor);
    } catch (thrown) {
      if (thrown instanceof Fault) return undefined;
      throw thrown;
    }
  };
});

export const quickWriter: (item: Node) => QuickWrite = memoized((item: Node): QuickWrite => {
  if (!mayGenerate()) return (_sink, _items, from) => from;
  const write = generateWrite(planOf(item));
  // A getter of one item may encode another, and the generated code has one set of slots.
  let isBusy = false;
  const progress = { index: 0 };
  return (sink, items, from) => {
    if (isBusy) return from;
    progress.index = from;
    isBusy = true;
    try {
      write(sink, sink.at, items, progress);
    } catch (thrown) {
      if (!(thrown instanceof Fault)) throw thrown;
    } finally {
      isBusy = false;
    }
    const end = sink.itemStart;
    sink.at = 0;
    sink.take(end);
    if (sink.used > end) sink.truncate(end);
    return progress.index;
  };
});

/** Reads an item as the library gives it. */
export const libraryReader: (item: Node) => Read = memoized((item: Node): Read => {
  const quick = quickReader(item);
  let general: Read | undefined;
  return (cursor) => {
    const { at, end } = cursor;
    const knowsEnd = !item.needsEnd || (cursor.complete && !cursor.isCut);
    if (!cursor.resume() && knowsEnd) {
      const value = quick(cursor, at, end);
      if (value !== undefined) return value;
      cursor.at = at;
    }
    general ??= valueReader(item);
    const value = general(cursor);
    return value === SUSPENDED ? cursor.suspend(true) : value;
  };
});

/** Writes an item of the library's at the end of a sink that does not pause. */
export const libraryWriter: (item: Node) => Write = memoized((item: Node): Write => {
  const quick = quickWriter(item);
  return (sink, value) => {
    if (quick(sink, [value], 0) === 1) return undefined;
    sink.beginItem(sink.at);
    return writerOf(item)(sink, value);
  };
});
