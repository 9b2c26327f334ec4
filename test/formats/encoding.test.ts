import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decodeText, Utf8Transcoder } from '../../src/formats/encoding.js';

const utf16le = (text) => Buffer.from(text, 'utf16le');
const utf16be = (text) => utf16le(text).swap16();

function transcode(bytes, size) {
  const transcoder = new Utf8Transcoder();
  const strict = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });
  let text = '';
  try {
    for (let at = 0; at < bytes.length; at += size) {
      for (const piece of transcoder.push(bytes.subarray(at, at + size))) text += strict.decode(piece);
    }
    for (const piece of transcoder.end()) text += strict.decode(piece);
    return { text };
  } catch (error) {
    if (error.code !== 'BAD_TEXT') throw error;
    return { text, fault: error.message };
  }
}

describe('text encodings', () => {
  test.each([
    ['UTF-8', (text) => Buffer.from(text)],
    ['UTF-8 with a mark', (text) => Buffer.from(`\ufeff${text}`)],
    ['UTF-16LE', utf16le],
    ['UTF-16LE with a mark', (text) => utf16le(`\ufeff${text}`)],
    ['UTF-16BE', utf16be],
    ['UTF-16BE with a mark', (text) => utf16be(`\ufeff${text}`)],
  ])('%s gives the text, in whole characters', (_, encode) => {
    fc.assert(
      fc.property(fc.string({ unit: 'binary' }), fc.integer({ min: 1, max: 9 }), (rest, size) => {
        expect(transcode(encode(`id${rest}`), size)).toEqual({ text: `id${rest}` });
      }),
    );
  });

  test('Windows-1252 is not Latin-1', () => {
    expect(decodeText(Buffer.from('a \x80 \x93Zo\xeb\x94 \x8c\x9f \xc3', 'latin1'))).toBe('a € “Zoë” ŒŸ Ã');
  });

  test('the first bytes that are not ASCII decide, however late they come', () => {
    const ascii = 'x'.repeat(1000);
    expect(decodeText(Buffer.from(`${ascii}\xc3\xab`, 'latin1'))).toBe(`${ascii}ë`);
    expect(decodeText(Buffer.from(`${ascii}\xeb\xc3\xab`, 'latin1'))).toBe(`${ascii}ëÃ«`);
    expect(decodeText(Buffer.from('Zo\xeb', 'latin1'))).toBe('Zoë');
  });

  test.each([
    ['Windows-1252 after UTF-8', Buffer.from('\xc3\xab\r\nab\xeb\n', 'latin1'), 2, 3],
    ['an encoded surrogate', Buffer.from('\xef\xbb\xbfa\xed\xa0\x80', 'latin1'), 1, 2],
    ['a cut-off character', Buffer.from('\xc3\xab\xe2\x82', 'latin1'), 1, 2],
    ['a byte of a DOS code page', Buffer.from('a\n\x81', 'latin1'), 2, 1],
    ['half a surrogate pair', utf16le('a\n😀\ud800b'), 2, 2],
    ['an odd byte of UTF-16', utf16le('abc').subarray(0, 5), 1, 3],
  ])('%s is refused with its place', (_, bytes, line, column) => {
    expect(() => decodeText(bytes)).toThrow(expect.objectContaining({ code: 'BAD_TEXT', line, column }));
  });

  test('ASCII passes as a view', () => {
    const bytes = new TextEncoder().encode('1,2,3');
    const [piece] = new Utf8Transcoder().push(bytes);
    expect(piece.buffer).toBe(bytes.buffer);
  });

  test('cuts change neither the text nor the fault of any bytes', () => {
    const byte = fc.constantFrom(0, 0x41, 0x80, 0x81, 0xa0, 0xbb, 0xbf, 0xc3, 0xd8, 0xdc, 0xe2, 0xef, 0xf0, 0xfe, 0xff);
    fc.assert(
      fc.property(fc.array(byte), (list) => {
        expect(transcode(Uint8Array.from(list), 1)).toEqual(transcode(Uint8Array.from(list), 100));
      }),
      { numRuns: 3000 },
    );
  });
});
