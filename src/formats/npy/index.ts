import type { ValueFormat } from '../types.js';
import { storedNode } from './dtype.js';
import { NpyReader } from './read.js';
import { NpyWriter } from './write.js';

export const npy: ValueFormat = {
  contentType: 'application/x-npy',
  isText: false,
  reader(item, { maxMessage }) {
    // Refuses a layout that no file could hold.
    storedNode(item);
    return new NpyReader(item, maxMessage);
  },
  writer: (item, output, { maxMessage }) => new NpyWriter(item, output, maxMessage),
};
