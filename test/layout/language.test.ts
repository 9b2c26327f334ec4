import { describe, expect, test } from 'vitest';
import { layout } from '../../src/index.js';
import { startJob } from '../../src/jobs/start.js';
import { plain } from '../generators/plain.js';
import { outcomeOf, outputOf } from '../generators/run.js';
import { expectMistake } from './syntax/helpers.js';

const bytesOf = (hex: string) => Buffer.from(hex.replaceAll(' ', ''), 'hex');
const decoded = (text: string, hex: string, more = {}) =>
  JSON.parse(outputOf(startJob('decode', { layout: text, ...more }), bytesOf(hex)).toString());
const encoded = (text: string, items: unknown, more = {}) =>
  outputOf(startJob('encode', { layout: text, ...more }), JSON.stringify(items)).toString('hex');
const converted = (text: string, hex: string, more = {}) =>
  outputOf(startJob('convert', { layout: text, ...more }), bytesOf(hex)).toString('hex');
const problemOf = (job, options, input: Buffer) => outcomeOf(startJob(job, options), [input]).problem;

test.for([
  ['u8(invalid=255) * 0.5', 'ff 03', ['invalid', 1.5]],
  ['f32 * 0.5 + 1 null -1', 'bf800000 40400000', [null, 2.5]],
  ['bcd16 null 0xffff', 'ffff 0042', [null, 42]],
  ['sm8 null 0x80', '80 85', [null, -5]],
  ['i64 time(s)', '7fffffffffffffff fffffff1868b8400', ['+292277026596-12-04T15:30:07Z', '0000-01-01T00:00:00Z']],
  ['decimal[2]', '2e35', [0.5]],
  ['bytes[to 0x00ff]', '0100 00ff', ['0100']],
  ['u8[until value >= 1] * 0.5', '00 01 02', [[0, 0.5, 1]]],
  ['type Temp = i8\nt: Temp[2] - 40', '00 32', [{ t: [-40, 10] }]],
  ['type F = u1\na: F, b: F[3], c: u4', 'a5', [{ a: 1, b: [0, 1, 0], c: 5 }]],
  ['type A = u8, type B = { a: A }', '07', [{ a: 7 }]],
  [
    'type T = { v: u8[n], n: u8, kid: T if n }\nn: u8, t: T',
    '01 07 02 0809 00',
    [{ n: 1, t: { v: [7], n: 2, kid: { v: [8, 9], n: 0 } } }],
  ],
  [
    'type T = { v: u8, kids: T[u8] }\nt: T, x: u8[t.kids[0].v]',
    '09 01 01 00 05',
    [{ t: { v: 9, kids: [{ v: 1, kids: [] }] }, x: [5] }],
  ],
  [
    'k: u8, v: switch(k){ 1: { a: u8 }, _: {} }, w = v.a',
    '01 05 02',
    [
      { k: 1, v: { a: 5 }, w: 5 },
      { k: 2, v: {}, w: null },
    ],
  ],
  ['f: u8, a: u8 if f, b = a > 1 || f == 0', '00', [{ f: 0, b: true }]],
  ['x: f32, is = x == 0.1', '3dcccccd', [{ x: 0.1, is: true }]],
  ['true: u8, a: u8[true]', '02 0102', [{ true: 2, a: [1, 2] }]],
  [
    'id: bytes[2], v: switch(id){ "ab": u8, 0x0102: u16 }',
    '6162 01 0102 0002',
    [
      { id: '6162', v: 1 },
      { id: '0102', v: 2 },
    ],
  ],
  ['a: bits be { x: u4 @0 } @0, b: bits le { y: u4 @0 } @0', 'a5', [{ a: { x: 10 }, b: { y: 5 } }]],
  ['bits { a: u4, b: u16le, c: u8[] size u8, d: u4 }', '13 41 20 10 7f', [{ a: 1, b: 0x1234, c: [7], d: 15 }]],
  // An IPv4 header, whose checksum lies in its middle.
  [
    'a: bytes[10], _: u16 check(internet, to=10), b: bytes[8]',
    '45000073000040004011 b861 c0a80001c0a800c7',
    [{ a: '45000073000040004011', b: 'c0a80001c0a800c7' }],
  ],
  ['h: { a: u8, _: u8 check(sum8, to=2) }, b: u8', '01 03 02', [{ h: { a: 1 }, b: 2 }]],
] as const)('%s decodes, in a job and the library, and encodes back', ([text, hex, items]) => {
  expect(decoded(text, hex)).toEqual(items);
  expect(encoded(text, items)).toBe(hex.replaceAll(' ', ''));
  const codec = layout(text);
  expect(Buffer.from(codec.encode(codec.decode(bytesOf(hex))))).toEqual(bytesOf(hex));
});

