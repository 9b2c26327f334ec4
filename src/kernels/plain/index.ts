import type { Kernels } from '../types.js';
import { bitwise, gather, nonzero, reorder, scatter } from './bytes.js';
import { cast } from './cast.js';
import { format } from './format.js';
import { parse } from './parse.js';

export const plainKernels: Kernels = { path: 'plain', reorder, cast, gather, scatter, format, parse, bitwise, nonzero };
