import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { BytelaneError } from '../../src/errors.js';
import { decompress } from '../../src/formats/compression/index.js';
import { damaged } from '../formats/harness.js';

const compressed = (codec, flags, input) =>
  execFileSync(codec, ['-cq', ...flags.split(' ')], { input, maxBuffer: 2 ** 26 });

function expanded(codec, source, length) {
  const target = Buffer.alloc(length);
  const pauses = [...decompress(codec, source, target)].length;
  return { target, pauses };
}

const noise = (index) => Math.imul(index ^ (Math.imul(index, 0x9e3779b1) >>> 15), 0x85ebca6b) >>> 13;
const TEXT = readFileSync(new URL('../../package-lock.json', import.meta.url));
const INPUTS = Object.entries({
  nothing: Buffer.alloc(0),
  short: TEXT.subarray(0, 300),
  text: TEXT,
  program: readFileSync(process.execPath).subarray(2 ** 24, 2 ** 24 + 2 ** 21),
  zeros: Buffer.alloc(300_000),
  noise: Buffer.from(Uint8Array.from({ length: 200_000 }, (_, index) => noise(index))),
  'few symbols': Buffer.from(Uint8Array.from({ length: 200_000 }, (_, index) => noise(index) % 5)),
  counter: Buffer.from(BigInt64Array.from({ length: 100_000 }, (_, index) => BigInt(index)).buffer),
  wave: Buffer.from(Float32Array.from({ length: 100_000 }, (_, index) => Math.round(Math.sin(index / 9) * 99)).buffer),
});

describe.each([
  ['lz4', ['-1', '-9 -BD -B4', '-1 -BX -B5 --no-frame-crc']],
  ['zstd', ['-1', '--fast=5 --no-check', '-7 --target-compressed-block-size=1400', '-19']],
])('what the %s command writes', (codec, settings) => {
  test.each(settings)('with %s', (flags) => {
    for (const [name, input] of INPUTS) {
      expect(expanded(codec, compressed(codec, flags, input), input.length).target.equals(input), name).toBe(true);
    }
  });

  test('several frames, and a skippable one between them', () => {
    const frame = compressed(codec, '-1', 'abcabcabc');
    const source = Buffer.concat([frame, Buffer.from('532a4d1802000000ffff', 'hex'), frame]);
    expect(expanded(codec, source, 18).target.toString()).toBe('abc'.repeat(6));
  });

  test('long work pauses', () => {
    expect(expanded(codec, compressed(codec, '-1', Buffer.alloc(2 ** 25)), 2 ** 25).pauses).toBeGreaterThan(7);
  });

  test('more or fewer bytes than were stated are refused', () => {
    const source = compressed(codec, '-1', TEXT);
    for (const length of [0, TEXT.length - 1, TEXT.length + 1]) {
      expect(() => expanded(codec, source, length)).toThrow('damaged');
    }
  });

  test('damage gives bytes or a BytelaneError', () => {
    fc.assert(
      fc.property(damaged(compressed(codec, '-9', TEXT.subarray(0, 3000))), (source) => {
        try {
          expanded(codec, source, 3000);
        } catch (error) {
          expect(error).toBeInstanceOf(BytelaneError);
        }
      }),
      { numRuns: 3000 },
    );
  });
});
