import { TextReader } from '../text-reader.js';
import type { ValueFormat } from '../types.js';
import { JsonScanner } from './read.js';
import type { Separator } from './template.js';
import { JsonWriter } from './write.js';

function format(contentType: string, separator: Separator): ValueFormat {
  return {
    contentType,
    isText: true,
    reader: (item, { maxMessage }) => new TextReader(new JsonScanner(item, separator, maxMessage)),
    writer: (item, output) => new JsonWriter(item, output, separator),
  };
}

export const json: ValueFormat = format('application/json; charset=utf-8', ',');
export const ndjson: ValueFormat = format('application/x-ndjson; charset=utf-8', '\n');
