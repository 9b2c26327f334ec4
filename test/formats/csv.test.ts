import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { expectSameWhenCut, fault, itemsIn, outcome, output, runChunks, spelled, textOf } from './harness.js';

const layout = '{id: u8, pos: {x: f32, y: f32}, name: utf8[u8]}';
const ZOE = { id: 1, pos: { x: 1.5, y: -2 }, name: 'Zoë' };
const refusal = (text, other = layout, context = {}) => fault('encode', { layout: other, from: 'csv' }, text, context);

describe('writing', () => {
  test.each([
    [layout, [ZOE], 'id,pos.x,pos.y,name\n1,1.5,-2,Zoë\n'],
    [layout, [], 'id,pos.x,pos.y,name\n'],
    ['u64', ['18446744073709551615'], 'value\n18446744073709551615\n'],
    ['f32[2]', [[0.1, 'NaN']], 'value[0],value[1]\n0.1,NaN\n'],
    ['<hxB', [[-1, 2]], 'value[0],value[1]\n-1,2\n'],
    ['{a: u4, b: i4, _: u8, e: u8(on=1), f: bool}', [{ a: 1, b: -1, e: 'on', f: true }], 'a,b,e,f\n1,-1,on,true\n'],
    ['{p: {x: u8}[2], none: u8[0]}', [{ p: [{ x: 1 }, { x: 2 }], none: [] }], 'p[0].x,p[1].x\n1,2\n'],
    ['{v: i8[u8]}', [{ v: [1, -2] }, { v: [3] }, { v: [] }], 'v\n"[1,-2]"\n[3]\n[]\n'],
    [
      '{k: u8, v: switch(k){0: utf8z, 1: {x: i8}, _: i8}}',
      [
        { k: 0, v: 'a' },
        { k: 1, v: { x: 1 } },
        { k: 2, v: -5 },
      ],
      'k,v\n0,"""a"""\n1,"{""x"":1}"\n2,-5\n',
    ],
    ['utf8z', ['=1+1', '-5', "'a", '@x', '007', 'value'], "value\n'=1+1\n'-5\n''a\n'@x\n007\nvalue\n"],
    ['utf8z', ['', ' ', 'a,b', 'say "hi"', 'a\r\nb'], 'value\n""\n" "\n"a,b"\n"say ""hi"""\n"a\r\nb"\n'],
    ['{n: u8, b: bytes[n], __proto__: u8}', JSON.parse('[{"n":0,"b":"","__proto__":1}]'), 'n,b,__proto__\n0,,1\n'],
    ['utf8z', ['a;=1+1', 'a\t=1'], 'value\n"a;=1+1"\n"a\t=1"\n'],
    ['{b: bytes[2]}', [{ b: '0010' }], 'b\n0010\n'],
  ])('%s: %j, and back', (each, items, text) => {
    expect(spelled('csv', each, items).toString()).toBe(text);
    expect(itemsIn('csv', each, text)).toEqual(items);
  });

  test('a long cell is written in several pieces', () => {
    const items = [Array.from({ length: 40_000 }, (_, index) => `"${index}`)];
    const bytes = output('encode', { layout: 'utf8z[u32]' }, JSON.stringify(items));
    const { output: text, pieces } = runChunks('decode', { layout: 'utf8z[u32]', to: 'csv' }, [bytes]);
    expect(text.toString()).toBe(`value\n"${JSON.stringify(items[0]).replaceAll('"', '""')}"\n`);
    expect(Math.max(...pieces.map((piece) => piece.length))).toBeLessThan(text.length / 2);
  });

  test.each(['u8[100000]', '{_: u8}'])('%s makes no table', (each) => {
    expect(() => runChunks('decode', { layout: each, to: 'csv' }, [])).toThrow(/CSV/);
  });

  test('any text comes back', () => {
    const text = textOf('a', ',', ';', '\t', '"', "'", '=', ' ', '\n', '\r', 'é', '\ufeff', 'sep=');
    fc.assert(
      fc.property(fc.array(fc.record({ a: text, b: text })), (items) => {
        expect(itemsIn('csv', 'a: utf8z, b: utf8z', spelled('csv', 'a: utf8z, b: utf8z', items))).toEqual(items);
      }),
      { numRuns: 40 },
    );
  });
});

