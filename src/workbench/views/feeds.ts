import { Client } from '../../client/client.js';
import { Endpoint } from '../../client/endpoint.js';
import { BytelaneError } from '../../errors.js';
import type { FeedSummary } from '../../jobs/feed-options.js';
import { amount, byId, el, showText } from '../dom.js';
import { LiveView } from './live.js';

const REFRESH_MS = 2000;
const PROBE_MS = 1000;

function isUnauthorized(error: unknown): boolean {
  return error instanceof BytelaneError && error.code === 'UNAUTHORIZED';
}

function countersOf({ items, subscribers, errors }: FeedSummary): string {
  return [
    amount(items, 'item'),
    amount(subscribers, 'subscriber'),
    ...(errors > 0 ? [amount(errors, 'error')] : []),
  ].join(' · ');
}

/** The server's feeds. */
export class FeedPanel {
  /** The feed to show when the panel opens. */
  chosen: string | undefined;
  readonly #root = new URL('.', location.href);
  readonly #live = new LiveView();
  readonly #list = byId('feed-list');
  readonly #buttons = new Map<string, HTMLElement>();
  #token: string | undefined;
  #visit: AbortController | undefined;

  constructor() {
    byId('token-form').addEventListener('submit', (event) => {
      event.preventDefault();
      this.#token = byId<HTMLInputElement>('token').value.trim();
      void this.open();
    });
  }

  async open(): Promise<void> {
    this.close();
    this.#visit = new AbortController();
    const { signal } = this.#visit;
    showText(byId('feeds-mistake'), undefined);
    try {
      const client = new Client(this.#root, { token: this.#token });
      const feeds = await client.feeds({ signal });
      this.#showList(feeds);
      // A failed refresh leaves the old counts: the subscription itself reports an outage.
      const refresh = (): Promise<void> =>
        client.feeds({ signal }).then(
          (latest) => this.#showCounters(latest),
          () => undefined,
        );
      const timer = setInterval(refresh, REFRESH_MS);
      signal.addEventListener('abort', () => clearInterval(timer));
    } catch (error) {
      if (!signal.aborted) this.#report(error as Error);
    }
  }

  /** Whether the server refuses those who have no token. */
  needsToken(): Promise<boolean> {
    return new Client(this.#root).feeds({ signal: AbortSignal.timeout(PROBE_MS) }).then(() => false, isUnauthorized);
  }

  close(): void {
    this.#visit?.abort();
    this.#live.stop();
  }

  #showList(feeds: readonly FeedSummary[]): void {
    const hadFocus = byId('token-form').contains(document.activeElement);
    byId('token-form').hidden = true;
    byId('feeds-empty').hidden = feeds.length > 0;
    this.#buttons.clear();
    for (const feed of feeds) {
      const source = el('code', '', feed.source ?? 'published by POST');
      const button = el('button', '', el('b', '', feed.name), source, el('code', '', feed.layout), el('small'));
      button.addEventListener('click', () => this.#choose(feed));
      this.#buttons.set(feed.name, button);
    }
    this.#list.replaceChildren(...this.#buttons.values());
    this.#showCounters(feeds);
    const chosen = feeds.find(({ name }) => name === this.chosen) ?? feeds[0];
    if (chosen) this.#choose(chosen);
    if (chosen && hadFocus) this.#buttons.get(chosen.name)?.focus();
  }

  #showCounters(feeds: readonly FeedSummary[]): void {
    for (const feed of feeds) this.#buttons.get(feed.name)?.lastElementChild?.replaceChildren(countersOf(feed));
  }

  #choose(feed: FeedSummary): void {
    this.chosen = feed.name;
    history.replaceState(null, '', `#feed=${feed.name}`);
    for (const [name, button] of this.#buttons) button.ariaPressed = String(name === feed.name);
    showText(byId('feeds-mistake'), undefined);
    this.#live.watch(new Endpoint(this.#root, this.#token), feed).catch((error) => this.#report(error));
  }

  #report(error: Error): void {
    showText(byId('feeds-mistake'), isUnauthorized(error) ? this.#token && 'That is not the token.' : error.message);
    if (!isUnauthorized(error)) return;
    byId('token-form').hidden = false;
    byId<HTMLInputElement>('token').select();
    byId('token').focus();
  }
}
