// What random layouts seldom reach. Each case must take the interpreter, and give what the general path does.
import { expect, test } from 'vitest';
import { checksumOf, namedChecksums } from '../../src/bytes/checksums/index.js';
import { noise } from '../kernels/support.js';
import { decoded, decodedSlowly } from '../support/paths.js';

function censusOf(options, input: Uint8Array, formats = ['ndjson', 'csv', 'arrow'], context = {}) {
  const [census] = formats.map((to) => {
    const { result, census } = decoded({ ...options, to }, [input], context);
    expect(result).toEqual(decodedSlowly({ ...options, to }, [input], context).result);
    return census;
  });
  return census;
}

test('every checksum of up to 32 bits is taken, in a field and in a framing, and a wrong one is not', () => {
  for (const checksum of namedChecksums().filter(({ size }) => size <= 4)) {
    const { name, size } = checksum;
    const frame = Buffer.concat([noise(23, size), Buffer.alloc(size)]);
    frame.writeUIntBE(Number(checksumOf(checksum, frame, 0, 23)), 23, size);
    const input = Buffer.concat([frame, frame, frame.map((byte, at) => (at === 5 ? byte ^ 4 : byte))]);
    for (const options of [
      { layout: `a: bytes[23], _: u${8 * size} check(${name})` },
      { layout: 'a: bytes[23]', framing: `layout,check=${name}:be` },
    ]) {
      expect([name, censusOf(options, input, ['ndjson'])]).toEqual([name, { fast: 2, general: 0 }]);
    }
  }
});

test.for([
  'a + b, a - b, a * b, a / (b | 1), a % (b | 1), -a, ~a, !a',
  'a << (b & 15), a >> (b & 15), a & b, a | b, a ^ b, popcount(a & 255)',
  'min(a, b), max(a, b), abs(a), floor(a / 4), ceil(a / 4), round(a / 4), scale10(a, b % 9), a * 0.0',
  'a < b, a <= b, a > b, a >= b, a == b, a != b, a && b, a || b, a > 0 ? a : b',
  'c + 1, c > 0 && a > 0, a > 0 && c > 0, c > 0 || a > 0, !c, c ? 1 : 2',
  'switch(a){ 0: "none", 1..9: "a few, or so", _: "=many" }, switch(c){ -5..5: 1, _: b }',
])('%s', (expressions) => {
  const fields = expressions.split(/, (?![^({]*[)}])/).map((expression, at) => `x${at} = ${expression}`);
  const layout = `a: i8, b: i8, c: i8 null -128\n${fields.join('\n')}`;
  const edges = [0, 1, 2, 6, 127, 128, 255];
  const input = Uint8Array.from(edges.flatMap((a) => edges.flatMap((b) => edges.flatMap((c) => [a, b, c]))));
  expect(censusOf({ layout }, input)).toEqual({ fast: edges.length ** 3, general: 0 });
});

test.for(['utf8[u8]', 'utf8[12]', 'utf8[12] fill " "', 'latin1[12]', 'utf8[40]'])('awkward text as %s', (type) => {
  const words = [
    '',
    'plain',
    ' a',
    'a ',
    '=1',
    "'",
    '-',
    'a,b',
    'a;b',
    'a"b',
    '\\',
    '\b\t\n\f\r\x0b\x1f\x7f',
    'é€😀',
    '\u00a0a',
    'a\u3000',
  ];
  const size = Number(/\d\d/.exec(type)?.[0]);
  const stored = (bytes: Buffer) => Buffer.concat(size ? [bytes] : [Buffer.of(bytes.length), bytes], size || undefined);
  const sound = words.map((word) => stored(Buffer.from(word)));
  expect(censusOf({ layout: `a: ${type}` }, Buffer.concat(sound))).toEqual({ fast: words.length, general: 0 });
  for (const hex of ['80', 'c080', 'c2', 'e09f80', 'eda080', 'f08f8080', 'f4908080', 'f888808080']) {
    censusOf({ layout: `a: ${type}` }, Buffer.concat([sound[1], stored(Buffer.from(hex, 'hex'))]), ['json']);
  }
});

test.for([
  'i32 time(s)',
  'i40 time(s)',
  'i48 time(ms)',
  'i64 time(ns)',
  'i16 * 0.001 - 3',
  'u32 * 1e-9',
  'i48 / 3',
  'u8 * 1e12',
])('random bytes as %s', (layout) => {
  expect(censusOf({ layout }, noise(2400, 1)).fast).toBeGreaterThan(50);
});

test('it goes on after each item that it hands over, in order', () => {
  const layout = 'kind: u8, body: switch(kind){ 1: utf16[1], _: u16 }';
  const input = Uint8Array.from(
    Array.from({ length: 30_000 }, (_, at) => [at % 1000 === 7 ? 1 : 0, 0, 65 + (at % 26)]).flat(),
  );
  const census = censusOf({ layout }, input, ['json', 'arrow']);
  expect(census).toEqual({ fast: 29_970, general: 30 });
});

test.for(['cobs', 'varint', 'delimiter:00'])('it is handed the payloads of the framing %s', (framing) => {
  const frame = { cobs: [3, 65, 66, 0], varint: [2, 65, 66], 'delimiter:00': [65, 66, 0] }[framing];
  const input = Buffer.alloc(frame.length * 9000, Buffer.from(frame));
  expect(censusOf({ layout: 'a: ascii[1], b: u8', framing, limit: 8999 }, input)).toEqual({ fast: 8999, general: 0 });
});

test.for([
  ['elements of no bytes', 'n: u32, a: {}[n]', '000f0000'],
  ['an item longer than the window', 'a: bytes[u32]', `00011000${'ab'.repeat(0x11000)}`],
  ['a count beyond the input', 'a: u8[u32]', 'ffffffff00'],
])('%s are left to the general path', ([, layout, hex]) => {
  expect(censusOf({ layout }, Buffer.from(hex, 'hex'), ['json']).fast).toBe(0);
});

test.for([{}, { where: 'n>0', pick: 'sum,n' }, { limit: 3 }])(
  'unrolled elements see outer fields, with %j',
  (choice) => {
    const layout =
      'base: u8, rows: { n: u8, body: switch(n){ 2: utf16[1], _: bytes[n] }, sum = base + n }[u8], end: u8';
    const options = { layout, unroll: 'rows', ...choice };
    const input = Buffer.from('0a04 00 01aa 020041 01bb ff 1402 01cc 00 ff 1e02 01dd 05'.replaceAll(' ', ''), 'hex');
    expect(censusOf(options, input).fast).toBeGreaterThanOrEqual(2);
    for (let at = 1; at < input.length; at++) {
      const chunks = [input.subarray(0, at), input.subarray(at)];
      expect(decoded(options, chunks).result).toEqual(decodedSlowly(options, chunks).result);
    }
  },
);
