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

/** Says whether it has written the item. If not, the sink is as it was. */
export type QuickWrite = (sink: Sink, value: unknown) => boolean;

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
  if (!mayGenerate()) return () => false;
  const write = generateWrite(planOf(item));
  // A getter of one item may encode another, and the generated code has one set of slots.
  let isBusy = false;
  return (sink, value) => {
    if (isBusy) return false;
    const start = sink.at;
    let end: number | undefined;
    isBusy = true;
    try {
      end = write(sink, start, value);
    } catch (thrown) {
      if (!(thrown instanceof Fault)) throw thrown;
    } finally {
      isBusy = false;
    }
    sink.at = 0;
    sink.take(end ?? start);
    if (sink.used > sink.at) sink.truncate(sink.at);
    return end !== undefined;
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
    sink.itemStart = sink.at;
    if (quick(sink, value)) return undefined;
    sink.beginItem(sink.at);
    return writerOf(item)(sink, value);
  };
});
