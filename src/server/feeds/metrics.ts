import { Counter, Gauge, type Registry } from 'prom-client';
import type { FeedCounters } from '../../jobs/feed-options.js';
import type { Feed } from './feed.js';

const SERIES: Readonly<Record<keyof FeedCounters, readonly [name: string, help: string]>> = {
  items: ['items_total', 'Items handed to subscribers, from the sources of all replicas'],
  bytes: ['received_bytes_total', "Bytes from this replica's sources"],
  skipped: ['skipped_bytes_total', 'Bytes that belonged to no good frame'],
  errors: ['errors_total', 'Faults in what devices and publishers sent'],
  dropped: ['dropped_items_total', 'Good items that were lost, as when NATS was away'],
  slow: ['slow_subscribers_total', 'Subscribers closed for not keeping up'],
  gaps: ['gaps_total', 'Times that all subscribers were closed because items were missed'],
  subscribers: ['subscribers', 'Open subscriptions'],
  connections: ['connections', 'Open connections, ports and subscriptions to devices'],
  sent: ['sent_commands_total', 'Commands and polls written to the device'],
  timeouts: ['poll_timeouts_total', 'Polls that had no answer in time'],
};

export function zeroCounters(): FeedCounters {
  return Object.fromEntries(Object.keys(SERIES).map((key) => [key, 0])) as Record<keyof FeedCounters, number>;
}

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
