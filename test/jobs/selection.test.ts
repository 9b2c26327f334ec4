import { tableFromIPC } from 'apache-arrow';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { startJob } from '../../src/jobs/start.js';
import { cut, makeStream, mutateBytes } from '../arbitraries.js';
import { rolled } from '../generators/dice.js';
import { outcomeOf, outputOf } from '../generators/run.js';

const bytesOf = (hex: string) => Buffer.from(hex.replaceAll(' ', ''), 'hex');
const run = (options, hex: string) => outputOf(startJob('decode', options), bytesOf(hex));
const items = (options, hex: string) => JSON.parse(run(options, hex).toString());

describe('branch', () => {
  const layout =
    'k: u8(a=1, b=2), v: switch(k){ a: u8 * 0.5, b | 3: { t: ascii[1], w: switch(t){ "x": u16, _: {} } }, 5..9: {} }';
  const hex = '0103 02780007 0379 07';

  test.for([
    ['a', [{ k: 'a', v: 1.5 }]],
    [
      '3',
      [
        { k: 'b', v: { t: 'x', w: 7 } },
        { k: 3, v: { t: 'y', w: {} } },
      ],
    ],
    ['b,_', [{ k: 3, v: { t: 'y', w: {} } }]],
    ['x', [{ k: 'b', v: { t: 'x', w: 7 } }]],
    ['0x6', [{ k: 7, v: {} }]],
  ] as const)('%s', ([branch, expected]) => expect(items({ layout, branch }, hex)).toEqual(expected));

  test('gives Arrow and npy typed columns', () => {
    const table = tableFromIPC(run({ layout, branch: 'a', to: 'arrow' }, hex));
    expect(table.getChild('v')?.toArray()).toEqual(Float64Array.of(1.5));
    const npy = run({ layout, branch: 'a', to: 'npy' }, hex);
    expect(npy.toString('latin1')).toContain("[('k', '|u1'), ('v', '<f8')]");
    expect(npy.readDoubleLE(npy.length - 8)).toBe(1.5);
  });
});

describe('unroll', () => {
  test.for([
    [
      'gain: u8, rows: { r: u8, v = r * gain }[u8]',
      'rows',
      '02 02 0103',
      [
        { r: 1, v: 2 },
        { r: 3, v: 6 },
      ],
    ],
    ['u8[2]', 'value', '0102 0304', [1, 2, 3, 4]],
    ['groups: { v: u8[u8] }[]', 'groups.v', '01 07 00 02 0809', [7, 8, 9]],
    ['k: u8, b: switch(k){ 1: u16le[2], 2: u16be[2], _: u8 }', 'b', '01 01000200 03 00 02 00030004', [1, 2, 3, 4]],
    ['a: u8[u8], n = len(a), _: u8 check(sum8)', 'a', '02 0102 05', [1, 2]],
  ] as const)('%s', ([layout, unroll, hex, expected]) => {
    expect(items({ layout, unroll }, hex)).toEqual(expected);
    expect([...tableFromIPC(run({ layout, unroll, to: 'arrow' }, hex))]).toHaveLength(expected.length);
  });

  test('streams an array within a region far beyond the message limit', () => {
    const layout = 'set unroll = body\nid: ascii[4], body: switch(id){ "data": i16le[], _: u8[] } size u32le pad 2';
    const job = startJob('decode', { layout, branch: 'data', where: 'value != 0' }, { maxMessage: 100 });
    const samples = Buffer.alloc(200_000);
    samples.writeInt16LE(-5, 199_998);
    const input = Buffer.concat([Buffer.from('fmt \x01\0\0\0\x09\0data\x40\x0d\x03\0', 'latin1'), samples]);
    const chunks = Array.from({ length: Math.ceil(input.length / 999) }, (_, at) =>
      input.subarray(at * 999, (at + 1) * 999),
    );
    expect(outcomeOf(job, chunks)).toEqual({ output: '[-5]\n' });
  });

  test('gives the elements before a fault, which names the element', () => {
    const { output, problem } = outcomeOf(startJob('decode', { layout: 'a: u16[u8]', unroll: 'a', to: 'ndjson' }), [
      bytesOf('03 0001 0002 00'),
    ]);
    expect(output).toBe('1\n2\n');
    expect(problem).toMatchObject({ code: 'TRUNCATED', item: 0, path: 'a[2]', offset: 5 });
  });

  test('gives what the elements give as items, however sound or damaged input is cut', () => {
    const cases = rolled((dice) => {
      const { options, bytes, json } = makeStream(dice, { mayFrame: false });
      const input = Uint8Array.of(9, json.length, ...bytes);
      const damaged = mutateBytes(dice, input);
      return { options, json, chunks: cut(dice, input), damaged, pieces: cut(dice, damaged) };
    }).filter(
      ({ options }) => options.align === 1 && !options.layout.includes('[]') && !options.layout.startsWith('type'),
    );
    const property = fc.property(cases, ({ options, json, chunks, damaged, pieces }) => {
      const job = () =>
        startJob('decode', { ...options, layout: `type E = ${options.layout}\nhead: u8, rows: E[u8]`, unroll: 'rows' });
      expect(JSON.parse(Buffer.from(outcomeOf(job(), chunks).output, 'latin1').toString())).toEqual(json);
      expect(outcomeOf(job(), pieces)).toEqual(outcomeOf(job(), [damaged]));
    });
    fc.assert(property, { numRuns: Number(process.env.RUNS ?? 150) });
  });
});

