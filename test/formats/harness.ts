import fc from 'fast-check';
import { expect } from 'vitest';
import { BytelaneError } from '../../src/errors.js';
import { startJob } from '../../src/jobs/start.js';

export const fromHex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');

/** Runs a job on the chunks. The output is all that came before any fault. */
export function runChunks(job, options, chunks, context = {}) {
  const run = startJob(job, options, context);
  const pieces = [];
  const drain = (work) => {
    for (const piece of work) {
      if (piece) pieces.push(Buffer.from(piece.bytes));
      piece?.release();
    }
  };
  try {
    for (const chunk of chunks) drain(context.messages ? run.pushText(chunk) : run.push(chunk));
    drain(run.end());
    return { output: Buffer.concat(pieces), pieces, error: undefined, skipped: run.stats.skipped };
  } catch (error) {
    if (!(error instanceof BytelaneError)) throw error;
    return { output: Buffer.concat(pieces), pieces, error: error.toJSON() };
  } finally {
    run.close();
  }
}

export function cutEvery(bytes, size) {
  return Array.from({ length: Math.ceil(bytes.length / size) }, (_, at) => bytes.subarray(at * size, (at + 1) * size));
}

/** Runs a job whole and in small chunks, which must make no difference. */
export function outcome(job, options, input, context = {}) {
  const bytes = Buffer.from(input);
  const whole = runChunks(job, options, [bytes], context);
  for (const size of bytes.length > 8192 ? [1021] : [1, 7]) {
    const cut = runChunks(job, options, cutEvery(bytes, size), context);
    expect(cut.error).toEqual(whole.error);
    expect(cut.skipped).toBe(whole.skipped);
    // Record batches follow the chunks.
    if (!['arrow', 'feather'].includes(options.to))
      expect(cut.output.toString('latin1')).toBe(whole.output.toString('latin1'));
  }
  return whole;
}

export function expectSameWhenCut(job, options, input) {
  outcome(job, options, input);
}

export function output(job, options, input, context = {}) {
  const result = outcome(job, options, input, context);
  expect(result.error).toBeUndefined();
  return result.output;
}

export const fault = (job, options, input, context = {}) => outcome(job, options, input, context).error;

/** The items that `input` spells, as JSON gives them. */
export function itemsIn(from, layout, input, options = {}) {
  const bytes = output('encode', { layout, from, ...options }, input);
  return JSON.parse(output('decode', { layout, ...options }, bytes).toString());
}

/** The items, in another spelling. */
export function spelled(to, layout, items, options = {}) {
  const bytes = output('encode', { layout, ...options }, JSON.stringify(items));
  return output('decode', { layout, to, ...options }, bytes);
}

/** Text made of the given fragments, which reaches far deeper into a reader than random characters do. */
export const textOf = (...fragments) => fc.string({ unit: fc.constantFrom(...fragments), maxLength: 24, size: 'max' });

/** `bytes` with a few of them changed. */
export const damaged = (bytes) =>
  fc
    .array(fc.tuple(fc.nat(bytes.length - 1), fc.oneof(fc.constantFrom(0, 1, 0x7f, 0x80, 0xff), fc.nat(255))), {
      minLength: 1,
      maxLength: 4,
    })
    .map((changes) => {
      const copy = Buffer.from(bytes);
      for (const [at, byte] of changes) copy[at] = byte;
      return copy;
    });
