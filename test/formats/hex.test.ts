import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { expectSameWhenCut, fault, outcome, output, textOf } from './harness.js';

const FROM_HEX = { from: 'hex' };
const read = (text) => output('convert', FROM_HEX, text).toString('hex');

describe('plain hex', () => {
  test.each([
    '4a4153',
    '4A 41\r\n53\r\n',
    '4A-41-53',
    '4a:41:53',
    '4a,\t41,\u00a053',
    '0X4a4153',
    '0x4a0x410x53',
    '\\x4a\\x41\\x53',
    '\n\n  4a41 53',
    '{ 0x4A, 0x41, 0x53, }',
    '{ {0x4a}, {0x41, 0x53} };',
    '{ 4A 41 53 }',
    '0x4a, // first\n0x41, /* 0xff **/ 0x53',
    'new byte[] { 0x4A, 0x41, 0x53 }',
    'byte[] data = new byte[3] { 0x4A, 0x41, 0x53 };',
    '#include <stdint.h>\n/* Zoë {1} */\nstatic const uint8_t dead[N] PROGMEM =\n{\n\t0x4A, // }\n0x41, 0x53\n}; // end',
    'unsigned char a_bin[] = {\n  0x4a, 0x41, 0x53\n};\nunsigned int a_bin_len = 3;\n',
  ])('%j is read', (text) => expect(read(text)).toBe('4a4153'));

  test.each([
    ['0001 aa\n0002 bb\n0003 cc\n', '0001aa0002bb0003cc'],
    ['4a: 41: 53', '4a4153'],
    ['0x00: 01 02\n0x02: 03 04', '01020304'],
    ['00: 86 80\n02: 03 04\n', '86800304'],
    ['20000000: 01 02 03 04', '01020304'],
  ])('a first group is an offset only where it looks like one: %j', (text, bytes) => expect(read(text)).toBe(bytes));

  test('one digit makes a byte after a prefix', () => expect(read('0x1, 0xF \\x0\\x7 0x0')).toBe('010f000700'));

  test.each([
    '0000 0000 0006 01 03',
    '00000000 00000001\n00000002 00000003\n',
    '00000000  00000001',
    'deadbeef: cafe',
    '0001\n0002\n',
  ])('the first group of %j is no offset', (text) => expect(read(text)).toBe(text.replace(/[\s:]/g, '')));

  test.each([
    ['4a4', 1, 3, 'no partner'],
    ['4a 4 1', 1, 4, 'no partner'],
    ['0x123', 1, 5, 'no partner'],
    ['4a\r\n4g', 2, 2, '"g" is not a hex digit'],
    ['4a\r\r/* é */ é', 3, 9, '"é" is not a hex digit'],
    ['4a 0x', 1, 4, 'no digits'],
    ['4a\\n', 1, 3, 'backslash'],
    ['4a; 41', 1, 3, '";"'],
    ['{ 0x4a, 0x41', 1, 13, 'never closed'],
    ['4a }', 1, 4, 'closes nothing'],
    ['{ 0x4a, 65 }', 1, 9, 'decimal'],
    ['{ 0x4a, -0x01 }', 1, 9, 'negative'],
    ['char a[] = { 74, 65 };', 1, 14, 'decimal'],
    ['uint16_t a[] = { 0x1234 };', 1, 1, 'no array of bytes'],
    ['char a[4] = { 0x4a };', 1, 21, 'declared with 4 bytes, but lists 1'],
    ['char a[] = { 0x4a };\nunsigned int a_len = 2;', 1, 20, 'declared with 2 bytes'],
    ['char a[] = { 0x4a };\nchar b[] = { 0x41 };', 1, 20, 'one array'],
  ])('%j is refused at %i:%i', (text, line, column, words) => {
    const detail = expect.stringContaining(words);
    expect(fault('convert', FROM_HEX, text)).toMatchObject({ code: 'BAD_TEXT', line, column, detail });
  });

  test('the bytes before a fault come first', () => {
    expect(outcome('convert', FROM_HEX, '4a 41 zz').output.toString()).toBe('JA');
  });

  test('it agrees with Buffer both ways', () => {
    fc.assert(
      fc.property(fc.uint8Array({ maxLength: 300 }), (bytes) => {
        const text = Buffer.from(bytes).toString('hex');
        expect(output('convert', { to: 'hex' }, bytes).toString()).toBe(text);
        expect(read(text)).toBe(text);
      }),
    );
  });
});