test('limit ends the job before a later fault, in decode and convert', () => {
  expect(items({ layout: 'u16', where: 'value > 1', limit: 1 }, '0001 0002 0003 00')).toEqual([2]);
  expect(items({ layout: 'u8', limit: 0 }, '01')).toEqual([]);
  const convert = (options) =>
    outputOf(startJob('convert', { ...options, limit: 2 }), bytesOf('0101 0102 0103 05')).toString('hex');
  expect([{ layout: 'u16', into: 'u16le' }, { framing: 'u8' }, {}].map(convert)).toEqual([
    '01010201',
    '01010102',
    '0101',
  ]);
});

test.for([
  ['a>b', [{ a: 3, b: 1, s: 'x9' }]],
  ['s>10', [{ a: 3, b: 1, s: 'x9' }]],
  [
    's>"10"',
    [
      { a: 3, b: 1, s: 'x9' },
      { a: 0, b: 2, s: '9' },
    ],
  ],
  ['s==9', [{ a: 0, b: 2, s: '9' }]],
  ['len(s) == 1 && !a', [{ a: 0, b: 2, s: '9' }]],
] as const)('where=%s', ([where, expected]) => {
  expect(items({ layout: 'a: u8, b: u8, s: ascii[2]', where }, '03017839 00023900')).toEqual(expected);
});

test('a where that cannot be worked out names its item, after those before it', () => {
  const outcome = outcomeOf(startJob('decode', { layout: 'u8', where: '6 / value > 1', to: 'ndjson' }), [
    bytesOf('020001'),
  ]);
  expect(outcome).toMatchObject({ output: '2\n', problem: { code: 'BAD_VALUE', item: 1, offset: 1 } });
});

test.for([
  [{ layout: 'u8', branch: 'a' }, 'no switch'],
  [{ layout: 'k: u8(data=1), v: switch(k){ data: u8 }', branch: 'date' }, 'did you mean data?'],
  [{ layout: 'rows: u8[2]', unroll: 'row' }, 'did you mean rows?'],
  [{ layout: 'a: u8', unroll: 'a' }, 'no array'],
  [{ layout: 'k: u8, v: switch(k){ 1: u8[2], 2: f32[2] }', unroll: 'v' }, 'choose one with branch'],
] as const)('refuses %j', ([options, mentions]) => {
  expect(() => startJob('decode', options)).toThrow(
    expect.objectContaining({ code: 'BAD_OPTION', detail: expect.stringContaining(mentions) }),
  );
});

test('Arrow has nulls, timestamps and units', () => {
  const layout = 'f: u8, a: u8 * 0.5 null 255 unit "V", t: u16 time(ms, "2000-01-01"), s: { n: u8[2] } if f';
  const table = tableFromIPC(run({ layout, to: 'arrow' }, '00 ff 0001 01 03 0002 0405'));
  expect([...(table.getChild('a') ?? [])]).toEqual([null, 1.5]);
  expect(table.schema.fields[1].metadata.get('unit')).toBe('V');
  expect(String(table.schema.fields[2].type)).toBe('Timestamp<MILLISECOND, UTC>');
  expect([...(table.getChild('t') ?? [])]).toEqual([Date.UTC(2000, 0) + 1, Date.UTC(2000, 0) + 2]);
  expect([...(table.getChild('s') ?? [])].map((row) => row && [...row.n])).toEqual([null, [4, 5]]);
});
