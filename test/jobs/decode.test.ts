import { describe, expect, test } from 'vitest';
import { BufferPool } from '../../src/index.js';
import { startJob } from '../../src/jobs/start.js';
import { cutEvery, fault, fromHex, output, runChunks } from '../formats/harness.js';

const decoded = (options, hex) => JSON.parse(output('decode', options, fromHex(hex)).toString());

describe('where', () => {
  const layout = '{id:u8, t:f32, big:u64, mode:u8(off=0, on=1), pos:{v:i8[2]}, name:ascii[3], ok:bool}';
  const input = '01 3dcccccd 0020000000000001 01 ff02 612c62 01  02 7fc00000 0020000000000000 00 0304 630000 00';

  test.each([
    ['t==0.1', [1]],
    ['t!=0.1', [2]],
    ['t<=1e39', [1]],
    ['big==9007199254740993', [1]],
    ['big&1==0', [2]],
    ['id>1.5', [2]],
    ['mode==on', [1]],
    ['mode=="off"', [2]],
    ['mode==0', [2]],
    ['pos.v[0]<0', [1]],
    ['name=="a,b"', [1]],
    [' ok == false , id >= 0x02 ', [2]],
  ])('%s keeps %j', (where, ids) => {
    expect(decoded({ layout, where, pick: 'id' }, input)).toEqual(ids.map((id) => ({ id })));
  });

  test.each([
    ['nme==1', 'did you mean name'],
    ['elsewhere==1', 'the item lacks; it has id, '],
    ['id=1', 'an operator such as =='],
    ['', 'expected a number'],
    ['t&1==1', 'no integer'],
    ['pos>1', 'has parts'],
    ['pos.v[2]>1', 'past the 2 elements'],
    ['id==a', 'does not suit'],
    ['mode==of', 'did you mean off'],
  ])('refuses %j', (where, mentions) => {
    expect(() => startJob('decode', { layout, where })).toThrow(mentions);
  });

  test('a value that an item lacks fails the test', () => {
    const options = { layout: '{k:u8, b:switch(k){1:{v:u8[u8]}, 2:u8}}', where: 'b.v[1]!=0', pick: 'b' };
    expect(decoded(options, '01 020506  02 09  01 0107')).toEqual([{ b: { v: [5, 6] } }]);
  });

  test('comes after count', () => {
    expect(decoded({ layout: 'u8', where: 'value>1', count: 3 }, '01020304')).toEqual([2, 3]);
  });
});

test.each([
  ['{a:u8, b:u16, c:u8}', '01 0002 03'],
  ['{a:varint, b:u16, c:u8}', '01 0002 03'],
])('pick reorders the fields of %s', (layout, hex) => {
  expect(output('decode', { layout, pick: 'c, a' }, fromHex(hex)).toString()).toBe('[{"c":3,"a":1}]\n');
});

test.each([
  [{ layout: '{a:u8}', pick: 'b' }, 'BAD_OPTION'],
  [{ layout: '{a:u8}', pick: 'a,a' }, 'BAD_OPTION'],
  [{ layout: 'u8', pick: 'value' }, 'BAD_OPTION'],
  [{ layout: ['u8', 'u8'] }, 'BAD_OPTION'],
  [{ layout: 'u8', overflow: 'wrap' }, 'BAD_OPTION'],
  [{ layout: 'u8', skip: '-1' }, 'BAD_OPTION'],
  [{}, 'BAD_OPTION'],
  [{ layout: 'u8[0]' }, 'BAD_LAYOUT'],
])('refuses the options %j', (options, code) => {
  expect(() => startJob('decode', options)).toThrow(expect.objectContaining({ code }));
});

test.each([
  [{ layout: 'u16', skip: 3 }, '000000 0001 02', { code: 'TRUNCATED', item: 1, offset: 5 }],
  [{ layout: 'u16', skip: 3 }, '0000', { code: 'TRUNCATED', item: 0 }],
  [{ layout: '{p:{x:u8, y:u8}[u8]}' }, 'ff 0102 03', { code: 'TRUNCATED', path: 'p[1].y', offset: 4 }],
  [{ layout: '{a:u32, b:u8}', align: 4 }, '00000001 02', { code: 'TRUNCATED', item: 0, offset: 0 }],
  [{ layout: 'f32[]' }, '00000000 00', { code: 'TRUNCATED', path: '[1]', offset: 4 }],
  [{ layout: 'utf8z' }, '6100 62', { code: 'TRUNCATED', item: 1, offset: 2 }],
  [{ layout: 'f64[u32]' }, 'ffffffff', { code: 'TOO_LARGE', item: 0 }],
  [{ layout: '{n:u8, v:u8[n - 4]}' }, '01', { code: 'BAD_VALUE', path: 'v', offset: 1 }],
  [{ layout: '{n:u8, v:{w:u8[n]}[]}', framing: 'u8' }, '02 00 00', { code: 'TOO_LARGE' }],
  [{ layout: 'any' }, '0d00', { code: 'BAD_VALUE', offset: 0 }],
  [{ layout: 'any' }, '03 01 00000002 0001 00', { code: 'TRUNCATED', path: 'values[1]', offset: 8 }],
  [{ layout: 'u16', framing: 'u8' }, '02 0001 03 000100', { code: 'LEFTOVER', item: 1, offset: 3 }],
])('%j finds the fault in %s', (options, hex, expected) => {
  expect(fault('decode', options, fromHex(hex))).toMatchObject(expected);
});

