// A length field leads to the next one: that lies `L × unit + gap` bytes on, wherever the frame around it starts. So the
// search needs only a field's type and the gap, and looks for chains whose links land on bytes that look alike.

import { varintEnd, varintValue } from '../bytes/varint.js';
import { placesOf, readDigits, readField } from '../framing/field.js';
import { paddingAfter } from '../framing/framing.js';
import { range } from './checksums.js';
import { framesBetween, type Sample, type Search } from './evidence.js';

export interface FieldType {
  /** As a framing starts. */
  readonly name: string;
  /** In bytes; the least, for a varint. */
  readonly size: number;
  /** Where its least significant byte lies. */
  readonly low: number;
  /** Its value, plus any bytes that the field has beyond `size`; -1 where there is none. */
  read(bytes: Uint8Array, at: number): number;
}

export interface Rule {
  readonly type: FieldType;
  readonly unit: number;
  readonly align: number;
  readonly gap: number;
}

export interface Chain {
  readonly rule: Rule;
  /** Where each field lies. The last is where one more would, and may be beyond the sample. */
  readonly places: readonly number[];
  readonly bits: number;
}

const LONGEST_FRAME = 2 ** 20;
const WIDEST_GAP = 44;
/** The first field lies within so many bytes, after a file's header or the rest of a frame. */
const LATEST_START = 4200;
/** A multiple of most sizes of value, so that what is aligned stays so. */
const CONTROL_SHIFT = 240;
const PLAIN_LINKS = 10;
const PLAIN_CHAINS = 32;
/** Chains are compared over so many bytes. */
const COMPARED = 40 * 1024;
const SCREENED = 80;
/** The bytes before a field that a quick look compares. */
const LOOK_BACK = 6;

function integer(size: number, order: 'be' | 'le'): FieldType {
  const places = placesOf(size, order);
  return {
    name: `u${8 * size}${size > 1 ? order : ''}`,
    size,
    low: places[size - 1],
    read: (bytes, at) => readField(bytes, at, places),
  };
}

function readVarint(bytes: Uint8Array, at: number): number {
  if (bytes[at] < 0x80) return bytes[at];
  const end = varintEnd(bytes, at, Math.min(bytes.length, at + 3));
  return end < 0 || bytes[end - 1] === 0 ? -1 : Number(varintValue(bytes, at)) + end - at - 1;
}

/** Where several fit the same frames, as when high bytes are zero, the earlier is likelier. */
export const FIELD_TYPES: readonly FieldType[] = [
  ...[6, 5, 4, 3, 2].map(
    (size): FieldType => ({
      name: `digits:${size}`,
      size,
      low: size - 1,
      read: (bytes, at) => readDigits(bytes, at, size),
    }),
  ),
  ...[8, 4].flatMap((size) => [integer(size, 'be'), integer(size, 'le')]),
  integer(3, 'be'),
  integer(2, 'be'),
  integer(2, 'le'),
  integer(3, 'le'),
  integer(1, 'be'),
  { name: 'varint', size: 1, low: 0, read: readVarint },
];

const STEPS = [
  { unit: 1, align: 1 },
  { unit: 2, align: 1 },
  { unit: 4, align: 1 },
  { unit: 1, align: 2 },
  { unit: 1, align: 4 },
];

function lengthAt({ bytes }: Sample, type: FieldType, at: number): number {
  const length = at >= 0 && at + type.size <= bytes.length ? type.read(bytes, at) : -1;
  return length > LONGEST_FRAME ? -1 : length;
}

/** How far the next field is, or 0 where this cannot be one. */
function stepFor({ type, unit, align, gap }: Rule, length: number): number {
  const size = length * unit + gap;
  return length < 0 || size < type.size ? 0 : size + paddingAfter(size, align);
}

export function stepAt(sample: Sample, rule: Rule, at: number): number {
  return stepFor(rule, lengthAt(sample, rule.type, at));
}

export function follow(sample: Sample, rule: Rule, start: number, limit: number): number[] {
  const places = [start];
  for (let at = start, step = 0; at < limit; at += step) {
    step = stepAt(sample, rule, at);
    if (step === 0) break;
    places.push(at + step);
  }
  return places;
}

/** The share of the sample's bytes in each eighth of their range. Lengths of one protocol are often of a size. */
function eighthsOf({ shares }: Sample): number[] {
  return range(0, 7).map((eighth) =>
    shares.subarray(32 * eighth, 32 * eighth + 32).reduce((sum, share) => sum + share),
  );
}

/** Finds the best start for each rule of one type, by a quick score that compares each link with the next. */
class Screen {
  readonly #sample: Sample;
  readonly #type: FieldType;
  readonly #lengths: Int32Array;
  readonly #starts: number[];
  readonly #eighthBits: number[];
  /** The score of the chain from each place on, which holds where its stamp is the current one. */
  readonly #scores: Float32Array;
  readonly #stamps: Int32Array;
  #stamp = 0;

