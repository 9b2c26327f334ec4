import type { FastifyBaseLogger } from 'fastify';
import { BytelaneError } from '../../errors.js';
import type { FeedCounters, FeedSummary } from '../../jobs/feed-options.js';
import type { Found } from '../../jobs/items/source.js';
import { lengthOf } from '../../layout/index.js';
import { Account } from '../budget.js';
import type { Client } from '../clients.js';
import type { Service } from '../service.js';
import { Audience } from './audience.js';
import type { Command } from './commands.js';
import type { Definition } from './definition.js';
import { deviceAway } from './dialogue.js';
import { fingerprint } from './fingerprint.js';
import { waitsForHangUp } from './format.js';
import { Holder } from './holder.js';
import type { Damage } from './line-reader.js';
import { zeroCounters } from './metrics.js';
import { Relay } from './nats/relay.js';
import { Topic } from './nats/topic.js';
import { fromItems, fromReplica, type Publication } from './publication.js';
import { Reception } from './reception.js';

/** Joins a feed's source to its subscribers: directly, or through NATS where there are replicas. */
export class Feed implements Client, Damage {
  readonly definition: Definition;
  readonly service: Service;
  readonly log: FastifyBaseLogger;
  readonly audience: Audience;
  readonly topic: Topic | undefined;
  readonly counters: FeedCounters = zeroCounters();
  /** After a shutdown has begun, resolves when all that the source had sent is published. */
  drained: Promise<void> | undefined;
  readonly #reception: Reception | undefined;
  readonly #holder: Holder | undefined;
  readonly #relay: Relay | undefined;
  /** For each kind of warning: when it was last logged, and how many were left out since. */
  readonly #warnings = new Map<string, { at: number; omitted: number }>();

  constructor(definition: Definition, service: Service, log: FastifyBaseLogger) {
    const { source } = definition;
    this.definition = definition;
    this.service = service;
    this.log = log.child({ feed: definition.name });
    this.audience = new Audience(definition, service, this.counters);
    this.#reception = source && 'listen' in source ? new Reception(source, this) : undefined;
    this.#holder = source && 'dial' in source ? new Holder(source, this) : undefined;
    this.topic = service.settings.nats === undefined ? undefined : this.#makeTopic();
    this.#relay = this.topic && new Relay(this.topic, (command) => this.#sendHere(command));
  }

  get summary(): FeedSummary {
    const { name, source, written } = this.definition;
    return { name, source: source?.url ?? null, ...written, ...this.counters };
  }

  async start(): Promise<void> {
    const { name, source, commands } = this.definition;
    this.service.clients.watch(this);
    await (this.#reception ?? this.#holder)?.start().catch((error: Error) => {
      error.message = `feed ${name}: ${error.message}`;
      throw error;
    });
    if (source && waitsForHangUp(this.definition, source)) {
      this.log.warn('an item of this feed ends only when its device disconnects; give it a framing, such as u32');
    }
    if (commands && this.service.settings.token === undefined) {
      this.log.warn('anyone who can reach the server may send commands to this device; set a token');
    }
    this.log.info({ source: source?.url }, 'feed is open');
  }

  /** Throws BUSY while items could not reach all subscribers. */
  checkOpen(): void {
    if (this.topic?.connected === false) throw new BytelaneError('BUSY', 'NATS cannot be reached; retry shortly');
  }

  async publish(publication: Publication): Promise<void> {
    if (this.topic) await this.topic.publish(publication.bytes());
    await this.audience.deliver(publication);
  }

  /** Publishes a device's items. Resolves when they have been written for the subscribers, or dropped. */
  offer(founds: readonly Found[], time: number): Promise<void> {
    // A device cannot be asked to retry.
    return this.publish(fromItems(this.definition, founds, time)).catch(() => this.drop(founds, 'NATS was lost'));
  }

  /** Gives up good items, and closes the subscribers who would miss them. */
  drop(founds: readonly Found[], reason: string): void {
    for (const { batch } of founds) this.counters.dropped += lengthOf(batch);
    if (founds.length > 0) this.gap(reason);
  }

  /** This replica's source has or may have lost items. Closes the subscribers of all replicas. */
  gap(reason: string): void {
    this.topic?.markGap(reason);
    // At a shutdown our own are about to be closed, and told so.
    if (!this.drained || this.topic?.connected === false) this.#miss(reason);
  }

  /** Resolves when it is written to the device, by whichever replica holds that. */
  send(command: Command): Promise<void> {
    this.checkOpen();
    return this.#relay && !this.topic?.leading ? this.#relay.ask(command) : this.#sendHere(command);
  }

  /** Counts and logs a fault of which the device cannot be told. */
  fault(error: unknown, peer: string): void {
    this.counters.errors++;
    if (!(error instanceof BytelaneError)) {
      this.warn({ err: error, peer }, 'a source failed');
      return;
    }
    // The detail may quote the input, so it is never logged.
    const { code, title, item, path, offset } = error;
    this.service.metrics.errors.inc({ code });
    this.warn({ peer, code, item, path, offset }, `a source was refused: ${title}`);
  }

  skipped(bytes: number): void {
    this.counters.skipped += bytes;
    if (bytes > 0 && this.definition.framing?.resync) this.warn({ bytes }, 'bytes of no good frame were passed over');
  }

  /** Each message about once a second at most, as anyone who can reach a source can cause one. */
  warn(facts: object, message: string): void {
    const { now } = this.service.clients;
    const last = this.#warnings.get(message);
    if (last && now - last.at < 1000) {
      last.omitted++;
      return;
    }
    this.log.warn({ ...facts, omitted: last?.omitted || undefined }, message);
    this.#warnings.set(message, { at: now, omitted: 0 });
  }

  check(): void {
    this.audience.sweep();
  }

  shutDown(): void {
    this.drained = (this.#reception ?? this.#holder)?.stop() ?? Promise.resolve();
    this.audience.lastPublication = this.drained;
  }

  cutOff(): void {}

  async #sendHere(command: Command): Promise<void> {
    // Another replica's settings open nothing here.
    if (!this.#holder || !this.definition.commands) throw deviceAway();
    await this.#holder.send(command);
  }

  #miss(reason: string): void {
    this.warn({ reason }, 'items were or may have been missed');
    this.audience.gap(reason);
  }

  #makeTopic(): Topic {
    const account = new Account(this.service.budget);
    const receive = (bytes: Uint8Array): void => {
      if (account.overdrawn) {
        this.#miss('there was no room for items from another replica (max-buffered)');
        return;
      }
      account.add(bytes.length);
      void this.audience.deliver(fromReplica(this.definition, bytes)).then(() => account.add(-bytes.length));
    };
    return new Topic(fingerprint(this.definition), account, {
      receive,
      gap: (reason) => this.#miss(reason),
      lead: (leading) => this.#holder?.lead(leading),
      note: (note, sender) => this.#relay?.hear(note, sender),
    });
  }
}
