import { bytesOf } from '../bytes/arrays.js';
import { BytelaneError } from '../errors.js';
import type { GivenOptions } from '../jobs/declare.js';
import type { JobName } from '../jobs/options.js';
import { type Puller, pull, type Source } from '../library/sources.js';
import { Channel, type Message } from './channel.js';
import type { Endpoint } from './endpoint.js';

export type Bytes = ArrayBufferView | ArrayBuffer;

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
    puller.stop();
  }
}
