import { Duplex, PassThrough, Readable, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { expect, test } from 'vitest';
import { createJob } from '../../src/index.js';
import { fromHex } from '../formats/harness.js';
import { thrown } from '../support/thrown.js';

const text = (pieces) => Buffer.concat(pieces).toString();

function collector(pieces) {
  return new Writable({
    write(piece, _, done) {
      pieces.push(piece);
      done();
    },
  });
}

test('push gives what is complete, and end the rest', () => {
  const job = createJob('decode', { layout: 'u16', to: 'ndjson' });
  expect([job.push(fromHex('0001 00')), job.push(fromHex('02')), job.end()].map(text)).toEqual(['1\n', '2\n', '']);
  expect(job.stats.items).toBe(2);
  expect(thrown(() => job.push(fromHex('00'))).detail).toContain('has ended');
});

test('a fault after good items waits for the next call', () => {
  const job = createJob('decode', { layout: '{m:u8 = 1}', to: 'ndjson' });
  expect(text(job.push(fromHex('01 02')))).toBe('{"m":1}\n');
  expect(job.fault).toMatchObject({ code: 'BAD_VALUE', item: 1 });
  expect(() => job.end()).toThrow(job.fault);
});

test('takes strings, even ones cut inside a character', () => {
  const job = createJob('encode', { layout: 'utf8z' });
  expect(text([...job.push('["\ud83d'), ...job.end('\ude00"]')])).toBe('😀\0');
});

test('fits stream.pipeline, twice over', async () => {
  const pieces = [];
  const jobs = [
    createJob('encode', { layout: 'f32', framing: 'u8' }),
    createJob('decode', { layout: 'f32', framing: 'u8' }),
  ];
  await pipeline(Readable.from(['[0.1', ',2]']), ...jobs, collector(pieces));
  expect(text(pieces)).toBe('[0.1,2]\n');
});

test('fits .pipe() as a Duplex', async () => {
  const duplex = Duplex.from(createJob('decode', { layout: 'u16' }));
  const pieces = await Readable.from([fromHex('00'), fromHex('07')])
    .pipe(duplex)
    .toArray();
  expect(text(pieces)).toBe('[7]\n');
});

test('a fault fails the pipeline, and ends its source', async () => {
  const source = new PassThrough();
  source.write(fromHex('01 02'));
  const job = createJob('decode', { layout: '{m:u8 = 1}' });
  await expect(pipeline(source, job, collector([]))).rejects.toMatchObject({ code: 'BAD_VALUE', item: 1 });
  expect(source.destroyed).toBe(true);
});

test('fits pipeThrough, and gives the items before a fault', async () => {
  const pieces = [];
  const stream = new Blob([fromHex('0001 00')])
    .stream()
    .pipeThrough(createJob('decode', { layout: 'u16', to: 'list' }));
  const reading = async () => {
    for await (const piece of stream) pieces.push(piece);
  };
  await expect(reading()).rejects.toMatchObject({ code: 'TRUNCATED', offset: 2 });
  expect(text(pieces)).toBe('1\n');
});

test('works no further ahead than its reader has read', async () => {
  const job = createJob('decode', { layout: 'u8' });
  const reader = new Blob([new Uint8Array(4_000_000)]).stream().pipeThrough(job).getReader();
  await reader.read();
  expect(job.stats.items).toBeLessThan(200_000);
  await reader.cancel();
});
