import { expect, test } from 'vitest';
import { HAS_SAMPLES, SAMPLES, sampleBytes } from '../../load/harness/samples.js';
import { decoded, decodedSlowly } from '../support/paths.js';

const HANDED_OVER = {
  // The general path searches past each damaged frame, and reads the one that it finds.
  'mavlink1.bin': 75,
  'mavlink2.bin': 4,
  // One item, whose samples the interpreter then writes.
  'pcm16_stereo.wav': 1,
  // The chunk that ends the list.
  'rgb16.png': 1,
};

test.skipIf(!HAS_SAMPLES).for(SAMPLES)('$file takes the fast path, with the same result', async (sample) => {
  const [options, bytes] = [await sample.options(), sampleBytes(sample.file)];
  const { census } = decoded({ ...options, to: 'ndjson' }, [bytes]);
  expect(census.general).toBe(HANDED_OVER[sample.file] ?? 0);
  const chunks = [bytes.subarray(0, 1001), bytes.subarray(1001, 32_000)];
  for (const to of ['ndjson', 'csv', 'arrow']) {
    expect(decoded({ ...options, to }, chunks).result).toEqual(decodedSlowly({ ...options, to }, chunks).result);
  }
});
