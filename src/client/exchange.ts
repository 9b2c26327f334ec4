import { bytesOf } from '../bytes/arrays.js';
import { BytelaneError } from '../errors.js';
import type { GivenOptions } from '../jobs/declare.js';
import type { JobName } from '../jobs/options.js';
import { Channel, type Message } from './channel.js';
import type { Endpoint } from './endpoint.js';

export type Bytes = ArrayBufferView | ArrayBuffer;

/** An array, a generator, a Node stream or a Web stream. */
export type Source<Item> = Iterable<Item> | AsyncIterable<Item> | ReadableStream<Item>;

/** A job over WebSocket. */
export interface Exchange<Item> {
  readonly job: JobName;
  readonly options: GivenOptions;
  readonly source: Source<Item>;
  readonly signal: AbortSignal | undefined;
  toBytes(item: Item): Uint8Array;
}

/** Long chunks go in parts, so that they stay below the server's message limit and answers start early. */
const PART = 64 * 1024;
const END_OF_INPUT = '';

export function asBytes(bytes: Bytes): Uint8Array {
  if (ArrayBuffer.isView(bytes)) return bytesOf(bytes);
  if (bytes instanceof ArrayBuffer) return new Uint8Array(bytes);
  throw new BytelaneError('BAD_OPTION', `expected bytes, such as a Uint8Array, but got ${typeof bytes}`);
}

interface Puller<Item> {
  next(): Promise<{ done?: boolean; value?: Item }>;
  stop(): Promise<unknown>;
}

function pull<Item>(source: Source<Item>): Puller<Item> {
  // Safari cannot iterate a Web stream, and only a reader can cancel one while a read is waiting.
  if ('getReader' in source) {
    const reader = source.getReader();
    return { next: () => reader.read(), stop: () => reader.cancel() };
  }
  const iterator = Symbol.asyncIterator in source ? source[Symbol.asyncIterator]() : source[Symbol.iterator]();
  return { next: async () => iterator.next(), stop: async () => iterator.return?.() };
}

async function sendAll<Item>(channel: Channel, puller: Puller<Item>, exchange: Exchange<Item>): Promise<void> {
  const keepsWhole = exchange.job !== 'encode' && /^\s*message\b/i.test(String(exchange.options.framing));
  for (let step = await puller.next(); !step.done; step = await puller.next()) {
    const bytes = exchange.toBytes(step.value as Item);
    const part = keepsWhole ? bytes.length : PART;
    let at = 0;
    do {
      if (!(await channel.send(bytes.subarray(at, at + part)))) return;
      at += part;
    } while (at < bytes.length);
  }
  await channel.send(END_OF_INPUT);
}

/** Sends the source no faster than the server and the caller take the results, and yields the server's answers. */
export async function* answersTo<Item>(endpoint: Endpoint, exchange: Exchange<Item>): AsyncGenerator<Message, void> {
  const puller = pull(exchange.source);
  let channel: Channel | undefined;
  try {
    channel = await Channel.open(endpoint, exchange.job, exchange.options, exchange.signal);
    sendAll(channel, puller, exchange).catch((error: unknown) => channel?.close(error));
    yield* channel.messages();
  } finally {
    channel?.close();
    // Not awaited: a source that is waiting for data stops only when that comes.
    puller.stop().catch(() => {});
  }
}
