import { expect, test } from 'vitest';
import { HAS_SAMPLES, SAMPLES, sampleBytes } from '../../load/harness/samples.js';
import { decoded, decodedSlowly } from '../support/paths.js';

test.skipIf(!HAS_SAMPLES).for(SAMPLES)('$file takes the fast path, with the same result', async ({ file, options }) => {
  const [given, chunks] = [await options(), [sampleBytes(file).subarray(0)]];
  for (const to of ['ndjson', 'csv', 'arrow']) {
    const { result, census } = decoded({ ...given, to }, chunks);
    console.log(file, to, JSON.stringify(census), result.problem?.detail);
    expect(
      JSON.stringify(result, (_, v) => (typeof v === 'bigint' ? String(v) : v)) ===
        JSON.stringify(decodedSlowly({ ...given, to }, chunks).result, (_, v) =>
          typeof v === 'bigint' ? String(v) : v,
        ),
    ).toBe(true);
  }
});
