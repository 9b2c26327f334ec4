import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { BufferPool } from '../bytes/pool.js';
import { ERRORS } from '../errors.js';
import type { Budget } from './budget.js';
import type { Clients } from './clients.js';
import type { Settings } from './settings.js';

/** What changes with every message is a plain number, which a scrape reads. */
export interface Totals {
  receivedBytes: number;
  sentBytes: number;
  items: number;
  frames: number;
  skippedBytes: number;
  skippedRows: number;
  webSockets: number;
}

/** The parts of the service that a scrape reads. */
interface Observed {
  readonly settings: Settings;
  readonly pool: BufferPool;
  readonly budget: Budget;
  readonly clients: Clients;
}

type Reading = readonly [name: string, help: string, read: (from: Observed & { totals: Totals }) => number];

const COUNTERS: readonly Reading[] = [
  ['received_bytes_total', 'Bytes of input, unpacked', ({ totals }) => totals.receivedBytes],
  ['sent_bytes_total', 'Bytes of output', ({ totals }) => totals.sentBytes],
  ['items_total', 'Items read by jobs', ({ totals }) => totals.items],
  ['frames_total', 'Frames read by jobs', ({ totals }) => totals.frames],
  ['skipped_bytes_total', 'Bytes passed over by resync', ({ totals }) => totals.skippedBytes],
  ['skipped_rows_total', 'Blank rows of CSV passed over', ({ totals }) => totals.skippedRows],
  ['pool_hits_total', 'Buffers reused from the pool', ({ pool }) => pool.stats.hits],
  ['pool_misses_total', 'Buffers that the pool had to allocate', ({ pool }) => pool.stats.misses],
];

const GAUGES: readonly Reading[] = [
  ['connections', 'Open connections', ({ clients }) => clients.sockets.size],
  ['connections_limit', 'The max-connections setting', ({ settings }) => settings.maxConnections],
  ['websockets', 'Open WebSockets', ({ totals }) => totals.webSockets],
  ['buffered_bytes', 'Bytes held for clients', ({ budget }) => budget.used],
  ['buffered_limit_bytes', 'The max-buffered setting', ({ budget }) => budget.limit],
  ['pool_outstanding_buffers', 'Pooled buffers in use', ({ pool }) => pool.stats.outstanding],
  ['pool_retained_bytes', 'Bytes that the pool keeps for reuse', ({ pool }) => pool.stats.retainedBytes],
];

/** No label takes its value from a request: routes are patterns, and codes come from the catalogue. */
export class Metrics {
  readonly registry: Registry = new Registry();
  readonly totals: Totals = {
    receivedBytes: 0,
    sentBytes: 0,
    items: 0,
    frames: 0,
    skippedBytes: 0,
    skippedRows: 0,
    webSockets: 0,
  };
  readonly requests: Counter<'route' | 'status'> = new Counter({
    name: 'bytelane_requests_total',
    help: 'Finished requests; status 101 is a WebSocket, and 499 a client that left',
    labelNames: ['route', 'status'],
    registers: [this.registry],
  });
  readonly latency: Histogram<'route'> = new Histogram({
    name: 'bytelane_request_duration_seconds',
    help: 'Time from the headers of an HTTP request to the end of its answer',
    labelNames: ['route'],
    buckets: [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 30],
    registers: [this.registry],
  });
  readonly errors: Counter<'code'> = new Counter({
    name: 'bytelane_errors_total',
    help: 'Faults, by code',
    labelNames: ['code'],
    registers: [this.registry],
  });

  constructor({ settings, pool, budget, clients }: Observed) {
    const observed = { settings, pool, budget, clients, totals: this.totals };
    const registers = [this.registry];
    for (const code of Object.keys(ERRORS)) this.errors.inc({ code }, 0);
    for (const [name, help, read] of COUNTERS) {
      const collect = (): void => {
        counter.reset();
        counter.inc(read(observed));
      };
      const counter = new Counter({ name: `bytelane_${name}`, help, registers, collect });
    }
    for (const [name, help, read] of GAUGES) {
      const collect = (): void => gauge.set(read(observed));
      const gauge = new Gauge({ name: `bytelane_${name}`, help, registers, collect });
    }
  }
}
