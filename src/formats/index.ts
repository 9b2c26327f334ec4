import { arrow, feather } from './arrow/index.js';
import { csv } from './csv/index.js';
import { json, ndjson } from './json/index.js';
import { list } from './list.js';
import { npy } from './npy/index.js';
import { table } from './table.js';
import type { ValueSpelling } from './types.js';

export { BYTE_SPELLINGS } from './bytes.js';

export const VALUE_SPELLINGS = { json, ndjson, csv, list, arrow, feather, npy, table } as const satisfies Record<
  string,
  ValueSpelling
>;
