import fc from 'fast-check';
import { expect, test } from 'vitest';
import { expectSameWhenCut, fault, itemsIn, output, spelled, textOf } from './harness.js';

test.each([
  ['i16', '1, -2 0x10;4\r\n5,\n,,\n+6\t\u22127', [1, -2, 16, 4, 5, 6, -7]],
  ['u64', '18446744073709551615 9007199254740993', ['18446744073709551615', '9007199254740993']],
  ['f32', '.5 1e3 2. 7.038531e-26 nan -Infinity', [0.5, 1000, 2, 7.038531e-26, 'NaN', '-Infinity']],
  ['bool', 'true FALSE 1 0', [true, false, true, false]],
  ['u8(off=0, on=1)', 'on 0 7', ['on', 'off', 7]],
  ['u8', ' \n', []],
])('%s reads %j', (layout, text, items) => expect(itemsIn('list', layout, text)).toEqual(items));

test.each([
  ['f32', [0.1, '-0', 'NaN'], '0.1\n-0\nNaN\n'],
  ['u64', ['18446744073709551615'], '18446744073709551615\n'],
  ['svarint', [-300, 2], '-300\n2\n'],
  ['u8(off=0, on=1)', ['on', 7], 'on\n7\n'],
  ['bool', [true], 'true\n'],
])('%s is written one a line', (layout, items, text) => expect(spelled('list', layout, items).toString()).toBe(text));

test.each([
  ['1,\r\n two', { code: 'BAD_TEXT', line: 2, column: 2 }],
  ['[1, 2]', { code: 'BAD_TEXT', line: 1, column: 1 }],
  ['1,, 3', { code: 'BAD_TEXT', line: 1, column: 5, detail: expect.stringContaining('missing') }],
  ['1\n2 1.5', { code: 'BAD_VALUE', item: 2, line: 2, column: 3 }],
  ['1\r256', { code: 'OUT_OF_RANGE', item: 1, line: 2, column: 1 }],
])('%j is refused', (text, error) =>
  expect(fault('encode', { layout: 'u8', from: 'list' }, text)).toMatchObject(error),
);

test('an endless value is too large', () => {
  expect(fault('encode', { layout: 'u8', from: 'list' }, '0'.repeat(99), { maxMessage: 64 }).code).toBe('TOO_LARGE');
});

test('it holds only scalars', () => {
  expect(() => spelled('list', '{a: u8}', [])).toThrow(expect.objectContaining({ code: 'BAD_OPTION' }));
});

test('every double comes back', () => {
  fc.assert(
    fc.property(fc.float64Array({ noNaN: true }), (values) => {
      const bytes = Buffer.from(values.buffer);
      const text = output('decode', { layout: 'f64le', to: 'list' }, bytes);
      expect(output('encode', { layout: 'f64le', from: 'list' }, text)).toEqual(bytes);
    }),
  );
});

test('cuts change neither the items nor the fault of any text', () => {
  const text = textOf('1', '25', '0x', '-', ',', ';', ' ', '\n', '\r', '\r\n', 'é');
  fc.assert(fc.property(text, (input) => expectSameWhenCut('encode', { layout: 'i16', from: 'list' }, input)));
});
