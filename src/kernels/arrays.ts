import { fill, reorder } from './plain/bytes.js';
import { cast } from './plain/cast.js';
import { loadSimdArrayKernels } from './simd/arrays.js';
import type { Kernels } from './types.js';

export type ArrayKernels = Pick<Kernels, 'reorder' | 'fill' | 'cast'>;

export const simdArrayKernels: ArrayKernels | undefined = /* @__PURE__ */ loadSimdArrayKernels();

/** The part of `kernels` that the reader and the writer use. It stands apart so that their bundles lack the rest. */
export const arrayKernels: ArrayKernels = simdArrayKernels ?? { reorder, fill, cast };