test('count ignores a fault in the spelling of the rest', () => {
  expect(output('decode', { layout: 'u8', from: 'hex', count: 1 }, '07 zz').toString()).toBe('[7]\n');
});

test.each(['u8[]', 'utf8z', 'varint[u16]', 'u8[200]'])('an unframed %s is held only up to the limit', (layout) => {
  expect(fault('decode', { layout }, Buffer.alloc(101, 1), { maxMessage: 100 })).toMatchObject({ code: 'TOO_LARGE' });
});

describe('a long item', () => {
  const count = 40_000;
  const words = Array.from({ length: count }, (_, index) => `w${index}`);
  const input = Buffer.concat([fromHex(count.toString(16).padStart(8, '0')), Buffer.from(`${words.join('\0')}\0`)]);

  test('comes out whole, however it arrives', () => {
    for (const chunks of [[input], cutEvery(input, 777), cutEvery(input, 20_000)]) {
      const result = runChunks('decode', { layout: 'utf8z[u32]' }, chunks, { pool: new BufferPool() });
      expect(JSON.parse(result.output.toString())).toEqual([words]);
    }
  });

  test('is written in bounded pieces of one message', () => {
    const run = startJob('decode', { layout: 'u8[]' }, { messages: true });
    const pieces = [...run.end(Buffer.alloc(1_000_000, 200))].filter(Boolean);
    expect(Math.max(...pieces.map(({ bytes }) => bytes.length))).toBeLessThan(300_000);
    expect(pieces.findIndex(({ endsMessage }) => endsMessage)).toBe(pieces.length - 1);
    expect(JSON.parse(Buffer.concat(pieces.map(({ bytes }) => bytes)))[0].length).toBe(1_000_000);
  });

  test('pauses while it is only being checked', () => {
    const run = startJob('decode', { layout: 'utf8z[u32]' });
    run.discardOutput();
    const steps = [...run.end(input)];
    expect(steps.length).toBeGreaterThanOrEqual(2);
    expect(steps.filter(Boolean)).toEqual([]);
  });

  test('of text keeps its characters whole', () => {
    const text = `a${'😀"'.repeat(10_000)}`;
    expect(JSON.parse(runChunks('decode', { layout: 'utf8[]' }, [Buffer.from(text)]).output)).toEqual([text]);
  });
});

test('a run that is closed part-way returns its memory', () => {
  const pool = new BufferPool();
  const run = startJob('decode', { layout: 'u8' }, { pool });
  run.push(Buffer.alloc(500_000)).next().value?.release();
  run.close();
  expect(pool.stats).toMatchObject({ outstanding: 0 });
  expect(pool.stats.misses).toBeGreaterThan(0);
});

describe('a few bytes that stand for many values', () => {
  const union = (type, fields) => `{${Array.from({ length: fields }, (_, index) => `f${index}:${type} @0`)}}`;

  test.each([
    [{ layout: '{r:u16, c:u8, v:u8[r][c]}' }, '0fa000'],
    [{ layout: '{r:u16, c:u8, v:u8[r][c]}', framing: 'fixed:3' }, '0fa000'],
    [{ layout: union('varint', 800) }, '01'],
    [{ layout: union('ascii[1]', 800) }, '41'],
  ])('are read a little at a time (%#)', (options, item) => {
    const run = startJob('decode', options);
    run.push(fromHex(item.repeat(5000))).next();
    expect(run.stats.items).toBeLessThan(200);
  });

  test('cannot be read as text over and over', () => {
    const { error } = runChunks('decode', { layout: union('latin1[]', 100) }, [Buffer.alloc(1_000_000, 0x41)]);
    expect(error).toMatchObject({ code: 'TOO_LARGE', path: 'f17' });
  });
});

test('where takes any name that a layout does', () => {
  const options = { layout: '{maß: {größe: u8[1]}}', where: 'maß.größe[0]==2' };
  expect(output('decode', options, Buffer.of(1, 2)).toString()).toBe('[{"maß":{"größe":[2]}}]\n');
});
