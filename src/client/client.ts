import { checkOptions } from '../bytes/arguments.js';
import { shown } from '../bytes/fault.js';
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
import type { ValuesOf } from './typing.js';
import type { Encodable, Values } from './values.js';

export interface ClientOptions {
  /** The token that the server was started with. */
  readonly token?: string;
}

interface Abortable {
  readonly signal?: AbortSignal;
}

/** `protocol` may stand in the place of `layout`. */
type Either<Options> = Options | (Omit<Options, 'layout'> & { readonly protocol: string; readonly layout?: undefined });

export type DecodeOptions = Omit<JobOptions<'decode'>, 'to'> & Abortable & { readonly layout: string };
export type EncodeOptions = Omit<JobOptions<'encode'>, 'from'> & Abortable & { readonly layout: string };
export type ConvertOptions = JobOptions<'convert'> & Abortable;
export type SubscribeOptions = Omit<OptionsOf<typeof SUBSCRIBE_OPTIONS>, 'to'> & Following;

/** The options under which the compiler can tell the values. */
type TypedOptions<Text, Name, List> = Omit<DecodeOptions, 'layout' | 'protocol' | 'pick'> &
  (
    | { readonly layout: Text; readonly protocol?: undefined }
    | { readonly protocol: Name; readonly layout?: undefined }
  ) & {
    readonly pick?: List;
  } & Partial<Record<'type' | 'branch' | 'unroll', undefined>>;

export interface FeedBatch<Shape = Values> {
  readonly values: Shape;
  /** Where items may be missing between the batch before and this one: why the subscription was lost. */
  readonly gap: Error | undefined;
}

type Output = Uint8Array<ArrayBuffer>;

function contentOf(message: Message): Output {
  return typeof message === 'string' ? new TextEncoder().encode(message) : (message as Output);
}

/** Parts the signal from the options of a job. */
function parted(method: string, given: Abortable): { signal: AbortSignal | undefined; options: GivenOptions } {
  if (typeof given !== 'object' || given === null) {
    const example = method.startsWith('convert')
      ? "{ layout: 'u16', into: 'f32' }"
      : "{ layout: 'f32' } or { protocol: 'gnss' }";
    throw new BytelaneError(
      'BAD_OPTION',
      `${method}() takes options after its input, such as ${example}, not ${shown(given)}`,
    );
  }
  const { signal, ...options } = given;
  return { signal, options };
}

/** The options with Arrow as the format of the values. */
function inArrow(side: 'from' | 'to', options: GivenOptions): GivenOptions {
  if (options[side] === undefined) return { ...options, [side]: 'arrow' };
  throw new BytelaneError('BAD_OPTION', `the client works with typed arrays; leave out ${side}, or use fetch`);
}

/**
 * Runs jobs on a bytelane server: whole inputs over HTTP, and streams over WebSocket. The columns are inferred from a
 * literal `layout` or `protocol`; `Shape` lets a caller state them instead, which is not checked.
 */
export class Client {
  readonly #endpoint: Endpoint;

  /** `url` is the server's root, such as `http://localhost:8080`. Nothing is connected until a call needs it. */
  constructor(url: string | URL, options: ClientOptions = {}) {
    const { token } = checkOptions('Client', options, ['token']);
    this.#endpoint = new Endpoint(url, token);
  }

  decode<Text extends string, Name extends string, List extends string = never, Shape = ValuesOf<Text, Name, List>>(
    bytes: Bytes,
    options: TypedOptions<Text, Name, List>,
  ): Promise<Shape>;
  decode<Shape = Values>(bytes: Bytes, options: Either<DecodeOptions>): Promise<Shape>;
  async decode(bytes: Bytes, given: Abortable): Promise<Values> {
    const { signal, options } = parted('decode', given);
    const answer = await this.#endpoint.request('decode', inArrow('to', options), signal, asBytes(bytes));
    return fromArrow(answer);
  }

  async encode<Shape extends Encodable<Shape>>(values: Shape, given: Either<EncodeOptions>): Promise<Output> {
    const { signal, options } = parted('encode', given);
    return this.#endpoint.request('encode', inArrow('from', options), signal, toArrow(values));
  }

  async convert(bytes: Bytes, given: ConvertOptions): Promise<Output> {
    const { signal, options } = parted('convert', given);
    return this.#endpoint.request('convert', options, signal, asBytes(bytes));
  }

  /** Yields batches of values as their bytes arrive. Chunks may be cut anywhere. */
  decodeStream<
    Text extends string,
    Name extends string,
    List extends string = never,
    Shape = ValuesOf<Text, Name, List>,
  >(source: Source<Bytes>, options: TypedOptions<Text, Name, List>): AsyncGenerator<Shape, void>;
  decodeStream<Shape = Values>(source: Source<Bytes>, options: Either<DecodeOptions>): AsyncGenerator<Shape, void>;
  async *decodeStream(source: Source<Bytes>, given: Abortable): AsyncGenerator<Values, void> {
    const { signal, options } = parted('decodeStream', given);
    const reader = new BatchReader();
    const exchange = { job: 'decode', options: inArrow('to', options), source, signal, toBytes: asBytes } as const;
    for await (const message of answersTo(this.#endpoint, exchange)) yield* reader.push(contentOf(message));
  }

  /** Takes batches of values, and yields their bytes. */
  async *encodeStream<Shape extends Encodable<Shape>>(
    source: Source<Shape>,
    given: Either<EncodeOptions>,
  ): AsyncGenerator<Output, void> {
    const { signal, options } = parted('encodeStream', given);
    const exchange = { job: 'encode', options: inArrow('from', options), source, signal, toBytes: toArrow } as const;
    for await (const message of answersTo<Shape>(this.#endpoint, exchange)) yield contentOf(message);
  }

  async *convertStream(source: Source<Bytes>, given: ConvertOptions): AsyncGenerator<Output, void> {
    const exchange = { job: 'convert', ...parted('convertStream', given), source, toBytes: asBytes } as const;
    for await (const message of answersTo(this.#endpoint, exchange)) yield contentOf(message);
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
