import type { FastifyReply } from 'fastify';
import type { ValueSpellingName } from '../../jobs/options.js';
import { addToList } from './headers.js';

const SPELLINGS: ReadonlyMap<string, ValueSpellingName> = new Map([
  ['application/json', 'json'],
  ['application/x-ndjson', 'ndjson'],
  ['application/ndjson', 'ndjson'],
  ['application/jsonl', 'ndjson'],
  ['text/csv', 'csv'],
  ['application/vnd.apache.arrow.stream', 'arrow'],
  ['application/vnd.apache.arrow.file', 'feather'],
]);

/** The format that the request's Accept header prefers, if it names one. Of equals, the first wins. */
export function acceptedSpelling(reply: FastifyReply): ValueSpellingName | undefined {
  const { accept } = reply.request.headers;
  addToList(reply, 'vary', 'Accept');
  if (accept === undefined || accept === '*/*') return undefined;
  let best: ValueSpellingName | undefined;
  let bestWeight = 0;
  for (const range of accept.toLowerCase().split(',')) {
    const spelling = SPELLINGS.get(range.split(';', 1)[0].trim());
    const weight = Number(/;\s*q=([\d.]+)/.exec(range)?.[1] ?? 1);
    if (spelling && weight > bestWeight) {
      best = spelling;
      bestWeight = weight;
    }
  }
  return best;
}
