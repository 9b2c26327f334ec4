import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { layout } from '../../src/index.js';
import { rolled } from '../generators/dice.js';

const JUDGE = `
import json, sys
from fractions import Fraction as F

def judge(case):
    factor = F(case['factor']) if case['operator'] == '*' else 1 / F(case['factor'])
    bias = F(case['bias'])
    return dict(value=float(int(case['raw']) * factor + bias) + 0.0, raw=str(round((F(case['given']) - bias) / factor)))

print(json.dumps([judge(case) for case in json.load(sys.stdin)]))
`;

const cases = rolled((dice) => {
  const digits = (most: number) => dice.list(dice.int(0, most), () => dice.int(0, 9)).join('');
  const decimal = () =>
    `${dice.pick(['', '-'])}${dice.int(1, 9)}${digits(dice.pick([0, 2, 20]))}e${dice.pick([0, -1, -2, -7, -9, -30, 3])}`;
  const [operator, factor, bias] = [dice.pick(['*', '/']), decimal(), dice.pick(['0', '-40', decimal()])];
  const raw = dice.integer(dice.pick([8, 16, 32, 53, 64]), true);
  // Half a step from a raw value, where rounding is hardest.
  const step = operator === '*' ? Number(factor) : 1 / Number(factor);
  const given = Number(
    ((Number(raw % 100_000n) + dice.pick([0.5, 0.5, 0, 0.3])) * step + Number(bias)).toPrecision(dice.pick([8, 17])),
  );
  return { operator, factor, bias, raw: String(raw), given: String(given) };
}, 200);

test("scales decode and encode as Python's fractions do", () => {
  const all = fc.sample(cases, 5000);
  const verdicts = JSON.parse(execFileSync('python3', ['-c', JUDGE], { input: JSON.stringify(all) }).toString());
  const raws = layout('i256');
  const ours = all.map(({ operator, factor, bias, raw, given }) => {
    const scaled = layout(`i256 ${operator} ${factor} + ${bias}`);
    return { value: scaled.decode(raws.encode([raw]))[0], raw: String(raws.decode(scaled.encode([Number(given)]))[0]) };
  });
  expect(ours).toEqual(verdicts);
});
