import type { ValueFormat } from '../types.js';
import { CsvReader } from './read.js';
import { CsvWriter } from './write.js';

export const csv: ValueFormat = {
  contentType: 'text/csv; charset=utf-8',
  isText: true,
  reader: (item, { maxMessage }) => new CsvReader(item, maxMessage),
  writer: (item, output) => new CsvWriter(item, output),
};
