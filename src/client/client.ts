import { checkOptions } from '../bytes/arguments.js';
import { BytelaneError } from '../errors.js';
import { toJson } from '../formats/json/given.js';
import type { GivenOptions, OptionsOf } from '../jobs/declare.js';
import type { FeedSummary, SUBSCRIBE_OPTIONS } from '../jobs/feed-options.js';
import type { JobOptions } from '../jobs/options.js';
import type { Source } from '../library/sources.js';
import type { Message } from './channel.js';
import { Endpoint } from './endpoint.js';
import { answersTo, asBytes, type Bytes } from './exchange.js';
import { type Following, follow } from './follow.js';
import { BatchReader, fromArrow } from './from-arrow.js';
import { toArrow } from './to-arrow.js';
import type { Encodable, Values } from './values.js';

export interface ClientOptions {
  /** The token that the server was started with. */
  readonly token?: string;
}

interface Abortable {
  readonly signal?: AbortSignal;
}

export type DecodeOptions = Omit<JobOptions<'decode'>, 'to'> & Abortable;
export type EncodeOptions = Omit<JobOptions<'encode'>, 'from'> & Abortable;
export type ConvertOptions = JobOptions<'convert'> & Abortable;
export type SubscribeOptions = Omit<OptionsOf<typeof SUBSCRIBE_OPTIONS>, 'to'> & Following;

export interface FeedBatch<Shape = Values> {
  readonly values: Shape;
  /** Where items may be missing between the batch before and this one: why the subscription was lost. */
  readonly gap: Error | undefined;
}

type Output = Uint8Array<ArrayBuffer>;

function contentOf(message: Message): Output {
  return typeof message === 'string' ? new TextEncoder().encode(message) : (message as Output);
}

/** The options with Arrow as the spelling of the values. */
function inArrow(side: 'from' | 'to', options: GivenOptions): GivenOptions {
  if (options[side] === undefined) return { ...options, [side]: 'arrow' };
  throw new BytelaneError('BAD_OPTION', `the client works with typed arrays; leave out ${side}, or use fetch`);
}

/**
 * Runs jobs on a bytelane server: whole inputs over HTTP, and streams over WebSocket. `Shape` lets a caller state the
 * columns that its layout gives; it is not checked.
 */
export class Client {
  readonly #endpoint: Endpoint;

  /** `url` is the server's root, such as `http://localhost:8080`. Nothing is connected until a call needs it. */
  constructor(url: string | URL, options: ClientOptions = {}) {
    const { token } = checkOptions('Client', options, ['token']);
    this.#endpoint = new Endpoint(url, token);
  }

  async decode<Shape = Values>(bytes: Bytes, { signal, ...options }: DecodeOptions): Promise<Shape> {
    const answer = await this.#endpoint.request('decode', inArrow('to', options), signal, asBytes(bytes));
    return fromArrow(answer) as Shape;
  }

  async encode<Shape extends Encodable<Shape>>(values: Shape, { signal, ...options }: EncodeOptions): Promise<Output> {
    return this.#endpoint.request('encode', inArrow('from', options), signal, toArrow(values));
  }

  async convert(bytes: Bytes, { signal, ...options }: ConvertOptions): Promise<Output> {
    return this.#endpoint.request('convert', options, signal, asBytes(bytes));
  }

  /** Yields batches of values as their bytes arrive. Chunks may be cut anywhere. */
  async *decodeStream<Shape = Values>(
    source: Source<Bytes>,
    { signal, ...given }: DecodeOptions,
  ): AsyncGenerator<Shape, void> {
    const options = inArrow('to', given);
    const reader = new BatchReader();
    for await (const message of answersTo(this.#endpoint, {
      job: 'decode',
      options,
      source,
      signal,
      toBytes: asBytes,
    })) {
      yield* reader.push(contentOf(message)) as Iterable<Shape>;
    }
  }

  /** Takes batches of values, and yields their bytes. */
  async *encodeStream<Shape extends Encodable<Shape>>(
    source: Source<Shape>,
    { signal, ...given }: EncodeOptions,
  ): AsyncGenerator<Output, void> {
    const options = inArrow('from', given);
    for await (const message of answersTo(this.#endpoint, {
      job: 'encode',
      options,
      source,
      signal,
      toBytes: toArrow,
    })) {
      yield contentOf(message);
    }
  }

  async *convertStream(source: Source<Bytes>, { signal, ...options }: ConvertOptions): AsyncGenerator<Output, void> {
    for await (const message of answersTo(this.#endpoint, {
      job: 'convert',
      options,
      source,
      signal,
      toBytes: asBytes,
    })) {
      yield contentOf(message);
    }
  }

  /** The server's feeds, with their counters. */
  async feeds({ signal }: Abortable = {}): Promise<FeedSummary[]> {
    return JSON.parse(new TextDecoder().decode(await this.#endpoint.request('feeds', {}, signal)));
  }

  /** Writes items to a feed's device, encoded with the feed's `commands`. Resolves to their number when that is done. */
  async send(name: string, items: readonly unknown[], { signal }: Abortable = {}): Promise<number> {
    const body = new TextEncoder().encode(toJson(items));
    const answer = await this.#endpoint.request(`feeds/${encodeURIComponent(name)}/send`, {}, signal, body);
    return JSON.parse(new TextDecoder().decode(answer)).count;
  }

  /** Yields a feed's items from now on, until the loop is left or `signal` aborts. It reconnects by itself. */
  async *subscribe<Shape = Values>(
    name: string,
    { signal, onOpen, onClose, ...options }: SubscribeOptions = {},
  ): AsyncGenerator<FeedBatch<Shape>, void> {
    let reader = new BatchReader();
    let gap: Error | undefined;
    const following = {
      signal,
      onOpen,
      onClose(reason: Error): void {
        reader = new BatchReader();
        gap ??= reason;
        onClose?.(reason);
      },
    };
    for await (const message of follow(this.#endpoint, name, inArrow('to', options), following)) {
      for (const values of reader.push(contentOf(message))) {
        yield { values: values as Shape, gap };
        gap = undefined;
      }
    }
  }
}