  constructor(sample: Sample, type: FieldType) {
    const window = Math.min(sample.bytes.length, type.size === 1 ? 6 * 1024 : 14 * 1024);
    this.#sample = sample;
    this.#type = type;
    this.#lengths = new Int32Array(window);
    for (let at = 0; at < window; at++) this.#lengths[at] = lengthAt(sample, type, at);
    // Any byte is a one-byte length, and such chains soon run into the right one from any start.
    const latest = Math.min(window, type.size === 1 ? 600 : LATEST_START) - 1;
    this.#starts = range(0, latest).filter((at) => this.#lengths[at] > 0 && this.#lengths[at] < sample.bytes.length);
    this.#eighthBits = eighthsOf(sample).map((share) => -Math.log2(share));
    this.#scores = new Float32Array(window);
    this.#stamps = new Int32Array(window);
  }

  best(rule: Rule): { rule: Rule; start: number; score: number } {
    const [lengths, scores, stamps, stamp] = [this.#lengths, this.#scores, this.#stamps, ++this.#stamp];
    const best = { rule, start: 0, score: 0 };
    const path: number[] = [];
    for (const start of this.#starts) {
      let at = start;
      // Empty frames do occur, but a run of them is a run of zeros.
      for (let empties = 0; at < lengths.length && stamps[at] !== stamp && empties < 3; ) {
        const step = stepFor(rule, lengths[at]);
        if (step === 0) break;
        empties = lengths[at] === 0 ? empties + 1 : 0;
        path.push(at);
        at += step;
      }
      let score = at < lengths.length && stamps[at] === stamp ? scores[at] : 0;
      for (let place = path.pop(); place !== undefined; at = place, place = path.pop()) {
        score += this.#resemblance(place, at);
        scores[place] = score;
        stamps[place] = stamp;
      }
      if (score > best.score) Object.assign(best, { start, score });
    }
    return best;
  }

  #resemblance(one: number, next: number): number {
    const { bytes, surprise } = this.#sample;
    const { size, low } = this.#type;
    if (next + size >= surprise.length) return 0;
    // A link of the same length as the last says nothing for the field: strides are found elsewhere.
    const [length, nextLength] = [bytes[one + low], bytes[next + low]];
    let bits = (length ^ nextLength) < 32 ? this.#eighthBits[nextLength >> 5] - 1 : -1;
    const reach = Math.min(size + 1, next - one);
    for (let shift = Math.max(-LOOK_BACK, -one, reach - (next - one)); shift < reach; shift++) {
      if (bytes[one + shift] === bytes[next + shift]) bits += surprise[next + shift];
    }
    return bits;
  }
}

/** The bits saved by knowing roughly how large the lengths are, which a column learns too slowly for a short capture. */
export function magnitudeBits(sample: Sample, { type }: Rule, places: readonly number[]): number {
  const fields = places.filter((place) => place + type.size <= sample.chance.length);
  if (sample.commonest(fields, type.low).share > 0.5) return 0;
  const eighths = eighthsOf(sample);
  const bitsIn = (width: number): number => {
    const shares = range(0, 8 / width - 1).map((part) =>
      eighths.slice(part * width, (part + 1) * width).reduce((sum, share) => sum + share),
    );
    const counts = shares.map(() => 0);
    return fields.reduce((sum, place, seen) => {
      const part = Math.floor(sample.bytes[place + type.low] / (32 * width));
      return sum + Math.log2((counts[part]++ / shares[part] + 1) / (seen + 1));
    }, 0);
  };
  return Math.max(0, Math.max(bitsIn(1), bitsIn(4)) - Math.max(0, sample.columnBits(fields, type.low)));
}

