import { Readable } from 'node:stream';
import type { FastifyInstance, FastifyReply, onSendHookHandler } from 'fastify';
import { STEP } from '../../bytes/limits.js';
import { plainPiece } from '../outbox.js';
import type { Service } from '../service.js';
import { nextTurn } from '../turns.js';
import { Exchange } from './exchange.js';
import { SMALL } from './limits.js';

/** An operator needs these most when the budget is full. */
export const PROBE: RegExp = /\/(?:healthz|readyz|metrics)$/;

/** Roughly what a file or a compressor holds while it waits to be read. */
const STREAM_COST = 2 * STEP;

const ABOUT_THE_BODY = ['content-encoding', 'content-range', 'etag', 'last-modified', 'cache-control'];

type Chunks = Iterable<Uint8Array | string> | AsyncIterable<Uint8Array | string>;

/** Sends the chunks at the client's pace. `held` is the memory behind them, which the budget may refuse. */
export async function deliver(exchange: Exchange, status: number, chunks: Chunks, held: number): Promise<void> {
  const { account, outbox, request } = exchange;
  outbox.isOutput = false;
  try {
    account.add(held);
    if (held > SMALL && !PROBE.test(request.routeOptions.url ?? '')) account.check();
    exchange.begin(status, {});
    for await (const chunk of request.method === 'HEAD' ? [] : chunks) {
      outbox.send(plainPiece(chunk));
      if (outbox.full) await outbox.drained().then(nextTurn);
      if (exchange.stopped) return;
    }
    await exchange.finish();
  } catch (error) {
    if (!exchange.response.headersSent) for (const name of ABOUT_THE_BODY) exchange.reply.removeHeader(name);
    void exchange.fail(error);
  } finally {
    if (chunks instanceof Readable) chunks.destroy();
  }
}

// In slices, so that a slow reader shows progress.
function* slices(bytes: Uint8Array): Generator<Uint8Array> {
  for (let at = 0; at < bytes.length; at += STEP) yield bytes.subarray(at, at + STEP);
}

/** Nothing for a payload that only Fastify can send, such as a `Response` from a host's error handler. */
function chunksOf(reply: FastifyReply, payload: unknown): [chunks: Chunks, held: number] | undefined {
  if (payload === null || payload === undefined) {
    const hasBody = reply.request.method !== 'HEAD' && reply.statusCode !== 204 && reply.statusCode !== 304;
    if (hasBody) reply.header('content-length', 0);
    return [[], 0];
  }
  if (typeof payload === 'string' || payload instanceof Uint8Array) {
    const { bytes } = plainPiece(payload);
    reply.header('content-length', bytes.length);
    return [slices(bytes), bytes.length];
  }
  return Symbol.asyncIterator in Object(payload) ? [payload as Chunks, STREAM_COST] : undefined;
}

/**
 * Puts all that goes to `reply.send` under the budget and the timeout, so that no route has to remember to. It
 * is each route's last `onSend` hook, and takes the payload as a host's hooks have left it.
 */
export function budgetReplies(app: FastifyInstance, service: Service): void {
  const last: onSendHookHandler = (request, reply, payload, done) => {
    const body = chunksOf(reply, payload);
    if (body) void deliver(new Exchange(service, request, reply), reply.statusCode, ...body);
    else done();
  };
  app.addHook('onRoute', (route) => {
    route.onSend = [route.onSend ?? [], last].flat();
  });
}