describe('reading', () => {
  test.each([
    ['a mark and CRLF', '\ufeffid,pos.x,pos.y,name\r\n1,1.5,-2,Zoë\r\n'],
    ['CR, and no last line end', 'id,pos.x,pos.y,name\r1,1.5,-2,Zoë'],
    ['semicolons and decimal commas', 'id;pos.x;pos.y;name\n1;1,500;-2,0;Zoë\n'],
    ['UTF-16 with tabs', Buffer.from('\ufeffid\tpos.x\tpos.y\tname\r\n1\t1,5\t-2\tZoë\r\n', 'utf16le')],
    ['Windows-1252', Buffer.from('id,pos.x,pos.y,name\n1,1.5,-2,Zoë\n', 'latin1')],
    ['a sep line', 'sep=|\nid|pos.x|pos.y|name\n1|1.5|-2|Zoë\n'],
    ['blank rows, other case and order', '\n Name ,ID,POS.Y,pos.x,note\nZoë,1,-2,1.5,x\n,,,,\n"","",""\n \n'],
    ['titles that have a quote or a name', '"5 inch\nname,Run 4\nid\n\nid;pos.x;pos.y;name\n1;1.5;-2;Zoë\n'],
    ['quotes on everything', '"id","pos.x","pos.y","name"\n"1","1.5","-2","Zoë"\n'],
    ['spaces after commas', 'id, pos.x, pos.y, name\n1, 1.5, "-2" , Zoë\n'],
    ['a heading of two lines', 'id,"note\n(any)",pos.x,pos.y,name\n1,"a\nb",1.5,-2,Zoë\n'],
    ['other spellings of numbers', 'id,pos.x,pos.y,name\n0x01,15E-1,\u22122,Zoë,,\n'],
    ['the header again', 'id,pos.x,pos.y,name\n1,1.5,-2,Zoë\nid,pos.x,pos.y,name\n'],
  ])('%s', (_, text) => expect(itemsIn('csv', layout, text)).toEqual([ZOE]));

  test('empty input has no items', () => expect(itemsIn('csv', layout, '\n,,\n')).toEqual([]));

  test('what encode can work out needs no column', () => {
    const each = '{magic: u8 = 7, n: u8, text: ascii[n]}';
    expect(itemsIn('csv', each, 'text\nab\n')).toEqual([{ magic: 7, n: 2, text: 'ab' }]);
    expect(itemsIn('csv', '{w: u16 @0, b: u8[2] @0}', 'w,b[0],b[1]\n258,,\n,3,4\n')).toEqual([
      { w: 258, b: [1, 2] },
      { w: 772, b: [3, 4] },
    ]);
    expect(itemsIn('csv', '{len: u8, v: u16}', 'v\n5\n', { framing: 'u8,strip=0' })).toEqual([{ len: 2, v: 5 }]);
  });

  test('names that differ only in case keep their columns', () => {
    expect(itemsIn('csv', '{t: u8, T: u8}', 'T,t\n1,2\n')).toEqual([{ t: 2, T: 1 }]);
  });

  test.each([
    ['pos.x,id,pos.y,name\n1,,2,a\n', { code: 'BAD_VALUE', line: 2, column: 3, path: 'id', item: 0 }],
    ['id,pos.x,pos.y,name\n1,1,2,"a\nb"\n2,1,x,a\n', { code: 'BAD_VALUE', line: 4, column: 5, path: 'pos.y', item: 1 }],
    ['id,pos.x,pos.y,name\r\n\r\n256,1,2,a\r\n', { code: 'OUT_OF_RANGE', line: 3, path: 'id' }],
    ['id,pos.x,name\n1,2,a\n', { code: 'BAD_VALUE', line: 2, path: 'pos.y' }],
    ['id,pos.x,pos.y,name\n1,2,3\n', { code: 'BAD_VALUE', line: 2, path: 'name' }],
    ['id,pos.x,pos.y,name\n1,1,5,2,a\n', { code: 'BAD_TEXT', line: 2, column: 9 }],
    ['id,pos.x,pos.y,name\n1,1,2,"a\n', { code: 'BAD_TEXT', line: 2, column: 7 }],
    ['id,pos.x,pos.y,name\n1,1,2,"a"b\n', { code: 'BAD_TEXT', line: 2, column: 10 }],
    ['id,pos.x,pos.y,name,ID\n', { code: 'BAD_TEXT', line: 1, column: 21 }],
    ['\n1,1.5,-2,a\n', { code: 'BAD_TEXT', line: 2, detail: expect.stringContaining('id,pos.x,pos.y,name') }],
  ])('%j is refused', (text, error) => expect(refusal(text)).toMatchObject(error));

  test.each([
    ['n;x\n1;1.234,5', 'thousands separators'],
    ['n;x\n1 234;1', 'thousands separators'],
    ['n,x\n1,"1,234"', 'decimals or thousands'],
    ['n;x\n1.000;1', 'decimals or thousands'],
    ['n\tx\n1,000\t1', 'decimals or thousands'],
    ['n,x\n1.23457E+18,1', 'shortened'],
  ])('%j has no one reading', (text, words) => {
    const detail = expect.stringContaining(words);
    expect(refusal(text, '{n: u64, x: f64}')).toMatchObject({ code: 'BAD_VALUE', line: 2, detail });
  });

  test('a point before three digits is refused among decimal commas', () => {
    const detail = expect.stringContaining('line 2 has "1,5"');
    expect(refusal('x;\n1,5\n1.234\n', '{x: f64}')).toMatchObject({ code: 'BAD_VALUE', line: 3, detail });
  });

  test('a cell of JSON is checked', () => {
    expect(refusal('a,v\n1,"[1,"\n', '{a: u8, v: u8[u8]}')).toMatchObject({ code: 'BAD_VALUE', line: 2, path: 'v' });
    expect(refusal('a,v\n1,"[1,256]"\n', '{a: u8, v: u8[u8]}')).toMatchObject({ column: 3, path: 'v[1]' });
  });

  test('short rows of a wide layout fail at the first, before the rest are built', () => {
    const rows = Buffer.from(`value[0]\n${'1\n'.repeat(30_000)}`);
    const { error } = runChunks('encode', { layout: 'u8[60000]', from: 'csv' }, [rows]);
    expect(error).toMatchObject({ code: 'BAD_VALUE', item: 0, line: 2 });
  });

  test('rows beyond one batch keep their order and their lines', () => {
    const { output: bytes, error } = outcome(
      'encode',
      { layout: 'u8', from: 'csv' },
      `value\n${'1\n2\n'.repeat(10_000)}x`,
    );
    expect(bytes.equals(Buffer.alloc(20_000, '\x01\x02'))).toBe(true);
    expect(error).toMatchObject({ code: 'BAD_VALUE', item: 20_000, line: 20_002 });
  });

  test('an open quote holds no more than the message limit', () => {
    const error = refusal(`value\n"${'a\n'.repeat(100)}`, 'utf8z', { maxMessage: 64 });
    expect(error).toMatchObject({ code: 'TOO_LARGE', line: 2 });
  });

  test('WebSocket messages are whole rows, with the header in the first or in each', () => {
    const messages = ['a;b\n1;x', '2;y', 'a;b\n3;z\n'].map((text) => Buffer.from(text));
    const result = runChunks('encode', { layout: 'a: u8, b: ascii[1]', from: 'csv' }, messages, { messages: true });
    expect(result).toMatchObject({ output: Buffer.from('\x01x\x02y\x03z'), error: undefined });
  });

  test('cuts change neither the items nor the fault of any text', () => {
    const text = textOf('a,b\n', 'a', 'b', '1', '1,x\n', ',', ';', '"', ' ', '\n', '\r', '\r\n', 'é');
    const options = { layout: 'a: u8, b: utf8z', from: 'csv' };
    fc.assert(
      fc.property(text, (input) => expectSameWhenCut('encode', options, input)),
      { numRuns: 600 },
    );
  });
});

