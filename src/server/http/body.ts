import type { ServerResponse } from 'node:http';
import { finished, type Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { STEP } from '../../bytes/limits.js';
import { BytelaneError, quote } from '../../errors.js';
import type { GivenOptions } from '../../jobs/declare.js';
import { HttpFault } from '../problems.js';
import type { Exchange } from './exchange.js';
import { FORM_OVERHEAD, Form, isForm } from './form.js';
import { WHOLE_BODY_TIMEOUTS } from './limits.js';

/** The answers to requests with `Expect: 100-continue`, whose clients are not asked for a body that would be refused. */
export const awaitingContinue: WeakSet<ServerResponse> = new WeakSet();

/** The streams that a host's `preParsing` hooks have put in the place of a body. */
const replacements = new WeakMap<FastifyRequest, Readable>();

/**
 * Leaves bodies to the routes, which read them as `from` says. Two headers are hidden until Fastify has given up the
 * body: it would refuse a malformed type, and a host's decompressor would leave no sure sign that it has run.
 */
export function leaveBodiesUnread(app: FastifyInstance): void {
  const hidden = Symbol('hidden headers');
  app.decorateRequest(hidden, null);
  app.addHook('onRequest', (request, _reply, done) => {
    if (request.method !== 'GET' && request.method !== 'HEAD') {
      const { headers } = request.raw;
      Reflect.set(request, hidden, [headers['content-type'], headers['content-encoding']]);
      // Without a type, Fastify has none to parse, but it then passes over a body that may be empty.
      headers['content-type'] = Number(headers['content-length']) > 0 ? undefined : 'application/octet-stream';
      headers['content-encoding'] = undefined;
    }
    done();
  });
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', (request, payload, done) => {
    const { headers } = request.raw;
    [headers['content-type'], headers['content-encoding']] = Reflect.get(request, hidden);
    // Its error is found when it is read.
    if (payload !== request.raw)
      replacements.set(
        request,
        payload.on('error', () => {}),
      );
    done(null);
  });
}

function isGzip({ headers }: FastifyRequest): boolean {
  const encoding = headers['content-encoding']?.trim().toLowerCase();
  if (!encoding || encoding === 'identity') return false;
  if (encoding === 'gzip' || encoding === 'x-gzip') return true;
  const detail = `Content-Encoding ${quote(encoding)} is not supported; use gzip, or none`;
  throw new HttpFault('unsupported-media-type', detail);
}

/** While a promise from it is pending, the client is paused. */
type Consume = (chunk: Uint8Array) => Promise<void> | undefined;

/** The input of a request: its body, unpacked, or the file in it if it is a form. */
export class Body {
  readonly exchange: Exchange;
  readonly #started: number;
  #source: Readable | undefined;
  #form: Form | undefined;
  #fault: BytelaneError | undefined;
  #onFault: ((fault: BytelaneError) => void) | undefined;

  constructor(exchange: Exchange) {
    this.exchange = exchange;
    this.#started = exchange.service.clients.now;
  }

  /** The least and the most bytes that the input may have, as far as the headers tell. */
  get bounds(): readonly [least: number, most: number] {
    const { request } = this.exchange;
    const declared = request.headers['content-length'];
    if (isGzip(request) || replacements.has(request) || declared === undefined) return [0, Number.POSITIVE_INFINITY];
    return [Number(declared) - (this.#form ? FORM_OVERHEAD : 0), Number(declared)];
  }

  /** Reads a form up to its file, and gives its fields; nothing for any other body. Call it before `read`. */
  async fields(): Promise<GivenOptions | undefined> {
    const { request, account } = this.exchange;
    const type = request.headers['content-type'];
    if (!isForm(type)) return undefined;
    const form = await Form.open(type);
    const reachedFile = (): boolean => form.fileName !== undefined;
    this.#form = form;
    await this.#pump((chunk) => {
      this.checkPace();
      account.add(chunk.length);
      account.check();
      return form.write(chunk);
    }, reachedFile);
    if (!reachedFile()) await form.end();
    return form.fields;
  }

  /** Hands over each chunk of the input. */
  async read(consume: Consume): Promise<void> {
    const form = this.#form;
    if (!form) return this.#pump(consume);
    const handOver = (): Promise<void> | undefined => {
      const chunk = form.takeFile();
      return chunk.length > 0 ? consume(chunk) : undefined;
    };
    await handOver();
    await this.#pump((chunk) => form.write(chunk).then(handOver));
    await form.end();
    await handOver();
  }

  /** Throws TIMEOUT if the body has taken too long to be held any longer. */
  checkPace(): void {
    const { clients, settings } = this.exchange.service;
    if (!clients.overdue(this.#started, WHOLE_BODY_TIMEOUTS)) return;
    const allowed = WHOLE_BODY_TIMEOUTS * settings.timeout;
    throw new BytelaneError('TIMEOUT', `the body took over ${allowed} s; send it faster, or use stream=true`);
  }

  #open(): Readable {
    const { request, response } = this.exchange;
    const failing = (what: string) => (error?: Error | null) => {
      if (!error) return;
      this.#fault ??= new BytelaneError('BAD_TEXT', `${what}: ${error.message}`);
      this.#onFault?.(this.#fault);
    };
    const replacement = replacements.get(request);
    if (replacement) finished(replacement, { writable: false }, failing('the body was refused on its way in'));
    let source = replacement ?? request.raw;
    if (isGzip(request)) {
      const gunzip = source.pipe(createGunzip({ chunkSize: STEP }));
      source = gunzip.on('error', failing('the body is not gzip, as Content-Encoding says it is'));
      response.once('close', () => gunzip.destroy());
    }
    if (awaitingContinue.delete(response)) response.writeContinue();
    return source;
  }

  /** Reads to the end, or leaves the client paused once `isEnough` holds after a pause. */
  #pump(consume: Consume, isEnough?: () => boolean): Promise<void> {
    const { exchange } = this;
    const { clients, metrics } = exchange.service;
    this.#source ??= this.#open();
    const source = this.#source;

    return new Promise((resolve, reject) => {
      let consuming: Promise<void> | undefined;
      let settled = false;

      const settle = (error?: unknown): void => {
        if (settled) return;
        settled = true;
        exchange.waitingSince = exchange.onStop = this.#onFault = undefined;
        source.off('data', onData).off('end', settle).pause();
        const conclude = (): void => (error ? reject(error) : resolve());
        if (consuming) consuming.then(conclude, reject);
        else conclude();
      };
      const proceed = (): void => {
        consuming = undefined;
        if (isEnough?.()) settle();
        if (settled) return;
        exchange.waitingSince = clients.now;
        source.resume();
      };
      const onData = (chunk: Uint8Array | string): void => {
        metrics.totals.receivedBytes += chunk.length;
        exchange.waitingSince = clients.now;
        try {
          consuming = consume(typeof chunk === 'string' ? Buffer.from(chunk) : chunk);
        } catch (error) {
          settle(error);
        }
        if (!consuming) return;
        exchange.waitingSince = undefined;
        source.pause();
        consuming.then(proceed, settle);
      };

      const fault = exchange.stopped ?? this.#fault;
      if (fault || source.readableEnded) return settle(fault);
      exchange.onStop = this.#onFault = settle;
      source.on('data', onData).on('end', settle);
      proceed();
    });
  }
}
