import { createHash } from 'node:crypto';
import type { FastifyBaseLogger } from 'fastify';
import { BytelaneError } from '../../errors.js';
import type { FeedCounters, FeedSummary } from '../../jobs/feed-options.js';
import type { Found } from '../../jobs/items/source.js';
import { lengthOf } from '../../layout/values.js';
import { Account } from '../budget.js';
import type { Client } from '../clients.js';
import type { Service } from '../service.js';
import { Audience } from './audience.js';
import { type Definition, spellAddress, waitsForHangUp } from './definition.js';
import { Topic } from './nats/topic.js';
import { fromBytes, fromItems, type Publication } from './publication.js';
import { sourceAt } from './sources/index.js';
import type { Intake, Source } from './sources/types.js';

/** Equal for definitions that read bytes alike, however they are spelled. The limit on a frame may differ. */
function fingerprint({ item, framing }: Definition): number {
  const text = JSON.stringify([item, { ...framing, max: 0 }], (_key, value: unknown) => {
    if (value instanceof Map) return [...value];
    return typeof value === 'bigint' ? String(value) : value;
  });
  return createHash('sha256').update(text).digest().readUInt32BE();
}

/** Joins a feed's source to its subscribers: directly, or through NATS where there are replicas. */
export class Feed implements Client, Intake {
  readonly definition: Definition;
  readonly service: Service;
  readonly log: FastifyBaseLogger;
  readonly audience: Audience;
  readonly topic: Topic | undefined;
  readonly counters: FeedCounters = {
    items: 0,
    bytes: 0,
    skipped: 0,
    errors: 0,
    dropped: 0,
    slow: 0,
    gaps: 0,
    subscribers: 0,
    connections: 0,
  };
  readonly #source: Source | undefined;
  #lastWarning = -1;

  constructor(definition: Definition, service: Service, log: FastifyBaseLogger) {
    this.definition = definition;
    this.service = service;
    this.log = log.child({ feed: definition.name });
    this.audience = new Audience(definition, service, this.counters);
    this.#source = definition.address && sourceAt(definition.address, this);
    this.topic = service.settings.nats === undefined ? undefined : this.#makeTopic();
  }

  get summary(): FeedSummary {
    const { name, written } = this.definition;
    return { name, source: this.#source ? spellAddress(this.#source.address) : null, ...written, ...this.counters };
  }

  async start(): Promise<void> {
    this.service.clients.watch(this);
    await this.#source?.listen?.().catch((error: Error) => {
      error.message = `feed ${this.definition.name}: ${error.message}`;
      throw error;
    });
    if (waitsForHangUp(this.definition)) {
      this.log.warn('an item of this feed ends only when its device disconnects; give it a framing, such as u32');
    }
    if (!this.topic) this.#source?.lead?.(true);
    this.log.info({ source: this.summary.source ?? undefined }, 'feed is open');
  }

  /** Throws BUSY while items could not reach all subscribers. */
  checkOpen(): void {
    if (this.topic?.connected === false) throw new BytelaneError('BUSY', 'NATS cannot be reached; retry shortly');
  }

  async publish(publication: Publication): Promise<void> {
    if (this.topic) await this.topic.publish(publication.bytes());
    await this.audience.deliver(publication);
  }

  async offer(founds: readonly Found[]): Promise<void> {
    if (founds.length === 0) return;
    // A device cannot be asked to retry.
    await this.publish(fromItems(this.definition, founds)).catch(() => this.drop(founds, 'NATS was lost'));
  }

  drop(founds: readonly Found[], reason: string): void {
    for (const { batch } of founds) this.counters.dropped += lengthOf(batch);
    this.topic?.markGap();
    this.audience.gap(reason);
  }

  refused(error: unknown, peer: string): void {
    this.counters.errors++;
    if (!(error instanceof BytelaneError)) {
      this.log.error({ err: error, peer }, 'a source failed');
      return;
    }
    // The detail may quote the input, so it is never logged.
    const { code, title, item, path, offset } = error;
    this.service.metrics.errors.inc({ code });
    this.#warn({ peer, code, item, path, offset }, `a source was refused: ${title}`);
  }

  check(): void {
    this.audience.sweep();
  }

  shutDown(): void {
    this.#source?.stop();
    this.topic?.resign();
  }

  cutOff(): void {}

  #makeTopic(): Topic {
    const account = new Account(this.service.budget);
    const gap = (reason: string): void => {
      this.#warn({ reason }, 'items were missed');
      this.audience.gap(reason);
    };
    const receive = (bytes: Uint8Array): void => {
      if (account.overdrawn) {
        gap('there was no room for items from another replica (max-buffered)');
        return;
      }
      account.add(bytes.length);
      void this.audience.deliver(fromBytes(this.definition, bytes)).then(() => account.add(-bytes.length));
    };
    return new Topic({
      definition: fingerprint(this.definition),
      candidate: this.#source?.lead !== undefined,
      account,
      listener: { receive, gap, lead: (leading) => this.#source?.lead?.(leading) },
    });
  }

  /** About once a second at most, as anyone who can reach a source can cause one. */
  #warn(facts: object, message: string): void {
    const { now } = this.service.clients;
    if (now !== this.#lastWarning) this.log.warn(facts, message);
    this.#lastWarning = now;
  }
}
