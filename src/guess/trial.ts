import { MAX_MESSAGE } from '../bytes/limits.js';
import { BytelaneError } from '../errors.js';
import type { Framing } from '../framing/framing.js';
import { ItemReader } from '../jobs/items/reader.js';
import type { Found } from '../jobs/items/source.js';
import { Chosen, lengthOf, type Node, Packed } from '../layout/index.js';
import type { Frames, Search } from './evidence.js';

/** What `decode` makes of some bytes. */
export interface Trial extends Frames {
  /** Bytes in frames, with their padding and idle flags. */
  readonly covered: number;
  /** Bytes that `resync` passed over. */
  readonly skipped: number;
  /** Items whose `switch` took a branch of plain bytes, as protocols do for messages that they do not know. */
  readonly unknown: number;
  /** All is sound; or all but a last frame that is cut off; or there is another fault. */
  readonly ending: 'sound' | 'cut' | 'fault';
}

function isUnknown(item: unknown): boolean {
  const isRow = typeof item === 'object' && item !== null && !ArrayBuffer.isView(item);
  return isRow && Object.values(item).some((value) => value instanceof Chosen && value.shape.kind === 'bytes');
}

/** Reads the bytes as `decode` would. Unless they are the `whole` input, a last partial frame is left waiting. */
export function* tryOn(
  bytes: Uint8Array,
  isWhole: boolean,
  item: Node,
  framing: Framing | undefined,
  skip: number,
): Search<Trial> {
  const reader = new ItemReader(item, framing, { maxMessage: MAX_MESSAGE, skip });
  const starts: number[] = [];
  const ends: number[] = [];
  let skipped = 0;
  let unknown = 0;
  function* note(founds: Iterable<Found | undefined>): Search<void> {
    for (const found of founds) {
      for (let index = 0; found && index < lengthOf(found.batch); index++) {
        const [start, end] = found.frameAt(index);
        skipped += framing?.resync ? found.origin + start - (ends.at(-1) ?? skip) : 0;
        starts.push(found.origin + start);
        ends.push(found.origin + end);
      }
      if (found && !(found.batch instanceof Packed)) unknown += found.batch.items.filter(isUnknown).length;
      yield;
    }
  }
  let ending: Trial['ending'] = 'fault';
  try {
    yield* note(reader.push(bytes));
    ending = 'cut';
    if (isWhole) yield* note(reader.end());
    ending = 'sound';
  } catch (error) {
    if (!(error instanceof BytelaneError)) throw error;
    if (error.code !== 'TRUNCATED') ending = 'fault';
  }
  return {
    starts,
    ends,
    ending,
    unknown,
    covered: (ends.at(-1) ?? skip) - skip - skipped,
    skipped: reader.stats.skipped,
  };
}
