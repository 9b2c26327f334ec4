import { once } from 'node:events';
import { PassThrough } from 'node:stream';
import { Backoff } from '../backoff.js';
import { ConnectionError } from '../client/faults.js';
import { BytelaneError } from '../errors.js';
import { type Arrival, Cut, type Line } from '../server/feeds/sources/line.js';
import { type DialledSource, type FeedSource, type ListeningSource, reasonOf } from '../server/feeds/sources/types.js';
import { note } from './report.js';

/** What a line has brought, or that it is over: ended by its device, or else broken off. */
export type Heard = { readonly line: Line } & (
  | { readonly arrivals: readonly Arrival[] }
  | { readonly isWhole: boolean }
);

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** The most that waits for the output, from a device that cannot be made to wait. */
const LONGEST_QUEUE = 64 * 2 ** 20;

/** A source as a command's input. It lasts until Ctrl-C, or until a `tcp-client` device hangs up. */
export class Tap implements AsyncIterable<Heard> {
  readonly source: FeedSource;
  readonly #maxMessage: number;
  readonly #heard = new PassThrough({ objectMode: true, highWaterMark: 1 });
  readonly #stopping = new AbortController();
  readonly #lines = new Map<Line, Promise<unknown>>();

  constructor(source: FeedSource, maxMessage: number) {
    this.source = source;
    this.#maxMessage = maxMessage;
    this.#heard.setMaxListeners(0);
  }

  get interrupted(): boolean {
    return this.#stopping.signal.aborted;
  }

  /** A source that cannot be opened at first is an error, as that is more likely a wrong URL than an outage. */
  async *[Symbol.asyncIterator](): AsyncGenerator<Heard, void> {
    const { source } = this;
    // They stay, as npm passes on a signal that the whole group got, and the second must not cut the output short.
    for (const signal of SIGNALS) process.on(signal, this.#stop);
    ('listen' in source ? this.#listen(source) : this.#dial(source)).then(
      () => this.#heard.end(),
      (error: Error) => this.#heard.destroy(error),
    );
    try {
      yield* this.#heard;
    } finally {
      for (const line of this.#lines.keys()) line.cut(new Cut('no more is wanted'));
      this.#stopping.abort();
    }
  }

  readonly #stop = (): void => {
    this.#stopping.abort();
    for (const line of this.#lines.keys()) line.drain('interrupted');
  };

  async #listen(source: ListeningSource): Promise<void> {
    await source.listen(
      (line) => void this.#read(line),
      (message, error) => note(`${message}: ${reasonOf(error)}`),
    );
    note(`listening at ${source.url}; end with Ctrl-C`);
    if (!this.interrupted) await once(this.#stopping.signal, 'abort');
    await source.stop();
    await Promise.all(this.#lines.values());
  }

  async #dial(source: DialledSource): Promise<void> {
    const { signal } = this.#stopping;
    await source.prepare?.();
    let wasOpen = false;
    for (const backoff = new Backoff(); !signal.aborted; await backoff.pause(signal)) {
      const line = await source.dial(signal, this.#maxMessage).catch((error: unknown) => {
        if (!wasOpen && !signal.aborted) throw new ConnectionError(`cannot open ${source.url}: ${reasonOf(error)}`);
      });
      if (!line) continue;
      note(wasOpen ? 'connected again' : `reading ${source.url}; end with Ctrl-C`);
      wasOpen = true;
      const ending = await this.#read(line);
      if (!ending) return;
      if (!signal.aborted) note(`gap: ${reasonOf(ending)}; items are missed until the connection is back`);
    }
  }

  /** Gives what broke the line. */
  #read(line: Line): Promise<unknown> {
    let isDropping = false;
    line.admit = (): boolean => {
      const isFull = line.queued > LONGEST_QUEUE;
      const error = isFull && new BytelaneError('BUSY', 'the output is not read fast enough');
      if (error && this.source.carries !== 'messages') line.end(error);
      else if (error && !isDropping) note(`gap: ${error.message}; messages are missed until it is`);
      isDropping = isFull;
      return !isFull;
    };
    if (this.interrupted) line.drain('interrupted');
    const reading = this.#passOn(line).finally(() => this.#lines.delete(line));
    this.#lines.set(line, reading);
    return reading;
  }

  async #passOn(line: Line): Promise<unknown> {
    let ending: unknown;
    try {
      for await (const arrivals of line.arrivals()) {
        if (!this.#heard.write({ line, arrivals })) await once(this.#heard, 'drain');
      }
    } catch (error) {
      ending = error;
    }
    if (this.#heard.writable) this.#heard.write({ line, isWhole: !ending });
    return ending;
  }
}
