import { shown } from '../bytes/fault.js';
import { BytelaneError } from '../errors.js';

/** An array, a generator, a Node stream or a Web stream. */
export type Source<Item> = Iterable<Item> | AsyncIterable<Item> | ReadableStream<Item>;

export interface Puller<Item> {
  next(): Promise<{ done?: boolean; value?: Item }>;
  /** Lets go of the source, without waiting: a generator that waits for data stops only when that comes. */
  stop(): void;
}

function ignore(): void {}

/** One way to take from any source, and to stop it even while it is being waited for. */
export function pull<Item>(source: Source<Item>): Puller<Item> {
  // Safari cannot iterate a Web stream, and only a reader can cancel one while a read is waiting.
  if (typeof source === 'object' && source !== null && 'getReader' in source) {
    const reader = source.getReader();
    return { next: () => reader.read(), stop: () => void reader.cancel().catch(ignore) };
  }
  const iterable = Object(source) as Iterable<Item> & AsyncIterable<Item> & { destroy?(): void };
  const iterator = iterable[Symbol.asyncIterator]?.() ?? iterable[Symbol.iterator]?.();
  if (!iterator) {
    const detail = `the source must be a stream or an iterable, not ${shown(source)}`;
    throw new BytelaneError('BAD_OPTION', detail);
  }

  let hasEnded = false;
  return {
    async next(): Promise<IteratorResult<Item>> {
      const step = await iterator.next();
      hasEnded = step.done ?? false;
      return step;
    },
    stop(): void {
      if (hasEnded) return;
      // A Node stream's iterator would queue the request behind the read that is waiting.
      iterable.destroy?.();
      Promise.resolve(iterator.return?.()).catch(ignore);
    },
  };
}
