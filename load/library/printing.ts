// Plain numbers to JSON, and how much of each real capture the interpreter reads.
import { createJob } from 'bytelane';
import { bigEndian, floats, readingBytes, readings, shorts } from '../harness/data.js';
import { race } from '../harness/race.js';
import type { Outcome, Result, Row } from '../harness/results.js';
import { HAS_SAMPLES, SAMPLES, sampleBytes } from '../harness/samples.js';

const RECORDS = 'id: u32, time: u32, x: f32, y: f32, z: f32, temp: i16, flags: u8';

/** JSON.stringify is given its values ready made. Both texts are compared as f32s, since ours are shorter. */
function toJson(layout: string, bytes: Uint8Array, values: unknown[]): Promise<Outcome> {
  const read = (text: string): unknown =>
    JSON.parse(text, (_, part) => (typeof part === 'number' ? Math.fround(part) : part));
  return race<Uint8Array[]>({
    unit: 'MB/s',
    amount: bytes.length / 1e6,
    expected: read(JSON.stringify(values)),
    comparable: (pieces) => read(Buffer.concat(pieces).toString()),
    contenders: [
      { name: 'bytelane', run: () => createJob('decode', { layout }).end(bytes) },
      { name: 'JSON.stringify', run: () => [Buffer.from(JSON.stringify(values))] },
    ],
  });
}

async function countPaths(): Promise<Result[]> {
  const { startJob } = await import('../../src/jobs/start.js');
  const results: Result[] = [];
  for (const { file, options } of HAS_SAMPLES ? SAMPLES : []) {
    const context = { maxMessage: undefined, census: { fast: 0, general: 0 } };
    Array.from(startJob('decode', { ...(await options()), to: 'ndjson' }, context).end(sampleBytes(file)));
    const { fast, general } = context.census;
    const figures = [{ name: 'bytelane', samples: [general] }];
    results.push({
      work: `${file}: of ${fast + general} items, handed to the general path`,
      unit: 'items',
      isCost: true,
      figures,
    });
  }
  return results;
}

export const PRINTING_ROWS: readonly Row[] = [
  {
    id: 'json-f32',
    work: '100,000 f32 to JSON',
    measure: (values = floats(100_000)) => toJson('f32', bigEndian(values), [...values]),
  },
  {
    id: 'json-i16',
    work: '200,000 i16 to JSON',
    measure: (values = shorts(200_000)) => toJson('i16', bigEndian(values), [...values]),
  },
  {
    id: 'json-records',
    work: '20,000 records of 23 bytes to JSON',
    measure: (rows = readings(20_000)) => toJson(RECORDS, readingBytes(rows), rows),
  },
  { id: 'fast-path', work: 'real captures on the fast path', measure: countPaths },
];
