import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { bytesOf, expectBytes, formatted, lane, listOf, NEUTRAL, noise, TWINS } from '../kernels/support.js';

/** Runs Python with NumPy as `np`, and these bytes as `data`. `out` writes an array. */
function numpy(code: string, input: Uint8Array): Buffer {
  const prelude =
    'import sys, numpy as np; data = sys.stdin.buffer.read(); out = lambda a: sys.stdout.buffer.write(a.tobytes())';
  return execFileSync('/usr/bin/python3', ['-W', 'ignore', '-c', `${prelude}\n${code}`], { input, maxBuffer: 2 ** 28 });
}

const KINDS = { i: 'int', u: 'uint', f: 'float' };
const laneOf = (type) => lane(KINDS[type[1]], Number(type[2]), type[0] === '>' ? 'be' : 'le');

describe.each(TWINS)('$path', (kernels) => {
  const cast = (source, from, into, rule) => {
    const target = Buffer.alloc((source.length / laneOf(from).size) * laneOf(into).size);
    kernels.cast(source, laneOf(from), target, laneOf(into), { ...NEUTRAL, ...rule });
    return target;
  };

  test.each(['>i1', '<u1', '>i2', '<u2', '<i4', '>u4'])('casts %s to and from f32 as NumPy does', (type) => {
    const integers = noise(40_000, 3);
    const floats = cast(integers, type, '>f4', { scale: 0.7, bias: -0.5 });
    expectBytes(
      floats,
      numpy(`out((np.frombuffer(data, '${type}').astype('f8') * 0.7 - 0.5).astype('>f4'))`, integers),
    );
    const clamped = `np.clip(np.rint(np.frombuffer(data, '>f4').astype('f8') * 2.5), limits.min, limits.max)`;
    expectBytes(
      cast(floats, '>f4', type, { scale: 2.5, overflow: 'clamp' }),
      numpy(`limits = np.iinfo('${type}'); out(${clamped}.astype('${type}'))`, floats),
    );
  });

  test('chooses the digits that NumPy prints for an f32', () => {
    const values = new Float32Array(noise(800_000, 5).buffer).filter(Number.isFinite);
    const printed = numpy(`print(*np.frombuffer(data, '<f4'), sep=',', end=',')`, bytesOf(values)).toString();
    const asDoubles = (text) => bytesOf(Float64Array.from(text.split(','), Number));
    expectBytes(asDoubles(formatted(kernels, listOf(laneOf('<f4')), values)), asDoubles(printed));
  });

  test('writes every f16 as NumPy widens it', () => {
    const every = bytesOf(Uint16Array.from({ length: 65_536 }, (_, bits) => bits));
    const widened = numpy(`out(np.frombuffer(data, '<f2').astype('<f4'))`, every);
    expect(formatted(kernels, listOf(laneOf('<f2')), every)).toBe(formatted(kernels, listOf(laneOf('<f4')), widened));
  });
});

test('the f32 writer matches std::to_chars on a spread of values', () => {
  const output = execFileSync(process.execPath, ['--import', 'tsx', 'load/every-f32.ts', '1021'], { encoding: 'utf8' });
  expect(output).toBe('4206629 values match std::to_chars and read back, on the simd path\n');
});
