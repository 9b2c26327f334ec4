import { inSteps } from './steps.js';
import type { ByteFormat } from './types.js';

export const raw: ByteFormat = {
  contentType: 'application/octet-stream',
  isText: false,
  reader: () => ({ push: (chunk) => [chunk], end: () => [], held: 0 }),
  writer: (output) => ({
    write: (bytes) => inSteps(bytes, output, (part) => output.writer.bytes(part)),
    end: () => {},
  }),
};
