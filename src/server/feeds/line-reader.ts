import { Gather } from '../../bytes/gather.js';
import { paddingAfter } from '../../framing/syntax.js';
import type { ItemReader } from '../../jobs/items/reader.js';
import type { Found } from '../../jobs/items/source.js';
import { lengthOf } from '../../layout/values.js';
import type { Format } from './format.js';
import { type Reading, readWhole } from './publication.js';
import type { Arrival } from './sources/line.js';
import type { Carriage } from './sources/types.js';

/** Hears of the bad data after which reading goes on. */
export interface Damage {
  fault(error: unknown, peer: string): void;
  skipped(bytes: number): void;
}

/** Finds the items in what a line carries. */
export interface LineReader {
  /** Bytes of an item that has not all come. */
  readonly held: number;
  /** Yields the items before any fault. It throws only where the line must be closed. */
  read(arrival: Arrival): Reading;
  /** The device has ended its stream. */
  end?(): Reading;
  /** Gives up the item that has not all come. Without this, only closing the line does. */
  abandon?(): void;
}

function* reportingSkips(reader: ItemReader, read: () => Reading, damage: Damage): Reading {
  const before = reader.stats.skipped;
  try {
    yield* read();
  } finally {
    damage.skipped(reader.stats.skipped - before);
  }
}

function streamReader(format: Format, damage: Damage): LineReader {
  const reader = format.reader();
  return {
    get held(): number {
      return reader.held;
    },
    read: ({ bytes }) => reportingSkips(reader, () => reader.push(bytes), damage),
    end: () => reportingSkips(reader, () => reader.end(), damage),
  };
}

/** No frame spans two messages, as they may be lost or overtake one another. */
function messageReader(format: Format, damage: Damage): LineReader {
  return {
    held: 0,
    *read({ bytes, peer }: Arrival): Reading {
      const reader = format.reader();
      try {
        yield* reportingSkips(reader, () => readWhole(reader, bytes), damage);
      } catch (error) {
        damage.fault(error, peer);
      }
    },
  };
}

/** After a fault it starts afresh: behind the bad frame where the framing tells its end, and otherwise a byte on. */
class EndlessReader implements LineReader {
  readonly #format: Format;
  readonly #damage: Damage;
  #reader: ItemReader;
  /** What the reader has been given since the last good frame, and the input offset at which that ends. */
  readonly #unread = new Gather();
  #given = 0;

  constructor(format: Format, damage: Damage) {
    this.#format = format;
    this.#damage = damage;
    this.#reader = format.reader();
  }

  get held(): number {
    return this.#reader.held;
  }

  *read({ bytes, peer }: Arrival): Reading {
    // A search through noise meets a fault at every byte; only the first of them is news.
    let isSearching = false;
    for (let rest = bytes; rest.length > 0; yield undefined) {
      const reader = this.#reader;
      const chunk = rest;
      this.#unread.add(chunk);
      this.#given += chunk.length;
      try {
        for (const found of reportingSkips(reader, () => reader.push(chunk), this.#damage)) {
          if (found) this.#pass(found);
          isSearching &&= !found;
          yield found;
        }
        // With resync, the reader has searched all that it was given already.
        if (reader.held === 0 || this.#format.framing?.resync) this.#unread.clear();
        return;
      } catch (error) {
        if (!isSearching) this.#damage.fault(error, peer);
        isSearching = true;
        const unread = this.#unread.take();
        const bad = this.#format.framing?.resync ? unread.length : this.#badLength(unread);
        this.#restart(bad);
        rest = unread.subarray(bad);
      }
    }
  }

  abandon(): void {
    this.#restart(this.held);
  }

  #restart(skipped: number): void {
    this.#damage.skipped(skipped);
    this.#unread.clear();
    this.#given = 0;
    this.#reader = this.#format.reader(0);
  }

  #pass(found: Found): void {
    const left = Math.max(0, this.#given - this.#endOf(found, lengthOf(found.batch) - 1));
    const unread = this.#unread.take();
    this.#unread.add(unread.subarray(Math.max(0, unread.length - left)));
  }

  #endOf(found: Found, index: number): number {
    const [start, end] = found.frameAt(index);
    return found.origin + end + paddingAfter(end - start, this.#format.framing?.align ?? 1);
  }

  #badLength(bytes: Uint8Array): number {
    try {
      for (const found of this.#format.frameReader()?.push(bytes) ?? []) if (found) return this.#endOf(found, 0);
    } catch {
      // The frame itself is bad.
    }
    return Math.min(1, bytes.length);
  }
}

export function lineReader(carries: Carriage, format: Format, damage: Damage): LineReader {
  if (carries === 'endless') return new EndlessReader(format, damage);
  return (carries === 'stream' ? streamReader : messageReader)(format, damage);
}
