import { toHex } from '../bytes/hex.js';
import {
  beatsControls,
  type Chain,
  FIELD_TYPES,
  findChains,
  follow,
  magnitudeBits,
  plainChains,
  type Rule,
  stepAt,
  withBestStart,
} from './chains.js';
import { checksumWords, type FoundChecksum, findChecksum, range } from './checksums.js';
import type { Candidate, Sample, Search } from './evidence.js';

const MOST_OFFSET = 20;
const MOST_SYNC = 8;
const CHAINS_DESCRIBED = 3;
/** Where no chain has this much evidence, a checksum may yet prove another. */
const WEAK = 150;

/** The bytes that start these frames, where nearly all agree on the first. Zeros alone are more often high bytes. */
export function syncOf(
  sample: Sample,
  starts: readonly number[],
  room: number,
): { sync: Uint8Array; isInAll: boolean } {
  const first = sample.commonest(starts, 0);
  // The first few may be chance links in a header.
  const later = starts.slice(Math.min(starts.length >> 3, 4));
  const agreeing = starts.filter((start) => sample.bytes[start] === first.value);
  const sync: number[] = [];
  while (first.share >= 0.7 && starts.length > 2 && sync.length < Math.min(room, MOST_SYNC)) {
    const { value, share } = sample.commonest(agreeing, sync.length);
    if (share < (first.share < 1 ? 0.97 : 1)) break;
    sync.push(value);
  }
  // Where other bytes follow, a third one is more often a class of message that has not changed yet.
  if (sync.length < room) sync.splice(2);
  while (sync.at(-1) === 0) sync.pop();
  return { sync: Uint8Array.from(sync), isInAll: later.every((start) => sample.bytes[start] === first.value) };
}

function isInSample(sample: Sample, { places }: Chain, offset: number): boolean {
  return sample.isWhole && places.includes(sample.bytes.length + offset);
}

/** How far before its field a frame may start, the likeliest first. Only one, if that fits both ends of the input. */
function likelyOffsets(sample: Sample, chain: Chain): number[] {
  const { places, rule } = chain;
  const fields = places.slice(0, -1);
  const shortest = fields.reduce((least, place, index) => Math.min(least, places[index + 1] - place), MOST_OFFSET + 8);
  let header = 0;
  let hasSync = false;
  let isBeforeSync = false;
  const scored = range(0, Math.min(MOST_OFFSET, shortest - rule.type.size)).map((offset) => {
    if (offset > 0) {
      const { value, share } = sample.commonest(fields, -offset);
      const isPredictable = sample.columnBits(fields, -offset) > fields.length / 2;
      const isSync = share > 0.9 && value !== 0;
      isBeforeSync = hasSync && !isSync;
      if (isBeforeSync) header -= 3;
      hasSync ||= isSync;
      header += share > 0.9 ? (value === 0 ? 1.5 : 8) : isPredictable ? 0.2 : -1.5;
    }
    const [startFits, endFits] = [places[0] === offset, isInSample(sample, chain, offset)];
    return {
      offset,
      fits: startFits && endFits && !isBeforeSync,
      score: header + (offset === 0 ? 1.1 : 0) + (startFits ? 2.4 : 0) + (endFits ? 2.4 : 0),
    };
  });
  const exact = scored.filter(({ fits }) => fits);
  return (exact.length > 0 ? exact : scored).sort((one, other) => other.score - one.score).map(({ offset }) => offset);
}

/** The likeliest type that makes the same frames, and where it lies in them. */
function widened(sample: Sample, rule: Rule, starts: readonly number[], offset: number, end: number): [Rule, number] {
  for (const type of FIELD_TYPES) {
    const own = offset + rule.type.low - type.low;
    const other = { ...rule, type };
    const agrees = (start: number): boolean =>
      stepAt(sample, other, start + own) === stepAt(sample, rule, start + offset);
    const isSameKind = type.name.startsWith('d') === rule.type.name.startsWith('d');
    if (isSameKind && own >= 0 && own + type.size <= end && starts.every(agrees)) return [other, own];
  }
  return [rule, offset];
}

/** Whether each frame ends with its length again, as a Fortran record does. */
function repeatsLength({ bytes }: Sample, starts: readonly number[], ends: readonly number[], size: number): boolean {
  const repeats = (start: number, index: number): boolean =>
    ends[index] - start >= 2 * size &&
    range(0, size - 1).every((at) => bytes[start + at] === bytes[ends[index] - size + at]);
  return size > 1 && starts.every(repeats);
}

