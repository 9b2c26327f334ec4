import type { ServerResponse } from 'node:http';
import type { Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { Gather } from '../../bytes/gather.js';
import { STEP } from '../../bytes/limits.js';
import { BytelaneError, quote } from '../../errors.js';
import type { Exchange } from './exchange.js';

/** A body that is held may take this many timeouts in all, so that a trickle cannot keep memory for ever. */
const WHOLE_BODY_TIMEOUTS = 20;
const SMALL_CHUNK = 8 * 1024;
const LONG_BODY = 4 * 2 ** 20;

/** The answers to requests with `Expect: 100-continue`, whose clients are not asked for a body that would be refused. */
export const awaitingContinue: WeakSet<ServerResponse> = new WeakSet();

function isGzip({ request }: Exchange): boolean {
  const encoding = request.headers['content-encoding']?.trim().toLowerCase();
  if (!encoding || encoding === 'identity') return false;
  if (encoding === 'gzip' || encoding === 'x-gzip') return true;
  throw new BytelaneError('BAD_OPTION', `Content-Encoding ${quote(encoding)} is not supported; use gzip, or none`);
}

/** Hands over each chunk of the unpacked body. While a promise from `consume` is pending, the client is paused. */
export function readBody(exchange: Exchange, consume: (chunk: Uint8Array) => Promise<void> | undefined): Promise<void> {
  const { request, response, service } = exchange;
  const gunzip = isGzip(exchange) ? createGunzip({ chunkSize: STEP }) : undefined;
  const source: Readable = gunzip ? request.raw.pipe(gunzip) : request.raw;
  if (awaitingContinue.delete(response)) response.writeContinue();

  return new Promise((resolve, reject) => {
    let consuming: Promise<void> | undefined;
    let settled = false;

    const settle = (error?: unknown): void => {
      if (settled) return;
      settled = true;
      exchange.waitingSince = exchange.onStop = undefined;
      source.off('data', onData).off('end', settle);
      gunzip?.destroy();
      const conclude = (): void => (error ? reject(error) : resolve());
      if (consuming) consuming.then(conclude, reject);
      else conclude();
    };
    const proceed = (): void => {
      consuming = undefined;
      if (settled) return;
      exchange.waitingSince = service.clients.now;
      source.resume();
    };
    const onData = (chunk: Uint8Array): void => {
      service.metrics.totals.receivedBytes += chunk.length;
      exchange.waitingSince = service.clients.now;
      try {
        consuming = consume(chunk);
      } catch (error) {
        settle(error);
      }
      if (!consuming) return;
      exchange.waitingSince = undefined;
      source.pause();
      consuming.then(proceed, settle);
    };

    exchange.waitingSince = service.clients.now;
    exchange.onStop = settle;
    source.on('data', onData).on('end', settle);
    gunzip?.on('error', ({ message }) => {
      settle(new BytelaneError('BAD_TEXT', `the body is not gzip, as Content-Encoding says it is: ${message}`));
    });
  });
}

/** Whether a long body that starts with this chunk is better kept in one buffer. */
type WantsWhole = (first: Uint8Array) => boolean;

/** A body as it arrives. Memory follows the bytes received, however they are cut and whatever length was declared. */
class Parts {
  length = 0;
  readonly #longest: number;
  readonly #chunks: Uint8Array[] = [];
  readonly #small = new Gather();
  #wantsWhole: WantsWhole | undefined;
  #whole: Uint8Array | undefined;

  constructor(longest: number, wantsWhole: WantsWhole | undefined) {
    this.#longest = longest;
    this.#wantsWhole = wantsWhole;
  }

  add(chunk: Uint8Array): void {
    if (this.#whole) this.#whole.set(chunk, this.length);
    else if (chunk.length < SMALL_CHUNK && this.length > 0) {
      // A chunk costs far more than one byte, so a run of small ones is packed.
      this.#small.add(chunk);
      if (this.#small.length >= STEP) this.#flushSmall();
    } else {
      this.#flushSmall();
      this.#chunks.push(chunk);
    }
    this.length += chunk.length;
    if (!this.#wantsWhole || this.length <= Math.max(LONG_BODY, this.#longest / 8)) return;
    if (this.#wantsWhole(this.#chunks[0])) this.#join();
    this.#wantsWhole = undefined;
  }

  take(): Uint8Array[] {
    this.#flushSmall();
    return this.#whole ? [this.#whole.subarray(0, this.length)] : this.#chunks;
  }

  #flushSmall(): void {
    if (this.#small.length > 0) this.#chunks.push(this.#small.take());
  }

  // The pages of the buffer cost nothing until they are written.
  #join(): void {
    this.#flushSmall();
    this.#whole = new Uint8Array(this.#longest);
    let at = 0;
    for (const chunk of this.#chunks.splice(0)) {
      this.#whole.set(chunk, at);
      at += chunk.length;
    }
  }
}

/** The whole body, within the limit and charged to the budget. */
export async function collectBody(exchange: Exchange, wantsWhole?: WantsWhole): Promise<Uint8Array[]> {
  const { request, account, service } = exchange;
  const { settings, clients } = service;
  const tooLarge = (): BytelaneError =>
    new BytelaneError('TOO_LARGE', `the body is over ${settings.maxMessage} bytes (max-message); use stream=true`);
  const declared = isGzip(exchange) ? undefined : request.headers['content-length'];
  const longest = declared === undefined ? settings.maxMessage : Number(declared);
  if (longest > settings.maxMessage) throw tooLarge();

  const started = clients.now;
  const parts = new Parts(longest, wantsWhole);
  await readBody(exchange, (chunk): undefined => {
    if (parts.length + chunk.length > longest) throw tooLarge();
    if (clients.overdue(started, WHOLE_BODY_TIMEOUTS)) {
      const allowed = WHOLE_BODY_TIMEOUTS * settings.timeout;
      throw new BytelaneError('TIMEOUT', `the body took over ${allowed} s; send it faster, or use stream=true`);
    }
    account.add(chunk.length);
    account.check();
    parts.add(chunk);
  });
  return parts.take();
}
