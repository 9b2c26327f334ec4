import type { FastifyRequest } from 'fastify';
import { BytelaneError } from '../../errors.js';
import { type GivenOptions, readOptions } from '../../jobs/declare.js';
import { SUBSCRIBE_OPTIONS } from '../../jobs/feed-options.js';
import { acceptedFormat } from '../http/accept.js';
import type { Exchange } from '../http/exchange.js';
import type { Channel } from '../websocket/channel.js';
import type { Feed } from './feed.js';
import { KEEP_ALIVE } from './sources/types.js';
import type { Wish } from './view.js';

function wishOf({ query }: FastifyRequest, fallback: Wish['to']): Wish {
  const asked = readOptions('a subscription', SUBSCRIBE_OPTIONS, query as GivenOptions);
  return { ...asked, to: asked.to ?? fallback };
}

export function subscribeChannel(feed: Feed, request: FastifyRequest, channel: Channel): void {
  const wish = wishOf(request, 'json');
  feed.checkOpen();
  const { leave, finish } = feed.audience.join(wish, ({ isText }) => {
    channel.sendsText = isText;
    return channel;
  });
  channel.listener = { closed: leave, inputEnded: finish };
}

export function subscribeExchange(feed: Feed, exchange: Exchange): void {
  const { request, response, outbox } = exchange;
  const accepted = acceptedFormat(exchange.reply);
  const wish = wishOf(request, accepted === 'csv' || accepted === 'arrow' ? accepted : 'ndjson');
  if (wish.to === 'json') {
    throw new BytelaneError('BAD_OPTION', 'a feed has no end, so it is no JSON array; use to=ndjson, or a WebSocket');
  }
  const stopping = (): BytelaneError => new BytelaneError('BUSY', 'the server is shutting down; subscribe again');
  if (feed.service.clients.stopping) throw stopping();
  feed.checkOpen();
  const fail = (error: unknown): void => void exchange.fail(error, wish.to === 'ndjson');
  const { leave, finish } = feed.audience.join(wish, ({ contentType }) => {
    exchange.begin(200, { 'content-type': contentType, 'cache-control': 'no-store', 'x-accel-buffering': 'no' });
    // The headers tell the subscriber that it is in, however long the first item takes.
    response.flushHeaders();
    response.socket?.setKeepAlive?.(true, KEEP_ALIVE.keepAliveInitialDelay);
    return { outbox, fail };
  });
  exchange.onStop = leave;
  exchange.onShutDown = (): void => finish(() => fail(stopping()));
}
