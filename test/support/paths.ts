import { tableFromIPC } from '@uwdata/flechette';
import { vi } from 'vitest';
import { startJob } from '../../src/jobs/start.js';
import * as machine from '../../src/kernels/interpreter/machine.js';
import { outcomeOf } from '../generators/run.js';

/** A list is a typed array only in a record batch that has no nulls. */
function plainly(value) {
  if (value === null || typeof value !== 'object') return value;
  if (Symbol.iterator in value) return Array.from(value, plainly);
  return Object.entries(value).map(plainly);
}

/** Where record batches end is no part of the result. */
function rowsOf(output: string) {
  if (output === '') return [];
  const table = tableFromIPC(Uint8Array.from(Buffer.from(output, 'latin1')), {
    useBigInt: true,
    useBigIntTimestamp: true,
  });
  return [table.schema.fields, ...table.children.map(plainly)];
}

/** What `decode` makes of the chunks, and how many items took each path. */
export function decoded(options, chunks: readonly Uint8Array[], context = {}) {
  const census = { fast: 0, general: 0 };
  const run = startJob('decode', options, { ...context, census });
  const { output, problem } = outcomeOf(run, chunks);
  // With a limit, how far reading has run ahead is not fixed.
  const stats = problem || options.limit !== undefined ? undefined : { ...run.stats };
  return { result: { output: options.to === 'arrow' ? rowsOf(output) : output, problem, stats }, census };
}

/** The same as in a runtime without SIMD, where the general path does everything. */
export function decodedSlowly(options, chunks: readonly Uint8Array[], context = {}) {
  const spy = vi.spyOn(machine, 'interpreterMachine').mockReturnValue(undefined);
  try {
    return decoded(options, chunks, context);
  } finally {
    spy.mockRestore();
  }
}
