import { MAX_MESSAGE } from '../bytes/limits.js';
import { BytelaneError, counted } from '../errors.js';
import { ItemReader } from '../jobs/items/reader.js';
import { Selection } from '../jobs/items/selection.js';
import { type Arrangement, arrangementOf } from '../jobs/layout-option.js';
import { PROTOCOL_NAMES, protocolText } from '../jobs/protocols.js';
import { lengthOf, parseLayout } from '../layout/index.js';
import type { Sample, Search } from './evidence.js';
import { type Ranked, ranked } from './ranked.js';
import { type Trial, tryOn } from './trial.js';

/** A first look at so many bytes turns most protocols away. */
const GLANCE = 2048;
/** There are few protocols, so they need less evidence than a framing does. */
const LEAST_BITS = 20;
/** In each of so many frames, so many bytes are changed to see whether the protocol notices. */
const FRAMES_CHANGED = 4;
const BYTES_CHANGED = 16;
/** A checksum notices every change, but proves no more than its own bits. */
const MOST_BITS_EACH = 32;

/** How unlikely the bytes of this frame are that the protocol insists on, in bits. */
function* insistedBits(
  sample: Sample,
  { item, framing }: Arrangement,
  start: number,
  end: number,
  isWhole: boolean,
): Search<number> {
  const frame = new Uint8Array(sample.bytes.subarray(start, end));
  const expected = isWhole ? frame.length : undefined;
  let bits = 0;
  for (let at = 0; at < Math.min(frame.length, BYTES_CHANGED) && bits < MOST_BITS_EACH; at++) {
    frame[at] ^= 0xa5;
    const { ends, ending } = yield* tryOn(frame, false, item, framing, 0);
    frame[at] ^= 0xa5;
    const isNoticed = ending === 'fault' || (expected !== undefined && !item.needsEnd && ends[0] !== expected);
    if (isNoticed) bits += Math.min(8, sample.surprise[start + at] ?? 0);
  }
  return Math.min(bits, MOST_BITS_EACH);
}

/** How many items `decode` gives for a file whose array is unrolled. */
function* elementsIn({ bytes }: Sample, { item, unroll }: Arrangement): Search<number> {
  const { streaming } = new Selection(item, { unroll }, true);
  const reader = new ItemReader(item, undefined, { maxMessage: MAX_MESSAGE, streaming });
  let count = 0;
  try {
    for (const read of [() => reader.push(bytes), () => reader.end()]) {
      for (const found of read()) {
        count += found ? lengthOf(found.batch) : 0;
        yield;
      }
    }
  } catch (error) {
    if (!(error instanceof BytelaneError)) throw error;
  }
  return count;
}

/** A file that is one item: known by the magic bytes at its start, or by a count that fits its length. */
function* asFile(sample: Sample, name: string, arrangement: Arrangement, glance: Trial): Search<Ranked | undefined> {
  const { bytes, isWhole } = sample;
  if (glance.starts.length > 1) return undefined;
  const trial = yield* tryOn(bytes, isWhole, arrangement.item, undefined, 0);
  if (trial.ending === 'fault' || trial.starts.length > 1) return undefined;
  const hasMagic = (yield* insistedBits(sample, arrangement, 0, Math.min(bytes.length, GLANCE), false)) >= 8;
  const fits = trial.starts.length === 1 && trial.ending === 'sound' && bytes.length > arrangement.item.minSize;
  if (!fits && !(hasMagic && bytes.length >= arrangement.item.minSize)) return undefined;
  const frames = arrangement.unroll ? yield* elementsIn(sample, arrangement) : 1;
  const isCut = isWhole && !fits;
  const ending = fits ? 'which ends where it should' : isCut ? 'which is cut off' : 'as far as it was read';
  const options = { protocol: name, ...(isCut && arrangement.unroll && { limit: frames }) };
  return {
    guess: { options, frames, covered: 1, why: `it reads as a ${name} file, ${ending}` },
    trial,
    bits: Number.MAX_VALUE,
  };
}

function* asStream(
  sample: Sample,
  name: string,
  arrangement: Arrangement,
  skip: number,
  rival: Ranked | undefined,
): Search<Ranked | undefined> {
  const { bytes, isWhole } = sample;
  const trial = yield* tryOn(bytes, isWhole, arrangement.item, arrangement.framing, skip);
  const { starts, ends, covered, ending, skipped } = trial;
  // A framing may take the parts of frames at both ends for whole ones.
  const mustCover = Math.max(bytes.length / 2, 0.9 * (rival?.trial.covered ?? 0) - (2 * covered) / starts.length);
  if (ending === 'fault' || starts.length === 0 || covered < mustCover) return undefined;
  // Those that resync have a checksum. The others would read any stream that shares their framing.
  if (!arrangement.framing?.resync && trial.unknown > starts.length / 2) return undefined;
  const columns = sample.frameBits(trial);
  if (rival && columns < 0.6 * sample.frameBits(rival.trial)) return undefined;
  const changed = starts.slice(0, FRAMES_CHANGED);
  let insisted = 0;
  for (const [index, start] of changed.entries())
    insisted += yield* insistedBits(sample, arrangement, start, ends[index], true);
  insisted *= starts.length / changed.length;
  // Alone, a length that happens to lead somewhere proves little.
  const isProven = rival !== undefined || arrangement.framing?.resync || ending === 'sound';
  if (!isProven || insisted < LEAST_BITS) return undefined;
  const reasons = [`they read as the built-in protocol ${name}`];
  if (skipped > 0) reasons.push(`it passes over ${counted(skipped, 'byte')} of other data`);
  const bits = columns + insisted;
  return ranked(sample, { protocol: name, ...(skip > 0 && { skip }) }, trial, reasons, bits);
}

/** Where the first frame may be. Records of one size do not show where each starts, so the protocol is asked. */
function* startsFor({ bytes }: Sample, { item, framing }: Arrangement, { starts, ends }: Trial): Search<Set<number>> {
  const found = new Set([0, starts[0]]);
  const stride = ends[0] - starts[0];
  const isRegular = starts.every((start, index) => ends[index] - start === stride);
  for (let start = 0; isRegular && !framing && (item.size ?? stride) === stride && start < stride; start++) {
    const trial = yield* tryOn(bytes.subarray(start, start + 3 * stride), false, item, framing, 0);
    if (trial.starts.length === 3 && trial.covered === 3 * stride && trial.ends[0] === stride) return found.add(start);
    yield;
  }
  return found;
}

/** The built-in protocols that fit. `rival` is the best framing found, which shows where the first whole frame is. */
export function* protocolGuesses(sample: Sample, rival: Ranked | undefined): Search<Ranked[]> {
  const found: Ranked[] = [];
  for (const name of PROTOCOL_NAMES) {
    const arrangement = arrangementOf(parseLayout(protocolText(name)), {}, {});
    const { item, framing, unroll } = arrangement;
    yield;
    // Nothing in a capture shows where such messages end.
    if (framing?.kind === 'message') continue;
    const isFile = !framing && (unroll !== undefined || item.needsEnd);
    for (const skip of isFile || framing?.resync || !rival ? [0] : yield* startsFor(sample, arrangement, rival.trial)) {
      const glance = yield* tryOn(sample.bytes.subarray(0, skip + GLANCE), false, item, framing, skip);
      if (glance.ending === 'fault' || glance.skipped > 0.7 * GLANCE) continue;
      const guess = yield* isFile
        ? asFile(sample, name, arrangement, glance)
        : asStream(sample, name, arrangement, skip, rival);
      if (guess && found.push(guess)) break;
    }
  }
  return found.sort((one, other) => other.bits - one.bits);
}
