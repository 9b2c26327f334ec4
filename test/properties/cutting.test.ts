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

test('an item that its framing refuses has the same place, whole or cut', () => {
  const input = Buffer.from('[1,2]');
  const chunks = Array.from(input, (byte) => Uint8Array.of(byte));
  const [whole, cut] = wholeAndCut({ job: 'encode', options: { layout: 'u8', framing: 'fixed:4' }, input, chunks });
  expect(whole.problem).toMatchObject({ code: 'BAD_VALUE', item: 0 });
  expect(cut).toEqual(whole);
});
