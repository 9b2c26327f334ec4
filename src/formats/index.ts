import { base64 } from './base64.js';
import { bits } from './bits.js';
import { hex } from './hex/index.js';
import { raw } from './raw.js';
import type { ByteSpelling } from './types.js';

export const BYTE_SPELLINGS: Readonly<Record<'raw' | 'hex' | 'base64' | 'bits', ByteSpelling>> = {
  raw,
  hex,
  base64,
  bits,
};