describe('dumps', () => {
  test.each([
    ['xxd', '00000000: 4a41 53                                  JAS\n', 'JAS'],
    ['a text column that looks like hex', '00000000: 6265 6566 2031 32    beef 12\n', 'beef 12'],
    ['the same after eight single bytes', '00000000: 61 62 20 63 64 20 65 66  ab cd ef\n', 'ab cd ef'],
    ['an edited byte', '00000000: 4a41 54    JAS\n', 'JAT'],
    ['an excerpt', '0001f3a0: 4a41  JA\r\n0001f3a2: 53    S\r\n', 'JAS'],
    ['hexdump -C', '00000000  61 7c 62 20 31 32 33 34  35 36    |a|b 123456|\n0000000a\n', 'a|b 123456'],
    ['hexdump -C without its text', '00000000  4a 41 53', 'JAS'],
    ['repeats', '00000000  41 42  |AB|\n*\n00000006  43  |C|\n00000007\n', 'ABABABC'],
    ['repeats to the end', '00000000  41 42  |AB|\n*\n00000004\n', 'ABAB'],
    ['Wireshark', '0000   4a 41   JA\n0002   53      S\n', 'JAS'],
    ['tcpdump', '\t0x0000:  4a41  JA\n\t0x0002:  53    S\n', 'JAS'],
    ['od', '000000 4a 41 53\n000003\n', 'JAS'],
  ])('%s', (_, text, expected) => expect(output('convert', FROM_HEX, text).toString()).toBe(expected));

  test.each([
    ['a lost line', '00000000: 4a41  JA\n00000004: 53    S\n', 2, 'end at 0x2'],
    ['a wrong length', '00000000  4a 41  |JA|\n00000003\n', 2, 'end at 0x2'],
    ['a stray letter', '00000000: 4a41  JA\n\n00000002: 5g    S\n', 3, '"g"'],
    ['a prompt', '00000000: 4a41  JA\n$ ls\n', 2, 'offset'],
    ['a gap between groups', '00000000: 4a41  5342\n', 1, 'could be more bytes'],
    ['a repeat without an end', '00000000  41 42  |AB|\n*\n', 2, 'length is unknown'],
    ['a repeat of half a row', '00000000  41 42  |AB|\n*\n00000005\n', 3, 'cannot reach'],
    ['swapped words', '0000000 414a 0053\n0000003\n', 1, 'swapped'],
    ['an endless line', `00000000: 4a41  JA\n${'0'.repeat(5000)}`, 2, 'too long'],
  ])('%s is refused', (_, text, line, words) => {
    const detail = expect.stringContaining(words);
    expect(fault('convert', FROM_HEX, text)).toMatchObject({ code: 'BAD_TEXT', line, detail });
  });

  test('all repeats together are held to the message limit', () => {
    const dump = '00000000  00  |.|\n*\n00000300  01  |.|\n*\n00000600\n';
    expect(output('convert', FROM_HEX, dump, { maxMessage: 0x600 })).toHaveLength(0x600);
    expect(fault('convert', FROM_HEX, dump, { maxMessage: 0x400 })).toMatchObject({ code: 'TOO_LARGE', line: 5 });
    expect(fault('convert', FROM_HEX, '00000000  00  |.|\n*\nffffffffffffffff\n').code).toBe('TOO_LARGE');
  });
});

test('cuts change neither the bytes nor the fault of any hex', () => {
  const words = ['00000000', '00000002', '4a', '4a41', '0', 'x', '0x', '\\x', ':', ' ', '  ', '\n', '\r', '*', '|JA|'];
  fc.assert(
    fc.property(textOf(...words, '{', '}', 'char a[] = {', '/', ',', ';', 'é'), (text) =>
      expectSameWhenCut('convert', FROM_HEX, text),
    ),
    { numRuns: 1000 },
  );
});
