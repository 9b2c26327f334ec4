import type { Kernels } from '../types.js';
import { asciiEnd, fromBase64, fromHex, passText, toBase64, toHex } from './ascii.js';
import { bitwise, fill, gather, nonzero, reorder, scatter } from './bytes.js';
import { cast } from './cast.js';
import { parse } from './parse.js';
import { remainder } from './remainder.js';
import { parseRows } from './rows.js';

export const plainKernels: Kernels = {
  path: 'plain',
  reorder,
  fill,
  cast,
  gather,
  scatter,
  parse,
  parseRows,
  toHex,
  toBase64,
  fromHex,
  fromBase64,
  asciiEnd,
  passText,
  remainder,
  bitwise,
  nonzero,
};
