import { type Checksum, checksumOf, namedChecksums } from '../bytes/checksums/index.js';
import { type Places, placesOf, readSum } from '../framing/field.js';
import type { Search } from './evidence.js';

/** The bytes around one frame. Ranges are counted from `start` and from `end`, and may reach outside them. */
export interface Around {
  readonly bytes: Uint8Array;
  readonly start: number;
  readonly end: number;
}

export interface FoundChecksum {
  readonly checksum: Checksum;
  /** As `check=` takes it. */
  readonly setting: string;
  /** Where its range starts, from `start`; and where the checksum itself ends, from `end`. */
  readonly from: number;
  readonly to: number;
  holds(frame: Around): boolean;
}

/** A chance match must be less likely than one in 2^this, as about 2^16 are tried. */
const PROOF = 28;
const LONGEST_PROBE = 4096;
const MOST_WITNESSES = 40;

function isInside({ bytes, start, end }: Around, from: number, to: number, size: number): boolean {
  return start + from >= 0 && end + to <= bytes.length && start + from < end + to - size;
}

/** The sum of a byte or two is often found beside them by chance, so a range must hold a fair part of its frame. */
function isTooShort({ start, end }: Around, leftOut: number, size: number): boolean {
  return leftOut > 4 && leftOut > (2 * (end - start - size)) / 3;
}

function candidate(
  checksum: Checksum,
  order: 'be' | 'le',
  from: number,
  to: number,
): FoundChecksum & { places: Places } {
  const { name, size } = checksum;
  const places = placesOf(size, order);
  const holds = (frame: Around): boolean => {
    const end = frame.end + to - size;
    return (
      isInside(frame, from, to, size) &&
      checksumOf(checksum, frame.bytes, frame.start + from, end) === readSum(frame.bytes, end, places)
    );
  };
  return { checksum, setting: size === 1 || name === 'fletcher8' ? name : `${name}:${order}`, from, to, places, holds };
}

/** How many frames bear it out, or 0 where they do not prove it. Equal values prove nothing: zeros sum to zero. */
function support(found: FoundChecksum & { places: Places }, witnesses: readonly Around[]): number {
  const { size } = found.checksum;
  const values = new Set<unknown>();
  let failures = 0;
  for (const [index, frame] of witnesses.entries()) {
    if (found.holds(frame)) values.add(readSum(frame.bytes, frame.end + found.to - size, found.places));
    else if (++failures > 2 + index / 4) return 0;
  }
  const passes = witnesses.length - failures;
  return values.size > 1 && 8 * size * values.size - 4 * failures >= PROOF && passes > 2 * failures ? passes : 0;
}

/** Two short frames, as one may be damaged; but not the shortest, which may be empty. */
function probesAmong(frames: readonly Around[]): Around[] {
  const bySize = frames.toSorted((one, other) => one.end - one.start - (other.end - other.start));
  const picked = new Set([bySize[bySize.length >> 2], bySize[bySize.length >> 1]]);
  return [...picked].filter((frame) => frame && frame.end - frame.start <= LONGEST_PROBE);
}

/**
 * Tries every named checksum, in both orders, for each start in `froms` and each end in `tos`. A range never starts
 * before the previous frame has ended, at `to`. Among equals, earlier entries of the lists win.
 */
export function* findChecksum(
  frames: readonly Around[],
  froms: readonly number[],
  tos: readonly number[],
  probes = 2,
): Search<FoundChecksum | undefined> {
  const stride = Math.ceil(frames.length / MOST_WITNESSES);
  const witnesses = frames.filter((_, index) => index % stride === 0);
  const rising = tos.toSorted((one, other) => one - other);
  let best: { found: FoundChecksum; score: number } | undefined;
  for (const probe of probesAmong(witnesses).slice(0, probes)) {
    const { bytes } = probe;
    for (const checksum of namedChecksums()) {
      const { size, name } = checksum;
      const orders = size === 1 || name === 'fletcher8' ? (['be'] as const) : (['be', 'le'] as const);
      const fields = orders.map((order) => ({ order, places: placesOf(size, order) }));
      for (const from of froms) {
        let state = checksum.initial;
        let reached = probe.start + from;
        for (const to of rising) {
          if (to > from || isTooShort(probe, from - to, size) || !isInside(probe, from, to, size)) continue;
          const end = probe.end + to - size;
          state = checksum.update(state, bytes, reached, end);
          reached = end;
          const value = checksum.value(state);
          // Runs of zeros would match nearly every kind.
          if (!value) continue;
          for (const { order, places } of fields) {
            if (value !== readSum(bytes, end, places)) continue;
            const found = candidate(checksum, order, from, to);
            // The low byte of a wider sum is a checksum too, so width counts.
            const score = support(found, witnesses) * size - tos.indexOf(to) / 1e2 - froms.indexOf(from) / 1e4;
            if (score > (best?.score ?? 0)) best = { found, score };
          }
        }
      }
      yield;
    }
    if (best) break;
  }
  return best?.found;
}

/** The settings and the reason for a checksum whose range starts `from` bytes into each frame. */
export function checksumWords(
  { setting, checksum }: FoundChecksum,
  from: number,
): { settings: string[]; reason: string } {
  return {
    settings: [`check=${setting}`, ...(from > 0 ? [`checkFrom=${from}`] : [])],
    reason: `they end with a ${checksum.name} that matches`,
  };
}

export function range(from: number, to: number): number[] {
  return Array.from({ length: Math.max(0, to - from + 1) }, (_, index) => from + index);
}
