import fc from 'fast-check';
import { expect, test } from 'vitest';
import { rolled } from '../generators/dice.js';
import { makeJobCase, wholeAndCut } from '../generators/jobs.js';

test.for(['decode', 'encode', 'convert'] as const)(
  'cutting the input of %s changes neither output nor error',
  (job) => {
    const cases = rolled((dice) => makeJobCase(dice, job), 2500);
    const property = fc.property(cases, (jobCase) => {
      const [whole, cut] = wholeAndCut(jobCase);
      expect(cut).toEqual(whole);
    });
    fc.assert(property, { numRuns: Number(process.env.RUNS ?? 400) });
  },
);
