import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { expectBytes, guarded, misalignments, noise, seeds, TWINS } from './support.js';

const lengths = fc.oneof(fc.nat(300), fc.nat(40_000));
const RUNS = { numRuns: 40 };

function decoded(kernels, name, text, room) {
  const done = { consumed: 2, written: 1 };
  const target = guarded(room + 1, 3, (target) => kernels[name](Buffer.from(`..${text}`, 'latin1'), target, done));
  return { consumed: done.consumed - 2, bytes: target.subarray(1, done.written) };
}

describe.each(TWINS)('$path', (kernels) => {
  test.each([
    ['hex', 'toHex', 'fromHex', (text) => text.toUpperCase()],
    [
      'base64',
      'toBase64',
      'fromBase64',
      (text) => text.replaceAll('+', '-').replaceAll('/', '_').replace(/.{76}/g, '$&\r\n'),
    ],
  ])('%s agrees with Buffer both ways', (encoding, write, read, respell) => {
    fc.assert(
      fc.property(lengths, seeds, misalignments, (length, seed, misalignment) => {
        const bytes = noise(length - (encoding === 'hex' ? 0 : length % 3), seed, misalignment);
        const text = bytes.toString(encoding);
        const written = guarded(text.length + 1, misalignment, (target) => kernels[write](bytes, target, 1));
        expect(written.toString('latin1', 1)).toBe(text);
        for (const each of [text, respell(text)]) {
          const result = decoded(kernels, read, each, bytes.length);
          expect(result.consumed).toBe(each.length);
          expectBytes(result.bytes, bytes);
        }
      }),
      RUNS,
    );
  });

  test.each([
    ['fromHex', /[\da-f]/i, 2],
    ['fromBase64', /[\w+/-]/, 4],
  ])('%s stops at the group of any other byte', (name, allowed, group) => {
    for (let byte = 0; byte < 256; byte++) {
      const character = String.fromCharCode(byte);
      const before = 201 + 4 * (byte % 9) + (byte % 3);
      const text = `${'a'.repeat(before)}${character}`.padEnd(400, 'a');
      const expected = allowed.test(character) ? 400 : before - (before % group);
      expect(decoded(kernels, name, text, 300).consumed, character).toBe(expected);
    }
  });

  test('asciiEnd finds the first other byte', () => {
    fc.assert(
      fc.property(lengths, fc.nat(200), (before, after) => {
        const bytes = Buffer.concat([Buffer.alloc(before, 0x7f), Buffer.alloc(after, 0x80)]);
        expect(kernels.asciiEnd(bytes)).toBe(before);
      }),
    );
  });

  test('passText counts lines and characters, wherever the text is cut', () => {
    const pieces = fc.constantFrom('a', '\t', 'é', '😀', '\r', '\n', '\r\n', 'x'.repeat(15), 'x'.repeat(16_383));
    fc.assert(
      fc.property(fc.array(pieces, { maxLength: 30, size: 'max' }), fc.nat(40), (parts, cut) => {
        const lines = parts.join('').split(/\r\n?|\n/);
        const bytes = Buffer.from(parts.join(''));
        const position = { line: 1, column: 1, afterReturn: false };
        for (const part of [bytes.subarray(0, cut), bytes.subarray(cut)]) kernels.passText(part, position);
        expect(position).toMatchObject({ line: lines.length, column: [...lines.at(-1)].length + 1 });
      }),
    );
  });
});
