import type { FastifyInstance, FastifyRequest } from 'fastify';
import { BytelaneError, didYouMean, quote } from '../../errors.js';
import { Exchange } from '../http/exchange.js';
import { UNLISTED } from '../unlisted.js';
import { isUpgrade, type Upgrade } from '../websocket/upgrade.js';
import type { Feed } from './feed.js';
import { publishBody, sendBody } from './post.js';
import { subscribeChannel, subscribeExchange } from './subscribe.js';

type Named = { Params: { name: string } };

export function addFeedRoutes(app: FastifyInstance, feeds: readonly Feed[], upgrade: Upgrade): void {
  const names = feeds.map((feed) => feed.definition.name);
  const feedOf = ({ params: { name } }: FastifyRequest<Named>): Feed => {
    if (names.includes(name)) return feeds[names.indexOf(name)];
    const advice = didYouMean(name, names) || '; feeds are declared in the settings file, and GET /v1/feeds lists them';
    throw new BytelaneError('NOT_FOUND', `there is no feed ${quote(name)}${advice}`);
  };

  app.get('/feeds', UNLISTED, () => feeds.map((feed) => feed.summary));

  for (const [path, answer] of [
    ['/feeds/:name', publishBody],
    ['/feeds/:name/send', sendBody],
  ] as const) {
    app.post<Named>(path, UNLISTED, (request, reply) => {
      const feed = feedOf(request);
      const exchange = new Exchange(feed.service, request, reply);
      answer(feed, exchange).catch((error: unknown) => exchange.fail(error));
    });
  }

  app.get<Named>('/feeds/:name', { ...UNLISTED, exposeHeadRoute: false }, (request, reply) => {
    if (isUpgrade(request)) {
      upgrade(request, reply, (channel) => subscribeChannel(feedOf(request), request, channel));
      return;
    }
    const feed = feedOf(request);
    const exchange = new Exchange(feed.service, request, reply);
    try {
      subscribeExchange(feed, exchange);
    } catch (error) {
      void exchange.fail(error);
    }
  });
}
