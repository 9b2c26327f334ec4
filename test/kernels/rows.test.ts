import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { guarded, lane, plain, simd, TWINS } from './support.js';

const CELLS = [{ lane: lane('int', 2, 'be'), offset: 5 }, undefined, { lane: lane('float', 4, 'be'), offset: 0 }];
const FORMAT = { stride: 7, cells: CELLS, delimiter: ';', mark: '.', takesGrouped: true };

function parsed(kernels, text, settings = {}, room = 20_000) {
  const format = { ...FORMAT, ...settings };
  let result = { records: 0, consumed: 0 };
  const target = guarded(room * format.stride, 3, (target) => {
    result = kernels.parseRows(format, Buffer.from(text), target);
  });
  return { ...result, hex: target.toString('hex', 0, result.records * format.stride) };
}

describe.each(TWINS)('$path', (kernels) => {
  test.each([
    ['-2;any é;1.5\n', {}, '3fc0000000fffe'],
    [' 1 ;; -1e0 \r\n', {}, 'bf800000000001'],
    ['1;;\n', {}, '7fc00000000001'],
    ['1;;1,5\n', { mark: ',' }, '3fc00000000001'],
    ['1;;0.125\n', { takesGrouped: false }, '3e000000000001'],
    [`1;${'x'.repeat(200_000)};2\n`, {}, '40000000000001'],
  ])('reads row %#', (text, settings, hex) => {
    expect(parsed(kernels, `${text}${text}1;;2`, settings)).toEqual({
      records: 2,
      consumed: 2 * Buffer.byteLength(text),
      hex: hex + hex,
    });
  });

  test.each([
    ['32768;;1\n', {}],
    [';;1\n', {}],
    ['1;"a";1\n', {}],
    ['1;;1;\n', {}],
    ['1;\n', {}],
    ['1;;1\r1;;1\n', {}],
    ['1;;1.5\n', { mark: ',' }],
    ['1;;1.5\n', { mark: undefined }],
    ['1;;-12.125\n', { takesGrouped: false }],
    ['a;\n', { cells: CELLS.slice(1) }],
  ])('leaves %j to the general reader', (text, settings) => {
    expect(parsed(kernels, text, settings)).toEqual({ records: 0, consumed: 0, hex: '' });
  });

  test('stops when the target is full', () => {
    const text = '1;;2\n'.repeat(20_000);
    expect(parsed(kernels, text, {}, 19_999)).toEqual({
      records: 19_999,
      consumed: text.length - 5,
      hex: '40000000000001'.repeat(19_999),
    });
  });
});

test('the twins agree on any text', () => {
  const cell = fc.string({ unit: fc.constantFrom(...'1110023..,,-e "\r\t\0', '125', 'NaN'), maxLength: 4 });
  const row = fc.tuple(fc.oneof(fc.nat(99).map(String), cell), cell, cell).map((cells) => `${cells.join(';')}\n`);
  const settings = fc.record({ mark: fc.constantFrom('.', ',', undefined), takesGrouped: fc.boolean() });
  fc.assert(
    fc.property(row, settings, (text, each) => {
      expect(parsed(simd, text, each, 1)).toEqual(parsed(plain, text, each, 1));
    }),
    { numRuns: 3000 },
  );
});
