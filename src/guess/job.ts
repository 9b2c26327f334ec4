import { Gather } from '../bytes/gather.js';
import { type Declarations, type GivenOptions, readOptions } from '../jobs/declare.js';
import { createRun } from '../jobs/local-run.js';
import { BYTES_FROM } from '../jobs/options.js';
import type { Run, RunContext } from '../jobs/run.js';
import { type Results, type Transform, toolSpec } from '../jobs/tools/spec.js';
import { GUESS_SAMPLE, type Guess, guess } from './index.js';

export const GUESS_SUMMARY = 'Work out how an unknown capture is framed';
export const GUESS_OPTIONS = BYTES_FROM satisfies Declarations;

/** About what the search's tables take. */
const WORKING_MEMORY = 2 * 2 ** 20;

type Wording = (guesses: readonly Guess[]) => string;

const asJson: Wording = (guesses) => `${JSON.stringify(guesses)}\n`;

function guessing(worded: Wording): Transform {
  const sample = new Gather();
  let isSearching = false;
  return {
    get held(): number {
      return sample.length + (isSearching ? WORKING_MEMORY : 0);
    },
    // One byte beyond the sample shows that the input goes on.
    get satisfied(): boolean {
      return sample.length > GUESS_SAMPLE;
    },
    accept(bytes: Uint8Array): Results {
      sample.add(bytes);
      return [];
    },
    *end(): Generator<string> {
      isSearching = true;
      const search = guess(sample.view());
      let step = search.next();
      for (; !step.done; step = search.next()) yield '';
      isSearching = false;
      yield worded(step.value);
    },
  };
}

/** `guess` as transports drive it. */
export function startGuess(given: GivenOptions, context: RunContext = {}, worded: Wording = asJson): Run {
  const { from } = readOptions('guess', GUESS_OPTIONS, given);
  return createRun(toolSpec({ input: 'bytes', from, to: 'json' }, guessing(worded)), context);
}
