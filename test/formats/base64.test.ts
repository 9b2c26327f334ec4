import fc from 'fast-check';
import { expect, test } from 'vitest';
import { expectSameWhenCut, fault, output, textOf } from './harness.js';

const read = (text) => output('convert', { from: 'base64' }, text);

test('it agrees with Buffer both ways, padded or not, wrapped or not', () => {
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 200 }), (array) => {
      const bytes = Buffer.from(array);
      const text = bytes.toString('base64');
      expect(output('convert', { to: 'base64' }, bytes).toString()).toBe(text);
      for (const form of [text, bytes.toString('base64url'), text.replace(/.{7}/g, '$&\r\n')]) {
        expect(read(form)).toEqual(bytes);
      }
    }),
  );
});

test('a long value is written across steps', () => {
  const bytes = Buffer.alloc(200_003, 'bytelane');
  expect(output('convert', { to: 'base64' }, bytes).toString()).toBe(bytes.toString('base64'));
});

test('padded values may follow each other on lines of their own', () => {
  expect(read('Sg==\nQVM=\n').toString()).toBe('JAS');
});

test.each([
  ['SkFT\nS*', 2, 2, '"*" is not base64'],
  ['SkFTS', 1, 6, 'inside a byte'],
  ['SkFTSk', 1, 7, 'inside a byte'],
  ['S===', 1, 2, 'inside a byte'],
  ['SkFT=', 1, 5, 'pads nothing'],
  ['Sg==QVM=', 1, 5, 'after its "="'],
])('%j is refused at %i:%i', (text, line, column, words) => {
  const detail = expect.stringContaining(words);
  expect(fault('convert', { from: 'base64' }, text)).toMatchObject({ code: 'BAD_TEXT', line, column, detail });
});

test('cuts change neither the bytes nor the fault of any text', () => {
  const text = textOf('SkFT', 'Sg', 'A', '=', '\n', '\r', ' ', '_', '\u00a0', '!');
  fc.assert(fc.property(text, (input) => expectSameWhenCut('convert', { from: 'base64' }, input)));
});
