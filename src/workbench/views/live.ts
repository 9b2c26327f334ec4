import type { Endpoint } from '../../client/endpoint.js';
import { follow } from '../../client/follow.js';
import type { FeedSummary } from '../../jobs/feed-options.js';
import { Selection } from '../../jobs/items/selection.js';
import { parseLayout, preambleOf } from '../../layout/index.js';
import { amount, byId } from '../dom.js';
import { LiveItems, type Snapshot } from '../model/live.js';
import { pointsOf, type Series } from '../model/series.js';
import { Slices } from '../slices.js';
import { Plot } from './plot.js';
import { Table } from './table.js';

const DRAW_MS = 100;

/** A live table and plot of one feed. */
export class LiveView {
  readonly #table = new Table(byId('feed-values'));
  readonly #plot = new Plot(byId('feed-plot'));
  readonly #pause = byId('feed-pause');
  readonly #slices = new Slices();
  #watching: AbortController | undefined;

  constructor() {
    this.#pause.addEventListener('click', () => this.#setPaused(this.#pause.ariaPressed !== 'true'));
  }

  /** Settles when it is stopped, and rejects if the server will not go on. */
  async watch(endpoint: Endpoint, feed: FeedSummary): Promise<void> {
    this.stop();
    this.#watching = new AbortController();
    const { signal } = this.#watching;
    const { name } = feed;
    const item = parseLayout(feed.layout, feed);
    const { shape } = new Selection(item, { unroll: preambleOf(item).settings.unroll, stamp: feed.stamp });
    const items = new LiveItems(shape);
    let state = 'connecting';
    let drawn = -1;
    const draw = (): void => {
      const isPaused = this.#pause.ariaPressed === 'true';
      byId('feed-summary').textContent =
        `${name} · ${isPaused ? 'paused' : state} · ${amount(items.received, 'item')} received`;
      if (isPaused || drawn === items.received) return;
      drawn = items.received;
      this.#draw(items.snapshot());
    };
    const timer = setInterval(draw, DRAW_MS);
    signal.addEventListener('abort', () => clearInterval(timer));
    this.#pause.hidden = false;
    const following = {
      signal,
      onOpen(): void {
        state = 'live';
      },
      onClose({ message }: Error): void {
        state = 'reconnecting';
        byId('feed-gap').textContent = `Items may be missing before item ${items.received}: ${message}`;
      },
    };
    try {
      for await (const message of follow(endpoint, name, { to: 'json' }, following)) items.add(message as string);
    } catch (error) {
      state = 'closed';
      if (!signal.aborted) throw error;
    }
  }

  stop(): void {
    this.#watching?.abort();
    this.#slices.stop();
    this.#table.show(undefined);
    this.#plot.clear();
    this.#setPaused(false);
    this.#pause.hidden = true;
    for (const id of ['feed-summary', 'feed-gap', 'feed-plot-note']) byId(id).textContent = '';
  }

  #setPaused(paused: boolean): void {
    this.#pause.ariaPressed = String(paused);
    this.#pause.textContent = paused ? 'Resume' : 'Pause';
  }

  #draw(snapshot: Snapshot): void {
    const series = snapshot.series();
    this.#table.show(snapshot);
    this.#table.reveal({ item: snapshot.count - 1, column: -1 });
    if (series) void this.#slices.run(this.#drawPlot(series, snapshot.first));
    else byId('feed-plot-note').textContent = snapshot.count > 0 ? 'no numbers to plot' : 'waiting for items';
  }

  *#drawPlot(series: Series, first: number): Generator<void> {
    const { length, within } = series;
    const points = yield* pointsOf(series, 0, length);
    this.#plot.show(series, within ? points : { ...points, records: points.records.map((record) => first + record) });
    byId('feed-plot-note').textContent = within ? `item ${within.row}` : `the last ${amount(length, 'item')}`;
  }
}