describe('encode works out', () => {
  const long = '00'.repeat(200);
  test.for([
    ['h: { n: u8 }, a: u8[h.n]', { h: {}, a: [7] }, '0107'],
    ['words: u8 * 4, a: bytes[words]', { a: '01020304' }, '0101020304'],
    ['n: u8, a: u8[8 - n]', { a: [7] }, '0707'],
    ['n: u8, twice = n * 2, more: u8 if n > 1, a: u8[n]', { more: 9, a: [1, 2] }, '02090102'],
    ['n: u8, v: switch(n){ 1: u8, 2: u16 } size n', { v: 256 }, '020100'],
    ['n: varint, a: { b: bytes[] size varint } size n', { a: { b: long } }, `ca01c801${long}`],
    ['n: u8, _: u8 check(sum8), a: bytes[] size n', { a: 'aabb' }, '0202aabb'],
    ['v: u8, n: switch(v){ 1: u8, 2: u16 }, a: u8[n]', { v: 2, a: [7] }, '02000107'],
    ['a: u8, sum: u8 check(sum8)', { a: 5, sum: 99 }, '0505'],
    ['n: u8, m: u32le size n loose', { m: 1 }, '0401000000'],
    ['t: u32 time(s)', { t: '1970-01-01 01:00:01+01:00' }, '00000001'],
  ] as const)('%s', ([text, item, hex]) => expect(encoded(text, [item])).toBe(hex));
});

test.for([
  ['w: u8, h: u8, a: u8[w * h]', { h: 1, a: [1] }, 'BAD_VALUE', 'w', 'missing'],
  ['n: u8, a: bytes[] size n', { a: '00'.repeat(256) }, 'OUT_OF_RANGE', 'n', 'would be 256'],
  ['f: u8, a: u8 if f', { f: 1 }, 'BAD_VALUE', 'a', 'condition f holds'],
  ['a: u8 null 255', { a: 255 }, 'OUT_OF_RANGE', 'a', 'give null'],
  ['a: u8 * 0.5', { a: 128 }, 'OUT_OF_RANGE', 'a', '0 to 127.5'],
  ['a: sm8', { a: -128 }, 'OUT_OF_RANGE', 'a', '-127 to 127'],
  ['a: decimal[3]', { a: 1.25 }, 'OUT_OF_RANGE', 'a', 'no room'],
  ['a: u32 time(s)', { a: '2024-01-01T00:00:00.5Z' }, 'BAD_VALUE', 'a', 'finer'],
  ['a: u32 time(s)', { a: '2023-02-29' }, 'BAD_VALUE', 'a', 'a time'],
  ['a: u8[until value == 0]', { a: [0, 0] }, 'BAD_VALUE', 'a[0]', 'not the last'],
  ['a: u8[until value == 0]', { a: [1] }, 'BAD_VALUE', 'a[0]', 'is the last'],
  ['a: ascii[to "aa"]', { a: 'ba' }, 'BAD_VALUE', 'a', 'end it early'],
] as const)('encode refuses for %s the item %j', ([text, item, code, path, mentions]) => {
  const problem = problemOf('encode', { layout: text }, Buffer.from(JSON.stringify([item])));
  expect(problem).toMatchObject({ code, path, detail: expect.stringContaining(mentions) });
});

const doubling = Array.from({ length: 7 }, (_, n) => `type T${n + 1} = { a: T${n} @0, b: T${n} @0 }`).join('\n');

