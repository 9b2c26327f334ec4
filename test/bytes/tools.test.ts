import { createCipheriv, createDecipheriv } from 'node:crypto';
import { crc32 } from 'node:zlib';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import * as tools from '../../src/jobs/tools/library.js';
import { bytesOf, hex } from '../framing/reference.js';

const data = fc.uint8Array({ maxLength: 300, size: 'max' });
const FIVE = bytesOf('0102030405');

it('slices, splits and unpads as views', () => {
  const bytes = Buffer.from('000102030400', 'hex');
  const views = [tools.slice(bytes, { skip: 1, length: 2 }), tools.unpad(bytes), ...tools.split(bytes, { parts: 4 })];
  expect(views.map(hex)).toEqual(['0102', '0001020304', '0001', '0203', '04', '00']);
  bytes.fill(0xee);
  expect(views.every((view) => view.every((byte) => byte === 0xee))).toBe(true);
});

it('joins what it splits', () => {
  fc.assert(
    fc.property(data, fc.integer({ min: 1, max: 400 }), (bytes, count) => {
      const [bySize, inParts] = [tools.split(bytes, { size: count }), tools.split(bytes, { parts: count })];
      expect([tools.concat(bySize), tools.concat(inParts)]).toEqual([bytes, bytes]);
      expect(bySize.map(hex)).toEqual(hex(bytes).match(new RegExp(`(..){1,${count}}`, 'g')) ?? []);
      const lengths = inParts.map(({ length }) => length);
      expect(lengths).toEqual(
        Array.from({ length: count }, (_, index) => Math.ceil((bytes.length - index) / count) + 0),
      );
    }),
  );
});

it('puts a separator between entries, as join does', () => {
  fc.assert(
    fc.property(fc.array(fc.uint8Array()), fc.uint8Array(), (list, separator) => {
      expect(hex(tools.concat(list, { separator }))).toBe(list.map(hex).join(hex(separator)));
    }),
  );
});

it('drops repeats by content, also of long entries', () => {
  const long = (last) => Buffer.concat([Buffer.alloc(20_000, 7), Buffer.of(last)]);
  const list = [long(1), bytesOf(''), long(2), bytesOf('01'), long(1), bytesOf(''), long(2).subarray(1)];
  expect(tools.distinct(list).map(hex)).toEqual([...new Set(list.map(hex))]);
});

it('pads as OpenSSL does for PKCS#7, and unpads that', () => {
  const key = Buffer.alloc(16);
  fc.assert(
    fc.property(data, (bytes) => {
      const cipher = createCipheriv('aes-128-ecb', key, null);
      const padded = createDecipheriv('aes-128-ecb', key, null)
        .setAutoPadding(false)
        .update(Buffer.concat([cipher.update(bytes), cipher.final()]));
      expect(hex(tools.pad(bytes, { block: 16, fill: 'pkcs7' }))).toBe(hex(padded));
      expect(tools.unpad(padded, { fill: 'pkcs7' })).toEqual(bytes);
    }),
  );
});

it('pads and unpads with a byte on either side', () => {
  expect(hex(tools.pad(FIVE, { length: 7, side: 'left', fill: 0xff }))).toBe('ffff0102030405');
  expect(hex(tools.pad(FIVE, { block: 4 }))).toBe('0102030405000000');
  expect(hex(tools.pad(FIVE, { block: 5 }))).toBe('0102030405');
  expect(hex(tools.unpad(bytesOf('ffff01ff'), { side: 'left', fill: 0xff }))).toBe('01ff');
  expect(hex(tools.unpad(bytesOf('0000')))).toBe('');
});

it('repeats as Buffer.alloc fills, and combines with a key byte by byte', () => {
  fc.assert(
    fc.property(data, fc.uint8Array({ minLength: 1, maxLength: 40, size: 'max' }), (bytes, key) => {
      const along = Buffer.alloc(bytes.length, key);
      expect(hex(tools.repeat(key, { length: bytes.length }))).toBe(hex(along));
      expect(hex(tools.repeat(bytes, { times: 3 }))).toBe(hex(bytes).repeat(3));
      expect(tools.xor(bytes, key)).toEqual(bytes.map((byte, at) => byte ^ along[at]));
      expect(tools.and(bytes, key)).toEqual(bytes.map((byte, at) => byte & along[at]));
      expect(tools.or(bytes, key)).toEqual(bytes.map((byte, at) => byte | along[at]));
    }),
  );
});

it('draws random bytes all the way along', () => {
  const blocks = tools.split(tools.random(200_000), { size: 32 });
  expect(new Set(blocks.map(hex)).size).toBe(6250);
});

