import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fault, output } from './harness.js';

test('the top bit comes first', () => {
  expect(output('convert', { to: 'bits' }, [5, 128]).toString()).toBe('0000010110000000');
});

test('input is the number that it spells, in whole bytes', () => {
  fc.assert(
    fc.property(fc.stringMatching(/^[01][01 \n]{0,70}$/), (text) => {
      const digits = text.replace(/\s/g, '');
      const expected = BigInt(`0b${digits}`).toString(16);
      const bytes = output('convert', { from: 'bits' }, text);
      expect(bytes.toString('hex')).toBe(expected.padStart(2 * Math.ceil(digits.length / 8), '0'));
    }),
  );
});

test('padding carries across steps', () => {
  const bytes = output('convert', { from: 'bits' }, `1${'10000001'.repeat(70_000)}`);
  expect(bytes.equals(Buffer.concat([Buffer.of(1), Buffer.alloc(70_000, 0x81)]))).toBe(true);
});

test('another digit is refused with its place', () => {
  expect(fault('convert', { from: 'bits' }, '01\n012')).toMatchObject({ code: 'BAD_TEXT', line: 2, column: 3 });
});

test('it holds no more than the message limit', () => {
  expect(output('convert', { from: 'bits' }, '1'.repeat(32), { maxMessage: 4 })).toHaveLength(4);
  expect(fault('convert', { from: 'bits' }, '1'.repeat(33), { maxMessage: 4 }).code).toBe('TOO_LARGE');
});
