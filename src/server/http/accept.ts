import type { FastifyReply } from 'fastify';
import type { ValueFormatName } from '../../jobs/options.js';
import { addToList } from './headers.js';

const FORMATS: ReadonlyMap<string, ValueFormatName> = new Map([
  ['application/json', 'json'],
  ['application/x-ndjson', 'ndjson'],
  ['application/ndjson', 'ndjson'],
  ['application/jsonl', 'ndjson'],
  ['text/csv', 'csv'],
  ['application/vnd.apache.arrow.stream', 'arrow'],
  ['application/vnd.apache.arrow.file', 'feather'],
]);

/** The format that the request's Accept header prefers, if it names one. Of equals, the first wins. */
export function acceptedFormat(reply: FastifyReply): ValueFormatName | undefined {
  const { accept } = reply.request.headers;
  addToList(reply, 'vary', 'Accept');
  if (accept === undefined || accept === '*/*') return undefined;
  let best: ValueFormatName | undefined;
  let bestWeight = 0;
  for (const range of accept.toLowerCase().split(',')) {
    const format = FORMATS.get(range.split(';', 1)[0].trim());
    const weight = Number(/;\s*q=([\d.]+)/.exec(range)?.[1] ?? 1);
    if (format && weight > bestWeight) {
      best = format;
      bestWeight = weight;
    }
  }
  return best;
}
