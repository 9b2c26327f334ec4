import { TextReader } from '../text-reader.js';
import type { ValueSpelling } from '../types.js';
import { JsonScanner } from './read.js';
import type { Separator } from './template.js';
import { JsonWriter } from './write.js';

function spelling(contentType: string, separator: Separator): ValueSpelling {
  return {
    contentType,
    isText: true,
    reader: (item, { maxMessage }) => new TextReader(new JsonScanner(item, separator, maxMessage)),
    writer: (item, output) => new JsonWriter(item, output, separator),
  };
}

export const json: ValueSpelling = spelling('application/json; charset=utf-8', ',');
export const ndjson: ValueSpelling = spelling('application/x-ndjson; charset=utf-8', '\n');
