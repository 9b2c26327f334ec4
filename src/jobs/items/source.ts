import { STEP } from '../../bytes/limits.js';
import type { Locator } from '../../framing/stuffing/types.js';
import type { Batch, Node, Read } from '../../layout/index.js';
import type { RunStats } from '../run.js';
import type { LaneMaker } from './fast.js';

/** Checked items, with the bytes that they came from. */
export interface Found {
  readonly batch: Batch;
  /** The number of its first item. */
  readonly first: number;
  /** The input, as it was sent. */
  readonly bytes: Uint8Array;
  /** The input offset of `bytes[0]`. */
  readonly origin: number;
  /** The same as `bytes`, unless the framing has stuffing. */
  readonly payloads: Uint8Array;
  /** Where an item lies in `payloads`. */
  itemAt(index: number): readonly [start: number, end: number];
  /** Where its frame lies in `bytes`, without padding. Without framing, the same as the item. */
  frameAt(index: number): readonly [start: number, end: number];
  /** The way from an index of `payloads`, within that item, to the input offset of its byte. */
  offsetsAt(index: number): Locator;
}

export interface SourceOptions {
  readonly maxMessage: number;
  /** The input offset of the first byte. */
  readonly origin: number;
  /** The most items to read. */
  readonly count: number;
  readonly keepsStored?: boolean;
  /** For `decode`. Items that take the lane are counted, but never found. */
  readonly laneFor?: LaneMaker;
  /** Makes the reader of items that do not stay in bytes. Default: a job's. */
  readonly readerOf?: (item: Node) => Read;
}

export interface ItemSource {
  readonly stats: RunStats;
  readonly held: number;
  push(chunk: Uint8Array): Iterable<Found | undefined>;
  endMessage?(): Iterable<Found | undefined>;
  end(): Iterable<Found | undefined>;
}

export function placeIn(found: Found, index: number): { item: number; offset: number } {
  return { item: found.first + index, offset: found.origin + found.frameAt(index)[0] };
}

/** A batch of values ends at this weight, so that it takes little memory and time. */
export const LOOSE_WEIGHT = 8192;

/** How many fixed-size items make a batch. */
export function recordsInBatch(item: Node): number {
  return Math.max(1, Math.floor(STEP / Math.max(item.minSize, item.weight)));
}