function candidatesAt(
  sample: Sample,
  chain: Chain,
  chainOffset: number,
  check: FoundChecksum | undefined,
): Candidate[] {
  const { bytes } = sample;
  const links = chain.places.slice(0, -1).map((start, index) => ({ bytes, start, end: chain.places[index + 1] }));
  const whole = links.filter(({ start, end }) => start >= chainOffset && end - chainOffset <= bytes.length);
  const sound = check ? whole.filter(check.holds) : whole;
  if (sound.length === 0) return [];
  const [starts, ends] = [sound.map(({ start }) => start - chainOffset), sound.map(({ end }) => end - chainOffset)];
  const shortest = sound.reduce((least, { start, end }) => Math.min(least, end - start), bytes.length);
  const [rule, offset] = widened(sample, chain.rule, starts, chainOffset, shortest - (check?.checksum.size ?? 0));
  const { type, unit, align, gap } = rule;
  const adjust = gap - offset - type.size;
  const isRepeated = !check && offset === 0 && repeatsLength(sample, starts, ends, type.size);
  // Padding and silence can be read as empty frames.
  const isOftenEmpty = sound.filter(({ start, end }) => end - start <= gap + align - 1).length > sound.length / 4;
  const checked = check && checksumWords(check, check.from + chainOffset);
  const { sync, isInAll } = syncOf(sample, starts, offset);
  if (isOftenEmpty && !check && sync.length === 0) return [];
  const described = (syncBytes: Uint8Array): Candidate => ({
    framing: [
      type.name,
      offset > 0 && `offset=${offset}`,
      adjust !== 0 && `adjust=${adjust}`,
      unit > 1 && `unit=${unit}`,
      align > 1 && `align=${align}`,
      syncBytes.length > 0 && `sync=${toHex(syncBytes)}`,
      // Bytes before the length that are no sync bytes are data, so the layout must see them.
      offset > syncBytes.length && `strip=${syncBytes.length}`,
      isRepeated && `trim=${type.size}`,
      ...(checked?.settings ?? []),
    ]
      .filter(Boolean)
      .join(','),
    skip: starts.find((start) => syncBytes.every((byte, index) => bytes[start + index] === byte)) ?? 0,
    // A payload may repeat its own length, so of two fields that make the same frames, the first is the real one.
    trust: 1 - offset / 100 - (unit * align > 1 ? 0.1 : 0),
    bitsEach: 8 * (check?.checksum.size ?? (isRepeated ? type.size : 0)),
    bits:
      magnitudeBits(sample, chain.rule, chain.places) +
      (isInSample(sample, chain, chainOffset) ? 4 * Math.min(type.size, 4) : 0),
    reasons: [
      `a ${type.name} length at byte ${offset} of each leads to the next`,
      ...(syncBytes.length > 0 ? [`they start with ${toHex(syncBytes)}`] : []),
      ...(isRepeated ? ['they end with the length again'] : []),
      ...(checked ? [checked.reason] : []),
    ],
  });
  // A byte that most frames start with is either a sync byte on a line with damage, or just the commonest type.
  return isInAll || sync.length === 0 ? [described(sync)] : [described(sync), described(new Uint8Array(0))];
}

/** Adds the frames before a chain's first sound one that the checksum vouches for. */
function extendedBack(sample: Sample, chain: Chain, check: FoundChecksum): Chain {
  const { bytes } = sample;
  const first = chain.places.findIndex((start, index) => check.holds({ bytes, start, end: chain.places[index + 1] }));
  const places = chain.places.slice(first);
  for (let start = Math.min(places[0], sample.chance.length) - 1; start >= 0; start--) {
    const end = start + stepAt(sample, chain.rule, start);
    if (end === places[0] && check.holds({ bytes, start, end })) places.unshift(start);
  }
  return { ...chain, places };
}

function* describe(sample: Sample, chain: Chain): Search<Candidate[]> {
  const offsets = likelyOffsets(sample, chain);
  const { places, rule } = chain;
  if (offsets.length === 0) return [];
  const links = places.slice(0, -2).map((start, index) => ({ bytes: sample.bytes, start, end: places[index + 1] }));
  const froms = range(-Math.max(...offsets), rule.type.size + 8);
  const tos = offsets.map((offset) => -offset);
  const check = rule.align === 1 ? yield* findChecksum(links, froms, tos) : undefined;
  return check
    ? candidatesAt(sample, extendedBack(sample, chain, check), -check.to, check)
    : candidatesAt(sample, chain, offsets[0], undefined);
}

function* provenByChecksum(sample: Sample): Search<Candidate[]> {
  const { bytes } = sample;
  for (const { rule, places } of plainChains(sample)) {
    const links = places.slice(0, -1).map((start, index) => ({ bytes, start, end: places[index + 1] }));
    const check = yield* findChecksum(links, [0, rule.type.size], [0], 1);
    if (!check) continue;
    const chain = { rule, bits: 0, places: follow(sample, rule, places[0], bytes.length) };
    return candidatesAt(sample, extendedBack(sample, chain, check), 0, check);
  }
  return [];
}

/** A file of one Fortran record has no chain, but says its length twice. */
function soleRecord(sample: Sample): Candidate[] {
  const { length } = sample.bytes;
  return FIELD_TYPES.filter(({ name }) => name.startsWith('u32')).flatMap((type) => {
    const rule = { type, unit: 1, align: 1, gap: 2 * type.size };
    const isRecord =
      length > rule.gap && stepAt(sample, rule, 0) === length && repeatsLength(sample, [0], [length], type.size);
    return isRecord ? candidatesAt(sample, { rule, places: [0, length], bits: 0 }, 0, undefined) : [];
  });
}

/** Framings with a length field. */
export function* lengthCandidates(sample: Sample): Search<Candidate[]> {
  const candidates = soleRecord(sample);
  const described: Set<number>[] = [];
  const chains = yield* findChains(sample);
  for (const chain of chains) {
    const lows = chain.places.slice(0, -1).map((place) => place + chain.rule.type.low);
    if (
      described.some((known) => lows.filter((low) => known.has(low)).length > 0.9 * Math.max(lows.length, known.size))
    )
      continue;
    if (!beatsControls(sample, chain)) continue;
    candidates.push(...(yield* describe(sample, withBestStart(sample, chain))));
    if (described.push(new Set(lows)) === CHAINS_DESCRIBED) break;
  }
  const isSettled = (candidates.length > 0 && chains[0]?.bits > WEAK) || candidates.some(({ bitsEach }) => bitsEach);
  return isSettled ? candidates : [...candidates, ...(yield* provenByChecksum(sample))];
}
