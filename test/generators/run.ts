import { BytelaneError, type Problem } from '../../src/errors.js';
import type { Run, Work } from '../../src/jobs/run.js';

export interface Outcome {
  /** In latin1, so that equal bytes are equal text. */
  output: string;
  problem?: Problem;
}

/** All that a run gives for these chunks. Whatever it throws other than a BytelaneError is passed on. */
export function outcomeOf(run: Run, chunks: readonly Uint8Array[]): Outcome {
  let output = '';
  const take = (work: Work) => {
    for (const piece of work) {
      if (piece) output += Buffer.from(piece.bytes).toString('latin1');
      piece?.release();
    }
  };
  try {
    for (const chunk of chunks) take(run.push(chunk));
    take(run.end());
    return { output };
  } catch (error) {
    if (error instanceof BytelaneError) return { output, problem: error.toJSON() };
    throw error;
  } finally {
    run.close();
  }
}

/** The output of a run that must succeed. */
export function outputOf(run: Run, input: Uint8Array | string) {
  const { output, problem } = outcomeOf(run, [Buffer.from(input)]);
  if (problem) throw new Error(`${problem.code}: ${problem.detail}`);
  return Buffer.from(output, 'latin1');
}
