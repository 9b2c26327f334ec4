import { arrow, feather } from './arrow/index.js';
import { csv } from './csv/index.js';
import { json, ndjson } from './json/index.js';
import { list } from './list.js';
import { npy } from './npy/index.js';
import { table } from './table.js';
import type { ValueFormat } from './types.js';

export { BYTE_FORMATS } from './bytes.js';

export const VALUE_FORMATS = { json, ndjson, csv, list, arrow, feather, npy, table } as const satisfies Record<
  string,
  ValueFormat
>;