test.each([
  [
    '{0: u8, 1: u8}',
    [
      { 0: 0, 1: 1 },
      { 0: 1, 1: 0 },
    ],
  ],
  ['{0: u8, 1: switch(0){_: u8}}', [{ 0: 0, 1: 1 }]],
  ['u8(value=1, raw=2)', ['value', 'raw']],
])('a row of %s that looks like the header is kept', (other, items) => {
  expect(itemsIn('csv', other, spelled('csv', other, items))).toEqual(items);
});

test("NumPy's header, and an empty cell for another member of a union", () => {
  expect(itemsIn('csv', '{b: bytes[2] @0, u: u16 @0}', '# b,u\n,258\n')).toEqual([{ b: '0102', u: 258 }]);
});

test('a missing column is named beside those that are there', () => {
  expect(refusal('id,temperature\n1,2\n', '{id: u8, temp: f32}')).toMatchObject({
    code: 'BAD_VALUE',
    path: 'temp',
    detail: expect.stringContaining('the header has no column temp, only "id", "temperature"'),
  });
});

test('an empty cell of a float is NaN, unless encode can work the field out', () => {
  expect(itemsIn('csv', '{v: f32[2], k: f32 = 2}', 'v[0],v[1],k\n,1,\n')).toEqual([{ v: ['NaN', 1], k: 2 }]);
  expect(itemsIn('csv', '{u: u16 @0, f: f16[1] @0}', 'u,f[0]\n0x3c00,\n')).toEqual([{ u: 0x3c00, f: [1] }]);
  expect(refusal('x,y\n1\n', '{x: f32, y: f32}')).toMatchObject({ code: 'BAD_VALUE', path: 'y' });
});

