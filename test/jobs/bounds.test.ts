import { expect, test } from 'vitest';
import { Holding, isPauseDue, Meters, requestBounds, STEP_WORK, spend } from '../../src/bytes/meters.js';
import { startJob } from '../../src/jobs/start.js';
import { outcomeOf, outputOf } from '../generators/run.js';

const each = (count: number, make: (index: number) => string) => Array.from({ length: count }, (_, at) => make(at));
const list = (count: number, element: string) => `[${new Array(count).fill(element)}]`;
const u32 = (value: number) => Buffer.from(Uint32Array.of(value).buffer).swap32();
const zeros = (length: number) => Buffer.alloc(length);
const MANY = 12 * STEP_WORK;

function requested(job, options, input, bounds = {}) {
  const run = startJob(job, options, { isRequest: true });
  run.meters.bounds = { ...run.meters.bounds, ...bounds };
  return { ...outcomeOf(run, [Buffer.from(input)]), meters: run.meters };
}

test('a loop that never pauses is refused in a request, and one that does is not', () => {
  const meters = new Meters(requestBounds(1));
  const loop = (pauses: boolean) => () => {
    for (let count = 0; count < 2 ** 20 && !(pauses && isPauseDue()); count++) spend(1);
  };
  meters.step(loop(true));
  expect(meters.work).toBe(STEP_WORK);
  expect(() => meters.step(loop(false))).toThrow(/may take 524288 operations/);
});

test('memory counts for the run that took it, wherever it is given back', () => {
  const [meters, holding] = [new Meters(), new Holding()];
  meters.step(() => Object.assign(holding, { bytes: 100 }));
  expect(meters.held).toBe(100);
  holding.bytes = 0;
  expect(meters.held).toBe(0);
});

test.each([
  ['a CSV cell', 'encode', { layout: 'u8[]', from: 'csv' }, `value\n"${list(MANY, '1')}"`, '\x01'.repeat(MANY)],
  ['a bare any', 'encode', { layout: 'any' }, `[${list(MANY, '1')}]`, `\x01\x01\0\x03\0\0${'\x01'.repeat(MANY)}`],
  [
    'a list that stops being packed',
    'encode',
    { layout: 'u8[]', overflow: 'clamp' },
    `[[${list(MANY, '1').slice(1, -1)},256,${list(70_000, '2').slice(1, -1)}]]`,
    `${'\x01'.repeat(MANY)}\xff${'\x02'.repeat(70_000)}`,
  ],
  ['huge numbers', 'encode', { layout: 'u8', overflow: 'clamp' }, list(500, '9e4100'), '\xff'.repeat(500)],
  [
    'a wide union',
    'encode',
    { layout: each(1400, (at) => `f${at}:u8@0`).join() },
    list(100, '{"f1399":1}'),
    '\x01'.repeat(100),
  ],
  [
    'a long inner list',
    'decode',
    { layout: 'varint[u32][u32]' },
    Buffer.concat([u32(3), u32(1), zeros(1), u32(MANY), zeros(MANY), u32(0)]),
    `[[[0],${list(MANY, '0')},[]]]\n`,
  ],
  [
    'tests of a late element',
    'decode',
    { layout: 'a: varint[u32], b: u8', where: each(64, () => `a[${MANY - 1}]==5`).join(), pick: 'b' },
    Buffer.concat([u32(MANY), zeros(MANY - 1), Buffer.of(5, 9)]),
    '[{"b":9}]\n',
  ],
])('%s: many short steps, and nothing is held afterwards', (_, job, options, input, expected) => {
  const { output, problem, meters } = requested(job, options, input);
  expect(problem).toBeUndefined();
  expect(output === expected).toBe(true);
  expect(meters.work).toBeGreaterThan(8 * STEP_WORK);
  expect(meters.longestStep).toBeLessThan(5 * STEP_WORK);
  expect(meters.held).toBe(0);
});

test('a long JSON cell of Arrow is read in steps', () => {
  const bytes = Buffer.concat([Buffer.of(1, 1), u32(MANY), zeros(MANY)]);
  const arrow = outputOf(startJob('decode', { layout: 'a: any', to: 'arrow' }), bytes);
  const { output, meters } = requested('encode', { layout: 'a: any', from: 'arrow' }, arrow);
  expect(output === bytes.toString('latin1')).toBe(true);
  expect(meters.longestStep).toBeLessThan(5 * STEP_WORK);
});

test.each([
  [
    'JSON cells',
    'encode',
    { layout: 'a:any,b:any', from: 'csv' },
    `a,b\n"${list(9000, '[1]')}","${list(9000, '[1]')}"`,
  ],
  ['numbers kept as text', 'encode', { layout: 'varint[]' }, `[${list(20_000, '1.0')}]`],
  ['an Arrow cell', 'decode', { layout: `k:u8, b:switch(k){0:{${'n'.repeat(400)}:u8}[]}`, to: 'arrow' }, zeros(4000)],
])('%s: their memory is counted', (_, job, options, input) => {
  expect(requested(job, options, input, { memory: 2 ** 20 }).problem?.detail).toMatch(/may hold 1048576 bytes/);
});

test('work that the input does not pay for is refused', () => {
  const options = { layout: '{ a: varint[60000] } size u8 loose' };
  expect(requested('decode', options, zeros(9), { free: MANY }).problem?.detail).toMatch(/64 for each byte/);
});

test('an expression that cannot pause is refused in a request only', () => {
  const options = { layout: 'a: varint[u32], b = popcount(a)', pick: 'b' };
  const input = Buffer.concat([u32(2 * MANY), Buffer.alloc(2 * MANY, 3)]);
  expect(requested('decode', options, input).problem?.code).toBe('TOO_LARGE');
  expect(String(outputOf(startJob('decode', options), input))).toBe(`[{"b":${4 * MANY}}]\n`);
});
