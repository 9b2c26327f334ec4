import { Gather } from '../../bytes/gather.js';
import { type Framing, paddingAfter } from '../../framing/framing.js';
import { indexOfMarker } from '../../framing/kinds/delimiter.js';
import { splitterFor } from '../../framing/kinds/index.js';
import type { ItemReader } from '../../jobs/items/reader.js';
import type { Found } from '../../jobs/items/source.js';
import { lengthOf } from '../../layout/index.js';
import type { DeviceFormat } from './format.js';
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

function streamReader(format: DeviceFormat, damage: Damage): LineReader {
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
function messageReader(format: DeviceFormat, damage: Damage): LineReader {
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

/** Where the bad frame lies in bytes that follow a good one. If the framing cannot tell, it is their first byte. */
function badFrameIn(bytes: Uint8Array, framing: Framing | undefined): [start: number, end: number] {
  if (framing?.marker) {
    const start = framing.stuffing ? bytes.findIndex((byte) => byte !== framing.stuffing?.flag) : 0;
    const end = indexOfMarker(bytes, framing.marker, Math.max(0, start));
    return [0, end < 0 ? bytes.length : end + framing.marker.length];
  }
  // Such a search fails only when it has read these bytes far too often.
  if (framing?.kind === 'layout' && framing.resync) return [0, bytes.length];
  if (!framing || framing.kind === 'layout') return [0, 1];
  const splitter = splitterFor(framing, {});
  splitter.push(bytes);
  try {
    if (!splitter.next()) return [0, 1];
  } catch {
    return [0, 1];
  }
  const { origin, frameStart, frameEnd } = splitter;
  return [origin + frameStart, origin + frameEnd + paddingAfter(frameEnd - frameStart, framing.align)];
}

/** After a fault it starts afresh, behind the bad frame. */
class EndlessReader implements LineReader {
  readonly #format: DeviceFormat;
  readonly #damage: Damage;
  #reader: ItemReader;
  /** The last of the bytes that the reader has been given: at least those that it has not made sense of. */
  readonly #unread = new Gather();
  /** Input offsets: the end of those bytes, and that of the last good frame, whose padding may be yet to come. */
  #given = 0;
  #goodEnd = 0;

  constructor(format: DeviceFormat, damage: Damage) {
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
      const [reader, chunk] = [this.#reader, rest];
      this.#unread.add(chunk);
      this.#given += chunk.length;
      try {
        for (const found of reportingSkips(reader, () => reader.push(chunk), this.#damage)) {
          if (found) this.#goodEnd = this.#endOf(found);
          isSearching &&= !found;
          yield found;
        }
        this.#keepLast(reader.held);
        return;
      } catch (error) {
        if (!isSearching) this.#damage.fault(error, peer);
        isSearching = true;
        this.#keepLast(this.#given - this.#goodEnd);
        const unread = this.#unread.take();
        const [start, end] = badFrameIn(unread, this.#format.framing);
        this.#restart(end - start, Math.max(0, end - unread.length));
        rest = unread.subarray(end);
      }
    }
  }

  abandon(): void {
    this.#restart(this.held);
  }

  #restart(skipped: number, paddingToCome = 0): void {
    this.#damage.skipped(skipped);
    this.#unread.clear();
    this.#given = 0;
    this.#goodEnd = paddingToCome;
    this.#reader = this.#format.reader(paddingToCome);
  }

  #keepLast(length: number): void {
    if (length >= this.#unread.length) return;
    const unread = this.#unread.take();
    this.#unread.add(unread.subarray(unread.length - length));
  }

  /** The input offset behind its last frame. */
  #endOf(found: Found): number {
    const [start, end] = found.frameAt(lengthOf(found.batch) - 1);
    return found.origin + end + paddingAfter(end - start, this.#format.framing?.align ?? 1);
  }
}

export function lineReader(carries: Carriage, format: DeviceFormat, damage: Damage): LineReader {
  if (carries === 'endless') return new EndlessReader(format, damage);
  return (carries === 'stream' ? streamReader : messageReader)(format, damage);
}
