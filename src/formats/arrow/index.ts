import type { ValueFormat } from '../types.js';
import { ArrowReader } from './read.js';
import { ArrowWriter, FeatherWriter } from './write.js';

export const arrow: ValueFormat = {
  contentType: 'application/vnd.apache.arrow.stream',
  isText: false,
  reader: (item, { maxMessage }) => new ArrowReader(item, maxMessage),
  writer: (item, output) => new ArrowWriter(item, output),
};

/** Arrow's file form. One reader takes both. */
export const feather: ValueFormat = {
  ...arrow,
  contentType: 'application/vnd.apache.arrow.file',
  writer: (item, output, { maxMessage }) => new FeatherWriter(item, output, maxMessage),
};
