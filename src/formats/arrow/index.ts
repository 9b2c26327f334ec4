import type { ValueSpelling } from '../types.js';
import { ArrowReader } from './read.js';
import { ArrowWriter } from './write.js';

export const arrow: ValueSpelling = {
  contentType: 'application/vnd.apache.arrow.stream',
  isText: false,
  reader: (item, { maxMessage }) => new ArrowReader(item, maxMessage),
  writer: (item, output) => new ArrowWriter(item, output),
};
