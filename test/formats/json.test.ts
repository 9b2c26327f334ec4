import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fault, outcome, output, runChunks, textOf } from './harness.js';

const encoded = (layout, text, options = {}) => output('encode', { layout, ...options }, text).toString('hex');

test.each([
  ['u64', '[18446744073709551615, "9007199254740993", 1e19]', 'ffffffffffffffff00200000000000018ac7230489e80000'],
  ['i8', '[-0, 1.0, 12e-0, 0.5e1, 100e-2, "0x10"]', '00010c050110'],
  ['f32', '[NaN, Infinity, -Infinity, null]', '7fc000007f800000ff8000007fc00000'],
  ['{v: f16[2]}', '[{"v": [null, 1]}]', '7e003c00'],
  ['f32', '[-0, "NaN", "-Infinity", 1e-60]', '800000007fc00000ff80000000000000'],
  // Just above, on and just below the tie between 1 and the next f32.
  [
    'f32',
    '[1.00000005960464477539063, 1.000000059604644775390625, 1.00000005960464477539062]',
    '3f8000013f8000003f800000',
  ],
  ['f32', '[16777217, 16777219, 9007199791611905]', '4b8000004b8000025a000001'],
  ['f16', '[2049.0000000000000001, 65519.99]', '68017bff'],
  ['utf8z', '["\\u00e9\\ud83d\\ude00\\\\"]', 'c3a9f09f98805c00'],
  ['{a:u8, b:u8}', ' [\r\n {"b":2, "a":1} ,\t{ "a" : 3 , "\\u0062" : 4 } ]\n\n', '01020304'],
  ['{__proto__:u8, constructor:u8}', '[{"__proto__":1, "constructor":2}]', '0102'],
  ['u8', '', ''],
  ['u8', '[ ]', ''],
])('%s reads %s', (layout, text, hex) => expect(encoded(layout, text)).toBe(hex));

test('NDJSON takes any line ends, blank lines, and no last line end', () => {
  expect(encoded('u8[2]', '[1,2]\r\n\r\n [3,4] \r[5,6]\n[7,8]', { from: 'ndjson' })).toBe('0102030405060708');
});

test('huge exponents and digits are settled without being written out', () => {
  expect(encoded('u8', `[1e999999999, 1${'0'.repeat(5000)}257, 0e999999999]`, { overflow: 'wrap' })).toBe('000100');
  expect(fault('encode', { layout: 'u8' }, '[1e-999999999]').code).toBe('BAD_VALUE');
  expect(fault('encode', { layout: 'f64' }, '[1e999999999]').code).toBe('OUT_OF_RANGE');
});

test.each([
  ['[1,\n2,]', 2, 3],
  ['[1 2]', 1, 4],
  ['[01]', 1, 2],
  ['[1,\r\n nan]', 2, 2],
  ['[1] [2]', 1, 5],
  ['{"a":1}', 1, 1],
  ['[1,"é\n"]', 1, 4],
  ['[1,"abc', 1, 4],
  ['[1,\n2', 2, 2],
  ['['.repeat(2500), 1, 2402],
])('%j is bad text at line %i, column %i', (text, line, column) => {
  expect(fault('encode', { layout: 'u8' }, text)).toMatchObject({ code: 'BAD_TEXT', line, column });
});

test.each([
  ['u8', '1\n2 3\n', { code: 'BAD_TEXT', line: 2 }],
  ['u8', '1\n\n1.0000000000000000001\n', { code: 'BAD_VALUE', item: 1, line: 3 }],
  ['utf8z', '5\n', { code: 'BAD_VALUE' }],
  ['utf8z', '"a\\u0000"\n', { code: 'BAD_VALUE' }],
  ['{a:u8}', '{"a":1,"a":2}\n', { code: 'BAD_VALUE' }],
  ['{constructor:u8}', '{}\n', { code: 'BAD_VALUE', path: 'constructor' }],
  ['{m:u8 = 1}', '{"m":1}\n{"m":2}\n{"m":1}\n', { code: 'BAD_VALUE', item: 1, path: 'm' }],
])('%s refuses the lines %j', (layout, text, expected) => {
  expect(fault('encode', { layout, from: 'ndjson' }, text)).toMatchObject(expected);
});

test('a long array within an item keeps every element, and names a bad one', () => {
  const values = Array.from({ length: 3000 }, (_, index) => index % 251);
  const withLast = (last) => JSON.stringify([{ v: [...values, last, 0] }]);
  expect(encoded('{v:u8[]}', withLast('9'))).toBe(Buffer.from([...values, 9, 0]).toString('hex'));
  expect(encoded('{v:u8[]}', withLast(300), { overflow: 'clamp' })).toBe(
    Buffer.from([...values, 255, 0]).toString('hex'),
  );
  expect(fault('encode', { layout: '{v:u8[]}' }, withLast(300))).toMatchObject({
    code: 'OUT_OF_RANGE',
    path: 'v[3000]',
  });
  expect(fault('encode', { layout: '{v:u8[]}' }, withLast(1), { maxMessage: 1000 }).code).toBe('TOO_LARGE');
});

test('each text message is an array of its own', () => {
  const messages = ['[1,2]', '[]', '[3]', '[4'].map((text) => Buffer.from(text));
  const result = runChunks('encode', { layout: 'u8' }, messages, { messages: true });
  expect([result.output.toString('hex'), result.error.code]).toEqual(['01020304', 'BAD_TEXT']);
});

test('accepts just the text that JSON.parse does', () => {
  const property = fc.property(textOf('[', ']', ',', '1', '0', '-', '.', 'e', ' ', '[1,', '2]'), (inner) => {
    const text = `[${inner}]`;
    const { error } = outcome('encode', { layout: 'f64', overflow: 'clamp' }, text);
    fc.pre(error?.code !== 'BAD_VALUE');
    if (error) expect(() => JSON.parse(text)).toThrow();
    else expect(JSON.parse(text)).toBeInstanceOf(Array);
  });
  fc.assert(property, { numRuns: 400 });
});