test.for([
  ['a: u8, b = 1 / a', '00', 'BAD_VALUE', 'b', 1],
  ['a: u16, b = 1 << a', '1001', 'BAD_VALUE', 'b', 2],
  ['a: u64, b = a + 0', '0020000000000001', 'OUT_OF_RANGE', 'b', 8],
  ['f: u8, n: u8 if f, a: u8[n]', '00', 'BAD_VALUE', 'a', 1],
  ['a: u8, b = switch(a){ 1: 2 }', '00', 'BAD_VALUE', 'b', 1],
  ['a: u8, b: u8 check(sum8, from=-1)', '0101', 'BAD_VALUE', 'b', 1],
  ['a: u8, b: u8 check(sum8, to=2)', '0101 0101', 'BAD_VALUE', 'b', 1],
  ['a: u8, b: u8 check(sum8, to=2), c: u8', '010101', 'BAD_CHECKSUM', 'b', 1],
  ['a: bytes[65537] size u8 loose', '00', 'TRUNCATED', 'a', 1],
  ['b: bits { a: u4, c: u8[2] }', '0000', 'TRUNCATED', 'b.c[1]', 1],
  [
    'type T = { k: u8, a: T @1 if k, b: T @1 if k }\nT',
    `${'01'.repeat(40)}00`,
    'TOO_LARGE',
    expect.any(String),
    expect.any(Number),
  ],
  [`type T0 = varint[u8]\n${doubling}\nT7`, '020101', 'TOO_LARGE', expect.any(String), 3],
] as const)('decode refuses for %s', ([text, hex, code, path, offset]) => {
  expect(problemOf('decode', { layout: text }, bytesOf(hex))).toMatchObject({ code, path, offset, item: 0 });
});

test('overflow applies to the raw value, and keeps clear of null', () => {
  expect(encoded('a: bcd8, b: digits[2]', [{ a: 123, b: -1 }], { overflow: 'wrap' })).toBe('233939');
  expect(encoded('u8 * 0.1 null 255', [30], { overflow: 'clamp' })).toBe('fe');
});

test('data may be 64 named types deep, and no more', () => {
  const text = 'type T = { kids: T[u8] }\nT';
  const nested = (depth: number) => `${'01'.repeat(depth - 1)}00`;
  expect(encoded(text, decoded(text, nested(64)))).toBe(nested(64));
  expect(problemOf('decode', { layout: text }, bytesOf(nested(65)))).toMatchObject({ code: 'TOO_LARGE' });
});

test.for([
  ['u64 * 1e-9', 'ffffffffffffffff', { intoOrder: 'le' }, 'ffffffffffffffff'],
  ['a: sm16, s: asciiz', '8000 00', { intoOrder: 'le' }, '008000'],
  ['u16 * 0.1', '00eb', { into: 'f32' }, '41bc0000'],
  ['u8 null 255', 'ff 01', { into: 'i16 null -1' }, 'ffff0001'],
  ['u32 time(s, "1970-01-02")', '00000001', { into: 'u32 time(ms)' }, (86_401_000).toString(16).padStart(8, '0')],
  [
    'n: u8, a: u8[] size n, _: u8 check(sum8)',
    '01 05 06',
    { into: 'n: u8, a: u16[] size n, _: u8 check(sum8)' },
    '02000507',
  ],
  ['n: u8, m: u32le size n loose', '01 07', {}, '0107'],
  ['set order = le\nset framing = u16\nv: u16', '0200 0100', { into: 'v: u32' }, '0400 01000000'],
  [
    'set order = le\nset framing = u16\nv: u16',
    '0200 0100',
    { into: 'set order = be\nset framing = u8\nv: u16' },
    '02 0001',
  ],
] as const)('convert takes %s', ([text, hex, more, result]) =>
  expect(converted(text, hex, more)).toBe(result.replaceAll(' ', '')),
);

test('columns have NaN for null, and a time as its count', () => {
  const columns = layout('f: u8, a: { b: u8[2] } if f, t: u16 time(s), c: u8 null 0, s: asciiz if f').columns(
    bytesOf('00 0005 00 01 0102 0006 07 6100'),
  );
  expect(columns).toEqual({
    f: Uint8Array.of(0, 1),
    a: { b: Float64Array.of(Number.NaN, Number.NaN, 1, 2) },
    t: Uint16Array.of(5, 6),
    c: Float64Array.of(Number.NaN, 7),
    s: [null, 'a'],
  });
  expect(() => layout('u64 null 0').columns(bytesOf('0020000000000001'))).toThrow(
    'cannot hold 9007199254740993 exactly',
  );
});

