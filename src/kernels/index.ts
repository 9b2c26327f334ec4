import { plainKernels } from './plain/index.js';
import { loadSimdKernels } from './simd/index.js';
import type { Kernels, Lane } from './types.js';

export const kernels: Kernels = loadSimdKernels() ?? plainKernels;

/** Whether `kernels.cast` takes this lane, on either side. */
export function isCastable(lane: Lane): boolean {
  if (lane.kind === 'float') return lane.size >= 4;
  return (lane.kind === 'int' || lane.kind === 'uint') && lane.size <= 4;
}