/** A chain may have begun at a chance byte that led into it. This gives it the start whose links look most like it. */
export function withBestStart(sample: Sample, { rule, places, bits }: Chain): Chain {
  const anchor =
    places.findLast((place, index) => index <= places.length / 2 && (index < 2 || place < 3 * LATEST_START)) ?? 0;
  const fields = places.slice(0, -1);
  const likeness = sample.likeness(fields, range(-8, rule.type.size + 4));
  const steps = fields.map((place) => stepAt(sample, rule, place));
  const sizes = steps.toSorted((one, other) => one - other);
  const [least, most] = [sizes[sizes.length >> 5], sizes[sizes.length - 1 - (sizes.length >> 5)]];
  const margin = (most - least) / 4 + rule.unit;
  const highBytes = [-1, 1].filter(
    (shift) => fields.filter((place) => sample.bytes[place + shift] === 0).length > 0.9 * fields.length,
  );
  const lastPlace = follow(sample, rule, anchor, sample.bytes.length).at(-1);
  const scores = new Float32Array(anchor + 1).fill(Number.NEGATIVE_INFINITY);
  const links = new Int32Array(anchor + 1);
  scores[anchor] = 0;
  let start = anchor;
  for (let at = anchor - 1; at >= 0; at--) {
    const step = stepAt(sample, rule, at);
    if (step === 0 || !Number.isFinite(scores[at + step])) continue;
    scores[at] = scores[at + step] + likeness(at) + (step < least - margin || step > most + margin ? -5 : 1);
    const isWide = rule.type.size > 1 || highBytes.some((shift) => sample.bytes[at + shift] === 0);
    links[at] = isWide && step > rule.gap && step < 4 * most ? links[at + step] + 1 : 0;
    // A session may open with unusual frames. Wide fields that lead to each other several times over are no chance.
    const isRun = links[at] >= links[start] + (at < 4 ? 3 : 5);
    const fitsBothEnds =
      sample.isWhole &&
      at < 2 &&
      (links[at] > links[start] || scores[at] > scores[start] - 10) &&
      lastPlace === sample.bytes.length + at;
    if (isRun || fitsBothEnds || scores[at] + (at === 0 ? 4 : 0) > scores[start]) start = at;
  }
  return { rule, bits, places: follow(sample, rule, start, sample.bytes.length) };
}

/** Frames of one size are left to the search for strides. */
export function varies(places: readonly number[]): boolean {
  // Its first links and its last may be chance ones.
  const inner = places.length > 12 ? places.slice(places.length >> 3, -1) : places;
  return inner.some((place, index) => index > 1 && place - inner[index - 1] !== inner[1] - inner[0]);
}

function bitsOf(sample: Sample, rule: Rule, places: readonly number[]): number {
  return sample.frameBits(framesBetween(places)) + magnitudeBits(sample, rule, places);
}

/**
 * In sound, pictures and tables, any walk finds some order. A real chain loses its evidence when its gap is changed,
 * or when all of it is moved.
 */
export function beatsControls(sample: Sample, { rule, places, bits }: Chain): boolean {
  const other = { ...rule, gap: rule.gap + 8 };
  const walked = bitsOf(sample, other, follow(sample, other, places[0], Math.min(sample.chance.length, COMPARED)));
  const moved = sample.frameBits(framesBetween(places.map((place) => place + CONTROL_SHIFT)));
  return walked < Math.max(bits / 3, 16) && moved < Math.max(bits / 2, 16);
}

/** The chains with the most evidence, best first. */
export function* findChains(sample: Sample): Search<Chain[]> {
  const screened: ReturnType<Screen['best']>[] = [];
  for (const type of FIELD_TYPES) {
    // The low half of an 8-byte field makes the same chain.
    if (type.size === 8) continue;
    const screen = new Screen(sample, type);
    for (const step of type.name.startsWith('u') ? STEPS : STEPS.slice(0, 1)) {
      for (let gap = 0; gap <= WIDEST_GAP; gap++) {
        const best = screen.best({ type, ...step, gap });
        if (best.score > 0) screened.push(best);
        yield;
      }
    }
  }
  const chains: Chain[] = [];
  for (const { rule, start } of screened.sort((one, other) => other.score - one.score)) {
    const places = follow(sample, rule, start, Math.min(sample.chance.length, COMPARED));
    if (!varies(places)) continue;
    const bits = bitsOf(sample, rule, places);
    // Padding can hide a byte of the gap, so among equals the widest is right.
    if (chains.push({ rule, places, bits: bits - Math.log2(rule.unit * rule.align) + rule.gap / 1e3 }) === SCREENED)
      break;
    yield;
  }
  return chains.sort((one, other) => other.bits - one.bits);
}

/**
 * Where payloads are random and nothing marks a frame, only a checksum can tell the right chain. These are the last
 * links of each chain that the plainest rules make near the sample's start; by then most have run into each other.
 */
export function* plainChains(sample: Sample): Generator<Chain> {
  for (const type of FIELD_TYPES.filter(({ name }) => /^(?:u8|u16|varint)/.test(name))) {
    const [latest, limit] = type.size === 1 ? [260, 4096] : [1024, 16 * 1024];
    for (let gap = 0; gap <= 12; gap++) {
      const rule = { type, unit: 1, align: 1, gap };
      const byEnd = new Map<number, number[]>();
      for (let start = 0; start < latest; start++) {
        const places = follow(sample, rule, start, Math.min(limit, sample.bytes.length)).slice(-PLAIN_LINKS - 2, -1);
        const isSound =
          places.length > PLAIN_LINKS / 2 && new Set(places.map((at) => stepAt(sample, rule, at))).size > 3;
        if (isSound && byEnd.size < PLAIN_CHAINS && !byEnd.has(places.at(-2) ?? 0))
          byEnd.set(places.at(-2) ?? 0, places);
      }
      for (const places of byEnd.values()) yield { rule, places, bits: 0 };
    }
  }
}
