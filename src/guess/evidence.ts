// Guesses are ranked in bits: how much better the bytes can be predicted once one knows where frames start. The same
// byte of each frame makes a column, and a right guess lines up sync bytes, types, counters and high bytes. Each byte is
// predicted from the earlier ones of its column only, so on random input k bits come up once in 2^k guesses.

/** Evidence is taken from this much of the input. */
const STUDIED = 128 * 1024;
/** What it costs to say that a column is worth predicting. */
const COLUMN_COST = 2;
const HEAD_COLUMNS = 2048;
const TAIL_COLUMNS = 8;
/** So many pairs' worth of trust goes to a byte's own frequency, before that after its neighbour. */
const PAIR_PRIOR = 64;

/** The start of an input, and what is usual in it. */
export class Sample {
  readonly bytes: Uint8Array;
  /** Whether the input ends with these bytes. */
  readonly isWhole: boolean;
  /** For each byte that is studied, how likely it is to someone who knows nothing of frames. */
  readonly chance: Float32Array;
  /** The same in bits. */
  readonly surprise: Float32Array;
  /** The share of each value among those bytes. */
  readonly shares = new Float64Array(256);
  readonly #counts = new Int32Array(256);

  constructor(bytes: Uint8Array, isWhole: boolean) {
    this.bytes = bytes;
    this.isWhole = isWhole;
    const length = Math.min(bytes.length, STUDIED);
    const singles = new Int32Array(256);
    const pairs = new Int32Array(256 * 256);
    for (let at = 0; at < length; at++) {
      singles[bytes[at]]++;
      pairs[256 * (bytes[at - 1] ?? 0) + bytes[at]]++;
    }
    for (let value = 0; value < 256; value++) this.shares[value] = (singles[value] + 0.25) / (length + 64);
    // Without the neighbour, any guess that lands in runs of zeros would look good.
    this.chance = new Float32Array(length);
    this.surprise = new Float32Array(length);
    for (let at = 0; at < length; at++) {
      const [before, share] = [bytes[at - 1] ?? 0, this.shares[bytes[at]]];
      const afterNeighbour =
        (pairs[256 * before + bytes[at]] - 1 + PAIR_PRIOR * share) / (singles[before] + PAIR_PRIOR);
      this.chance[at] = Math.max(share, afterNeighbour);
      this.surprise[at] = -Math.log2(this.chance[at]);
    }
  }

  /** The bits saved on the byte at `shift` from each of these places; negative where it is not predictable. */
  columnBits(places: readonly number[], shift: number): number {
    const { bytes, chance } = this;
    const counts = this.#counts.fill(0);
    let [bits, odds, seen, novelty] = [0, 1, 0, 0.5];
    for (const place of places) {
      const at = place + shift;
      if (at < 0 || at >= chance.length) continue;
      const count = counts[bytes[at]]++;
      odds *= (count / chance[at] + novelty) / (seen++ + novelty);
      if (count === 0) novelty += 0.5;
      if (seen % 16 > 0) continue;
      bits += Math.log2(odds);
      odds = 1;
    }
    return bits + Math.log2(odds) - COLUMN_COST;
  }

  /** The bits saved by columns counted from each frame's start and end. No byte is in two of them. */
  frameBits({ starts, ends }: Frames): number {
    const studied = starts.filter((start) => start < this.chance.length);
    const tails = studied.map((start, frame) => Math.min(TAIL_COLUMNS, (ends[frame] - start) >> 2));
    const heads = studied.map((start, frame) => ends[frame] - start - tails[frame]);
    let bits = 0;
    const addColumns = (anchors: readonly number[], widths: readonly number[], most: number, step: 1 | -1): void => {
      let frames = studied.map((_, frame) => frame);
      let places: number[] = [];
      for (let column = 0, narrowest = 0; column < most; column++) {
        if (column >= narrowest) {
          frames = frames.filter((frame) => widths[frame] > column);
          if (frames.length < 2) return;
          places = frames.map((frame) => anchors[frame]);
          narrowest = frames.reduce((least, frame) => Math.min(least, widths[frame]), most);
        }
        // Among many columns some look good by chance, so later ones must save more.
        bits += Math.max(0, this.columnBits(places, step > 0 ? column : -1 - column) - Math.log2(1 + column));
      }
    };
    addColumns(starts, heads, HEAD_COLUMNS, 1);
    addColumns(ends, tails, TAIL_COLUMNS, -1);
    return bits;
  }

  /** The commonest byte at `shift` from these places, and its share of them. */
  commonest(places: readonly number[], shift: number): { value: number; share: number } {
    const counts = this.#counts.fill(0);
    const inside = places.filter((place) => place + shift >= 0 && place + shift < this.bytes.length);
    for (const place of inside) counts[this.bytes[place + shift]]++;
    const value = counts.indexOf(Math.max(...counts));
    return { value, share: counts[value] / Math.max(inside.length, 1) };
  }

  /**
   * Learns the columns at these shifts, and gives in bits how much a place looks like the others.
   */
  likeness(places: readonly number[], shifts: readonly number[]): (place: number) => number {
    const { bytes, shares } = this;
    const columns = shifts
      .filter((shift) => this.columnBits(places, shift) > places.length / 2)
      .map((shift) => {
        const counts = new Int32Array(256);
        for (const place of places) counts[bytes[place + shift]]++;
        const novelty = 0.5 + counts.filter((count) => count === 1).length;
        // The place that is asked about may be one of those learnt from, and must not vouch for itself.
        const odds = (count: number, value: number): number =>
          (Math.max(0, count - 1) / shares[value] + novelty) / (places.length + novelty);
        return { shift, bits: Float32Array.from(counts, (count, value) => Math.log2(odds(count, value))) };
      });
    return (place) => columns.reduce((sum, { shift, bits }) => sum + (bits[bytes[place + shift]] ?? 0), 0);
  }
}

/** Where frames lie in a sample, in order. */
export interface Frames {
  readonly starts: readonly number[];
  readonly ends: readonly number[];
}

/** The frames between each of these places and the next. */
export function framesBetween(places: readonly number[]): Frames {
  return { starts: places.slice(0, -1), ends: places.slice(1) };
}

/** A framing worth trying. */
export interface Candidate {
  readonly framing: string;
  readonly skip: number;
  /** What each frame proves beyond its columns, in bits: by a checksum, say. */
  readonly bitsEach?: number;
  /** And what the sample as a whole does. */
  readonly bits?: number;
  /** The share of its evidence that counts, which is less for an unlikely kind of framing. */
  readonly trust?: number;
  /** What speaks for it, for people. */
  readonly reasons: readonly string[];
}

/** Work that yields wherever it is good to pause. */
export type Search<Result> = Generator<undefined, Result, void>;
