import { counted } from '../errors.js';
import type { Sample } from './evidence.js';
import type { Trial } from './trial.js';

export interface Guess {
  /** Ready for `decode`. */
  readonly options: Readonly<Record<string, string | number>>;
  /** How many frames they find in the bytes that were looked at, and the share of those bytes that lies in frames. */
  readonly frames: number;
  readonly covered: number;
  readonly why: string;
}

export interface Ranked {
  readonly guess: Guess;
  readonly trial: Trial;
  readonly bits: number;
}

/** Where the frames do not last to the input's end, `count` stops `decode` before its fault. */
export function ranked(
  sample: Sample,
  options: Guess['options'],
  trial: Trial,
  reasons: readonly string[],
  bits: number,
): Ranked {
  const frames = trial.starts.length;
  const end = trial.ends.at(-1);
  const stops = {
    sound: [],
    cut: ['count leaves out a last one that is cut off'],
    fault: [`count stops at offset ${end}, where they end`],
  }[trial.ending];
  const guess = {
    options: trial.ending === 'sound' ? options : { ...options, count: frames },
    frames,
    covered: Math.floor((1000 * trial.covered) / sample.bytes.length) / 1000,
    why: `${counted(frames, 'frame')}${sample.isWhole ? '' : ' in the first MiB'}: ${[...reasons, ...stops].join('; ')}`,
  };
  return { guess, trial, bits };
}
