import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { layout } from '../../src/index.js';
import { rolled } from '../generators/dice.js';

// Floats travel as the hex of their f64, so that nothing depends on how either side prints them.
const JUDGE = `
import json, struct, sys

def spelled(value):
    if isinstance(value, bytes): return value.hex()
    if isinstance(value, float): return 'nan' if value != value else struct.pack('>d', value).hex()
    return value if isinstance(value, bool) else str(value)

def judge(format, noise):
    try: data = bytes(noise)[:struct.calcsize(format)]
    except struct.error: return None
    values = struct.unpack(format, data)
    return dict(data=data.hex(), values=[spelled(v) for v in values], packed=struct.pack(format, *values).hex())

json.dump([judge(**case) for case in json.load(sys.stdin)], sys.stdout)
`;

const cases = rolled((dice) => {
  const mode = dice.pick(['<', '>', '!', '=', '@', '']);
  const codes = dice.list(dice.int(0, 7), () => {
    const count = dice.pick(['', '', '', '0', '1', '2', '3', '05']);
    return dice.pick(['', '', ' ']) + count + dice.pick([...'xcbB?hHiIlLqQnNPefds']);
  });
  return { format: mode + dice.pick([...'bhq']) + codes.join(''), noise: dice.bytes(360) };
});

function spelled(value: unknown, judged: unknown) {
  if (value instanceof Uint8Array) return Buffer.from(value).toString('hex');
  if (typeof value === 'boolean') return value;
  if (typeof value === 'bigint' || judged === String(value)) return String(value);
  if (Number.isNaN(value)) return 'nan';
  return Buffer.from(Float64Array.of(value as number).buffer)
    .reverse()
    .toString('hex');
}

test("random formats unpack and pack as in Python's struct, and are refused where it refuses them", () => {
  const sample = fc.sample(cases, 1500);
  const output = execFileSync('python3', ['-c', JUDGE], { input: JSON.stringify(sample), maxBuffer: 2 ** 26 });
  const verdicts = JSON.parse(output.toString());
  expect(verdicts.filter(Boolean).length).toBeGreaterThan(1000);
  for (const [index, { format }] of sample.entries()) {
    const text = /^[<>!=]/.test(format) && index % 2 === 0 ? format : `python(${format})`;
    const verdict = verdicts[index];
    if (!verdict) {
      expect(() => layout(text), text).toThrow(expect.objectContaining({ code: 'BAD_LAYOUT' }));
      continue;
    }
    const items = layout(text).decode(Buffer.from(verdict.data, 'hex')) as unknown[][];
    const values = items.map((item) => item.map((value, at) => spelled(value, verdict.values[at])));
    expect(values, text).toEqual([verdict.values]);
    // The two may keep different bits of a NaN.
    if (verdict.values.includes('nan')) continue;
    expect(Buffer.from(layout(text).encode(items)).toString('hex'), text).toBe(verdict.packed);
  }
});
