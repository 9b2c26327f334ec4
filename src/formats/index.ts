import { arrow, feather } from './arrow/index.js';
import { base64 } from './base64.js';
import { bits } from './bits.js';
import { csv } from './csv/index.js';
import { hex } from './hex/index.js';
import { json, ndjson } from './json/index.js';
import { list } from './list.js';
import { npy } from './npy/index.js';
import { raw } from './raw.js';
import type { ByteSpelling, ValueSpelling } from './types.js';

export const BYTE_SPELLINGS = { raw, hex, base64, bits } as const satisfies Record<string, ByteSpelling>;

export const VALUE_SPELLINGS = { json, ndjson, csv, list, arrow, feather, npy } as const satisfies Record<
  string,
  ValueSpelling
>;
