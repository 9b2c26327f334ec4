import type { FastifyInstance } from 'fastify';
import type { Service } from '../service.js';
import type { Upgrade } from '../websocket/upgrade.js';
import { readDefinitions } from './definition.js';
import { Feed } from './feed.js';
import { addFeedMetrics } from './metrics.js';
import { NatsLink } from './nats/link.js';
import { addFeedRoutes } from './routes.js';

async function drained(feeds: readonly Feed[]): Promise<void> {
  await Promise.all(feeds.map((feed) => feed.drained));
}

function linkReplicas(app: FastifyInstance, service: Service, url: string, feeds: readonly Feed[]): void {
  const link = new NatsLink(url, app.log);
  for (const { definition, topic } of feeds) if (topic) link.add(definition.name, topic);
  service.readiness.push(() => link.trouble && `${link.trouble}, so feeds are down`);
  app.addHook('onReady', () => link.start());
  // Not sooner, as a POST that is under way at shutdown still needs it.
  app.addHook('onClose', () => drained(feeds).then(() => link.close()));
}

/** Opens the feeds of the settings with the app, and adds their routes. They stop with the service's other clients. */
export function addFeeds(app: FastifyInstance, service: Service, upgrade: Upgrade): void {
  const { settings, context, metrics } = service;
  const feeds = readDefinitions(settings.feeds, context).map((definition) => new Feed(definition, service, app.log));
  if (settings.nats === undefined) app.addHook('onClose', () => drained(feeds));
  else linkReplicas(app, service, settings.nats, feeds);
  app.addHook('onReady', async () => {
    for (const feed of feeds) await feed.start();
  });
  addFeedMetrics(metrics.registry, feeds);
  addFeedRoutes(app, feeds, upgrade);
}