test('explain gives units and conditions, and looks into regions and streams', () => {
  const { fields } = layout(
    'a: i16[2] * 0.1 unit "g", b: { c: bits { d: u3, e: u9 } } size u8, f: u8 if b.c.d',
  ).explain();
  expect(fields).toEqual([
    { path: 'a', type: 'i16be[2] * 0.1', offset: 0, size: 4, unit: 'g' },
    { path: 'b.c.d', type: 'u3', offset: 5, size: 1 },
    { path: 'b.c.e', type: 'u9', offset: 5, size: 2 },
    { path: 'f', type: 'u8', offset: null, size: 1, condition: 'b.c.d' },
  ]);
});

test("a layout's text is a type, with its own order, ABI and named types", () => {
  const header = layout('struct p { int n; }; struct h { struct p a, b; };', { abi: 'avr' });
  const other = layout('type N = u16\nn: N, v: u8[n]', { order: 'le' });
  const whole = layout(`{ header: ${header}, other: ${other}, body: u16[header.a.n] }`);
  const bytes = bytesOf('0100 0900 0100 05 0007');
  const item = { header: { a: { n: 1 }, b: { n: 9 } }, other: { n: 1, v: [5] }, body: [7] };
  expect(plain(layout(String(whole)).decode(bytes))).toEqual([item]);
  expect(Buffer.from(whole.encode([{ ...item, header: { a: {}, b: { n: 9 } } }]))).toEqual(bytes);
});

test.for([
  ['type ^u8 = u16\nu8', 'built-in'],
  ['type A = u8\ntype ^A = u8\nA', 'already declared'],
  ['type Point = u8\n^Piont', 'did you mean Point?'],
  ['type A = { a: ^u33x }\nu8', 'unknown type'],
  ['type A = { b: B if 1 }\ntype B = A[1]\n^A', 'without reading a byte'],
  ['a: u8\n^type A = u8', 'before the item'],
  ['set ^frameing = u8\nu8', 'did you mean framing?'],
  ['set order ^le\nu8', 'as in set order = '],
  ['set skip = 2\ntype Point ^{ x: u8 }\nPoint', 'as in type Point = '],
  ['a: u8 ^# the id', 'a comment starts with //'],
  ['t: u8 ^* 0,1', 'with a point'],
  ['set order = ^little\nu8', 'be, le'],
  ['u8 unit "V" ^* 2', 'straight after'],
  ['u8 ^scale 2', 'u16 * 0.1'],
  ['g: u8, a: u8 * ^g', 'computed'],
  ['u8 ^* 0', 'cannot be 0'],
  ['{ a: u8 } ^* 2', 'applies to numbers'],
  ['u8 null ^256', 'does not fit'],
  ['f32 ^time(s)', 'an integer'],
  ['u32 time(s, ^"2000")', 'no day'],
  ['ascii[u8] ^fill " "', 'fixed length'],
  ['^digits[16]', '1 to 15'],
  ['^u32 size 2', 'at least 4 bytes'],
  ['u8^[to ";"]', 'until'],
  ['u8 ^check(sum8)', 'needs a struct'],
  ['a: u8, b: u8 ^check(crc32)', 'use u32'],
  ['a: u8, b: u8 check(^sum9)', 'sum8'],
  ['s: ascii[2], b = s ^== 1', 'text with a number'],
  ['m: u8(on=1), b = m == ^of', 'did you mean on?'],
  ['a: u8, b = a +\n^a', 'ends with its line'],
  ['a: u8, b = ^sqrt(a)', 'no function'],
  ['h: { len: u8 }, a: u8[h.^lem]', 'did you mean len?'],
  ['a: u8[2], b = a[^2]', 'past the 2'],
  ['a: u8, b = ^u16', 'write b: u16'],
  ['f: u4, ^a: u4 if f', 'bits { }'],
  ['k: u8, v: switch(k){ 1..5: u8, ^5: u8 }', 'already has'],
  ['k: u8, v: switch(k){ ^5..1: u8 }', 'lower number'],
])('refuses %j', ([marked, mentions]) => expectMistake(marked, mentions));

test('a framing that the layout sets wrongly is a mistake in its line', () => {
  expect(() => startJob('decode', { layout: '// a\nset framing = u17\nu8' })).toThrow(
    expect.objectContaining({ code: 'BAD_LAYOUT', line: 2, column: 15 }),
  );
});

test('scale as an option of decode points to the layout', () => {
  expect(() => startJob('decode', { layout: 'i16', scale: 0.1 })).toThrow('i16 * 0.1');
});