it('finds what a look at every offset finds', () => {
  const bits = (maxLength) => fc.uint8Array({ minLength: 1, maxLength, max: 1, size: 'max' });
  fc.assert(
    fc.property(bits(300), bits(6), fc.integer({ min: 1, max: 3 }), (bytes, value, step) => {
      const offsets = [...bytes.keys()].filter((at) => at % step === 0);
      const matches = offsets.filter((at) => hex(bytes.subarray(at, at + value.length)) === hex(value));
      expect(tools.find(bytes, { layout: 'bytes[]', value, step })).toEqual(matches);
      expect(tools.find(bytes, { nonzero: true, step, count: 9 })).toEqual(
        offsets.filter((at) => bytes[at]).slice(0, 9),
      );
    }),
  );
});

it('finds values far into zeros, and across its own steps', () => {
  const bytes = Buffer.alloc(200_000);
  bytes.writeBigUInt64LE(2n ** 63n + 1n, 65_532);
  bytes[199_999] = 1;
  expect(tools.find(bytes, { layout: 'u64', order: 'le', value: 2n ** 63n + 1n })).toEqual([65_532]);
  expect(tools.find(bytes, { nonzero: true })).toEqual([65_532, 65_539, 199_999]);
});

it('sums any view of bytes', () => {
  const floats = new Float32Array([1, 2, 3]).subarray(1);
  expect(tools.checksum(floats, 'crc32')).toBe(crc32(floats));
});

it.each([
  ['TRUNCATED', () => tools.slice(FIVE, { skip: 6 })],
  ['TRUNCATED', () => tools.slice(FIVE, { skip: 3, length: 3 })],
  ['BAD_OPTION', () => tools.slice(FIVE, { skip: -1 })],
  ['BAD_OPTION', () => tools.split(FIVE)],
  ['BAD_OPTION', () => tools.split(FIVE, { size: 0 })],
  ['BAD_OPTION', () => tools.split(FIVE, { size: 1, parts: 1 })],
  ['TOO_LARGE', () => tools.split(FIVE, { parts: 1e12 })],
  ['BAD_OPTION', () => tools.concat(['01'])],
  ['BAD_OPTION', () => tools.concat(undefined)],
  ['TOO_LARGE', () => tools.concat([FIVE, FIVE], { maxMessage: 9 })],
  ['OUT_OF_RANGE', () => tools.pad(FIVE, { length: 4 })],
  ['OUT_OF_RANGE', () => tools.pad(FIVE, { length: 5, fill: 'pkcs7' })],
  ['BAD_OPTION', () => tools.pad(FIVE, { block: 256, fill: 'pkcs7' })],
  ['BAD_OPTION', () => tools.pad(FIVE, { block: 4, fill: 'pkcs7', side: 'left' })],
  ['BAD_OPTION', () => tools.pad(FIVE, { block: 4, fill: 256 })],
  ['TOO_LARGE', () => tools.pad(FIVE, { block: 1e12 })],
  ['BAD_VALUE', () => tools.unpad(bytesOf(''), { fill: 'pkcs7' })],
  ['BAD_VALUE', () => tools.unpad(bytesOf('0100'), { fill: 'pkcs7' })],
  ['BAD_VALUE', () => tools.unpad(bytesOf('0303'), { fill: 'pkcs7' })],
  ['BAD_VALUE', () => tools.unpad(bytesOf('020303'), { fill: 'pkcs7' })],
  ['BAD_VALUE', () => tools.repeat(bytesOf(''), { length: 1 })],
  ['TOO_LARGE', () => tools.repeat(FIVE, { times: 1e12 })],
  ['TOO_LARGE', () => tools.random(1e12)],
  ['BAD_OPTION', () => tools.xor(FIVE, bytesOf(''))],
  ['BAD_OPTION', () => tools.checksum(FIVE, 'md5')],
  ['BAD_OPTION', () => tools.find(FIVE, { layout: 'u8' })],
  ['BAD_OPTION', () => tools.find(FIVE, { layout: 'utf8[]', value: '' })],
  ['BAD_OPTION', () => tools.find(FIVE, { nonzero: true, step: 0 })],
  ['TOO_LARGE', () => tools.find(FIVE, { layout: 'utf8[60000000]', value: '' })],
  ['TOO_LARGE', () => tools.find(FIVE, { nonzero: true, maxMessage: 64 })],
])('refuses with %s: %s', (code, call) => {
  expect(call).toThrow(expect.objectContaining({ code }));
});