test.each([
  ['none', 'x,y\r\n1,1\r\n3,3\r\n', 0],
  ["pandas' row of NaN", 'x,y\n1,1\n,\n3,3\n', 1],
  ['such a row at the end', 'x,y\n1,1\n3,3\n,\n', 1],
  ['empty lines, with any line end', 'x,y\r\n\r\n1,1\r\r \n\n3,3', 4],
  ['not those around the table', '\n,\nx,y\n1,1\n3,3\n\n \n', 0],
])('blank rows are counted: %s', (_, text, skipped) => {
  const result = outcome('encode', { layout: 'x: f16, y: f16', from: 'csv' }, text);
  expect([result.output.toString('hex'), result.skipped]).toEqual(['3c003c0042004200', skipped]);
});

test('a file that lost its line ends is refused, but a header alone is not', () => {
  for (const text of ['id,temp1,21.52,-3', 'id,temp1,2', 'id,temp,note1,21.5,a']) {
    const detail = expect.stringContaining('--data-binary');
    expect(refusal(text, 'id: u8, temp: f32')).toMatchObject({ code: 'BAD_VALUE', line: 1, detail });
  }
  for (const text of ['id,temp', 'id,temp,note', 'id,temp,2024\n']) {
    expect(itemsIn('csv', 'id: u8, temp: f32', text)).toEqual([]);
  }
});

test.each([',', ';'])('rows of numbers with %j give what they give one at a time', (delimiter) => {
  const usual = fc.constantFrom('1', '20', '0', '1.5', '2.25');
  const odd = fc.constantFrom('', ' 3', '1,5', '1.234', '1,234', '-0', '300', '1e2', '"4"', 'nan', '007', 'x', '1e39');
  const cell = fc.oneof({ arbitrary: usual, weight: 4 }, odd);
  const end = fc.constantFrom('\n', '\n', '\n', '\r\n', '\r\n', '\r', '\n\n');
  const row = fc.tuple(cell, cell, fc.nat(260), end).map((parts) => parts.slice(0, 3).join(delimiter) + parts[3]);
  // In chunks of one byte, the kernel never sees a whole row.
  fc.assert(
    fc.property(fc.array(row, { maxLength: 30, size: 'max' }), (rows) => {
      const text = `${['x', 'note', 'n'].join(delimiter)}\n${rows.join('')}`;
      expectSameWhenCut('encode', { layout: 'n: u8, _: u8, x: f32le', from: 'csv' }, text);
    }),
    { numRuns: 150 },
  );
});
