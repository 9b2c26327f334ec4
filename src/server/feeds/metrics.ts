import { Counter, Gauge, type Registry } from 'prom-client';
import type { FeedCounters } from '../../jobs/feed-options.js';
import type { Feed } from './feed.js';

const SERIES: Readonly<Record<keyof FeedCounters, readonly [name: string, help: string]>> = {
  items: ['items_total', 'Items handed to subscribers, from the sources of all replicas'],
  bytes: ['received_bytes_total', "Bytes from this replica's sources"],
  skipped: ['skipped_bytes_total', 'Bytes passed over by resync'],
  errors: ['errors_total', 'Connections, datagrams and bodies that were refused'],
  dropped: ['dropped_items_total', 'Good items that were lost, as when NATS was away'],
  slow: ['slow_subscribers_total', 'Subscribers closed for not keeping up'],
  gaps: ['gaps_total', 'Times that all subscribers were closed because items were missed'],
  subscribers: ['subscribers', 'Open subscriptions'],
  connections: ['connections', 'Open TCP connections with devices'],
};

/** The label is bounded, as only the settings can name a feed. */
export function addFeedMetrics(registry: Registry, feeds: readonly Feed[]): void {
  for (const key of Object.keys(SERIES) as (keyof FeedCounters)[]) {
    const [name, help] = SERIES[key];
    const collect = (): void => {
      series.reset();
      for (const { definition, counters } of feeds) series.inc({ feed: definition.name }, counters[key]);
    };
    const options = { name: `bytelane_feed_${name}`, help, labelNames: ['feed'], registers: [registry], collect };
    const series: Counter | Gauge = name.endsWith('_total') ? new Counter(options) : new Gauge(options);
  }
}
