import { counted } from '../errors.js';
import { parseFraming } from '../framing/syntax.js';
import { parseLayout } from '../layout/index.js';
import { type Candidate, Sample, type Search } from './evidence.js';
import { lengthCandidates } from './lengths.js';
import { markerCandidates } from './markers.js';
import { protocolGuesses } from './protocols.js';
import { type Guess, type Ranked, ranked } from './ranked.js';
import { strideCandidates } from './strides.js';
import { tryOn } from './trial.js';

export type { Guess } from './ranked.js';

/** The most of an input that is looked at. */
export const GUESS_SAMPLE: number = 2 ** 20;
/** About 2^24 framings are tried, so random bytes reach this once in 65,000 inputs. */
const LEAST_BITS = 40;
const LEAST_COVERED = 0.5;
const MOST_GUESSES = 5;
const LAYOUT = 'bytes[]';

function* judged(sample: Sample, candidate: Candidate): Search<Ranked | undefined> {
  const { bytes, isWhole } = sample;
  const { skip, bits = 0, bitsEach = 0, trust = 1 } = candidate;
  const item = parseLayout(LAYOUT);
  let { framing, reasons } = candidate;
  const parsed = parseFraming(framing);
  let trial = yield* tryOn(bytes, isWhole, item, parsed, skip);
  const stopsEarly =
    trial.ending === 'fault' || (trial.ending === 'cut' && trial.covered < 0.9 * (bytes.length - skip));
  if (stopsEarly && trial.starts.length > 0 && (parsed.marker || parsed.sync.length > 0)) {
    const patient = yield* tryOn(bytes, isWhole, item, parseFraming(`${framing},resync=true`), skip);
    if (patient.starts.length > trial.starts.length || trial.ending === 'fault') {
      [trial, framing] = [patient, `${framing},resync=true`];
      reasons = [...reasons, `resync passes over ${counted(trial.skipped, 'byte')} of damage`];
    }
  }
  if (trial.covered < LEAST_COVERED * bytes.length) return undefined;
  // A length that never changes shows nothing that a stride does not.
  const sizes = new Set(trial.starts.map((start, index) => trial.ends[index] - start));
  if (parsed.kind === 'length' && !parsed.stuffing && sizes.size === 1 && trial.starts.length > 2) return undefined;
  const studied = trial.starts.filter((start) => start < sample.chance.length).length;
  const evidence = trust * (sample.frameBits(trial) + bits + bitsEach * studied);
  const options = { framing, ...(skip > 0 && { skip }), layout: LAYOUT };
  return ranked(sample, options, trial, reasons, trial.ending === 'fault' ? evidence / 2 : evidence);
}

/**
 * Finds ways to decode an input from its first bytes, the best first; none where nothing fits. It yields wherever it is
 * good to pause. `isWhole` says that the input ends with these bytes.
 */
export function* guess(input: Uint8Array, isWhole = true): Search<Guess[]> {
  const sample = new Sample(input.subarray(0, GUESS_SAMPLE), isWhole && input.length <= GUESS_SAMPLE);
  const found: Ranked[] = [];
  for (const search of [markerCandidates, strideCandidates, lengthCandidates]) {
    yield;
    for (const candidate of yield* search(sample)) {
      const each = yield* judged(sample, candidate);
      const isNew = !found.some(({ guess }) => guess.options.framing === each?.guess.options.framing);
      if (each && isNew && each.bits >= LEAST_BITS) found.push(each);
    }
  }
  found.sort((one, other) => other.bits - one.bits);
  const framings = found.filter(({ bits }) => bits > found[0].bits / 3);
  // A protocol that fits names the fields too, so it is worth more than any framing.
  const protocols = yield* protocolGuesses(sample, framings[0]);
  return [...protocols, ...framings].slice(0, MOST_GUESSES).map(({ guess }) => guess);
}
