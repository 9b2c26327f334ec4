import type { FastifyBaseLogger } from 'fastify';
import type { FeedCounters } from '../../../jobs/feed-options.js';
import type { Found } from '../../../jobs/items/source.js';
import type { Service } from '../../service.js';
import type { Address, Definition } from '../definition.js';

/** A feed, as its source sees it. */
export interface Intake {
  readonly definition: Definition;
  readonly service: Service;
  readonly log: FastifyBaseLogger;
  readonly counters: FeedCounters;
  /** Publishes good items. Resolves when they have been written for the subscribers, or dropped. */
  offer(founds: readonly Found[]): Promise<void>;
  /** Gives up good items, and closes the subscribers who would miss them. */
  drop(founds: readonly Found[], reason: string): void;
  /** Counts and logs a fault of which the device cannot be told. */
  refused(error: unknown, peer: string): void;
}

export interface Source {
  /** Once it listens, with the port that it got. */
  readonly address: Address;
  /** For a source that devices come to. Every replica listens. */
  listen?(): Promise<void>;
  /** For a source that goes to its device, which only the leading replica may do. */
  lead?(leading: boolean): void;
  stop(): void;
}

/** Devices may be quiet for long, so only the network can tell whether one is still there. */
export const KEEP_ALIVE = { keepAlive: true, keepAliveInitialDelay: 15_000 } as const;
