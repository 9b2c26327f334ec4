import type { Declarations, OptionsOf } from './declare.js';
import { JOB_OPTIONS, type LAYOUT_OPTIONS } from './options.js';

/** What a feed's subscriber may ask for. The server, the client and `bytelane tail` share it. */
export const SUBSCRIBE_OPTIONS = {
  to: {
    type: ['json', 'ndjson', 'csv', 'list', 'arrow', 'raw'],
    description: 'How the items are written (default: ndjson; for a plain WebSocket, json)',
  },
  branch: JOB_OPTIONS.decode.branch,
  pick: JOB_OPTIONS.decode.pick,
  where: JOB_OPTIONS.decode.where,
} as const satisfies Declarations;

/** Counted by one replica since it started. */
export interface FeedCounters {
  /** Items handed to the feed's subscribers, from the sources of all replicas. */
  items: number;
  /** Bytes from this replica's sources. */
  bytes: number;
  /** Bytes that belonged to no good frame. */
  skipped: number;
  /** Faults in what devices and publishers sent. */
  errors: number;
  /** Good items that were lost, as when NATS was away. */
  dropped: number;
  /** Subscribers that were closed for not keeping up. */
  slow: number;
  /** Times that all subscribers were closed because items were missed. */
  gaps: number;
  /** Open now. */
  subscribers: number;
  /** Connections, ports and subscriptions to devices, open now. */
  connections: number;
  /** Commands and polls written to the device. */
  sent: number;
  /** Polls that had no answer in time. */
  timeouts: number;
}

/** All that it takes to decode a feed's raw frames. */
export type FeedFormat = OptionsOf<typeof LAYOUT_OPTIONS> & { readonly framing: string | null };

/** An entry of `GET /v1/feeds`. */
export interface FeedSummary extends FeedFormat, Readonly<FeedCounters> {
  readonly name: string;
  /** With the port that was bound, where the settings give 0. */
  readonly source: string | null;
  /** The field that is added to each item for its time of arrival. */
  readonly stamp?: string;
}
