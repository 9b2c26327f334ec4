import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  checksumAround,
  checksumOf,
  checksumText,
  namedChecksums,
  parseChecksum,
} from '../../src/bytes/checksums/index.js';
import { fieldMismatchText, findMatch } from '../../src/bytes/checksums/mismatch.js';
import { bitwiseCrc, bytesOf, cut, REFERENCE_CHECKSUMS } from '../framing/reference.js';
import { noise } from '../kernels/support.js';

const of = (kind, bytes) => checksumOf(parseChecksum(kind), bytes, 0, bytes.length);
const DIGITS = Buffer.from('123456789');
const data = fc.oneof(
  fc.uint8Array({ maxLength: 600, size: 'max' }),
  fc.array(fc.constantFrom(0, 0, 255), { maxLength: 5 }).map((bytes) => Uint8Array.from(bytes)),
);

it('gives every CRC of the catalogue its published check value, under each of its names', () => {
  // A line has the names of one entry, and then its check value.
  const lines = readFileSync(new URL('crc-check-values.txt', import.meta.url), 'utf8')
    .trim()
    .split('\n');
  const tested = new Set();
  for (const names of lines.map((line) => line.split(' '))) {
    const value = names.pop();
    for (const name of names) expect(checksumText(parseChecksum(name), of(name, DIGITS)), name).toBe(value);
    tested.add(parseChecksum(names[0]));
  }
  expect(namedChecksums().filter((kind) => kind.name.startsWith('crc') && !tested.has(kind))).toEqual([]);
});

it.each([
  ['crc24q', '313233343536373839', 0xcde703],
  ['Crc 16_X.25', '313233343536373839', 0x906e],
  ['crc(width=16, poly = 0x1021 init=65535 check=0x29b1 name="CRC-16/IBM-3740")', '313233343536373839', 0x29b1],
  ['fletcher8', '0a040000', 0x0e34], // the u-blox version poll
  ['fletcher16', '6162636465', 0xc8f0],
  ['internet', '0001f203f4f5f6f7', 0x220d], // RFC 1071, section 3
])('%s of %s', (kind, input, value) => {
  expect(of(kind, bytesOf(input))).toBe(value);
});

it('crc(…) equals long division for any parameters', () => {
  const models = fc.tuple(
    fc.integer({ min: 1, max: 8 }),
    fc.bigInt(),
    fc.bigInt(),
    fc.boolean(),
    fc.boolean(),
    fc.boolean(),
  );
  fc.assert(
    fc.property(models, data, ([size, anyPoly, anyInit, refin, refout, inverted], bytes) => {
      const width = 8 * size;
      const [poly, init, xorout] = [anyPoly, anyInit, inverted ? -1n : 0n].map((bits) => BigInt.asUintN(width, bits));
      const kind = `crc(width=${width} poly=${poly} init=${init} refin=${refin} refout=${refout} xorout=${xorout})`;
      expect(of(kind, bytes)).toBe(bitwiseCrc(width, poly, init, refin, inverted, refout)(bytes));
    }),
  );
});

it('gives a long input, which takes the kernel, the same CRC as its short pieces', () => {
  const long = noise(40_001, 7);
  for (const checksum of [
    ...namedChecksums(),
    parseChecksum('crc(width=8 poly=0 init=1)'),
    parseChecksum('crc(width=24 poly=0x800002)'),
  ]) {
    const state = cut(long, [100]).reduce(
      (sum, piece) => checksum.update(sum, piece, 0, piece.length),
      checksum.initial,
    );
    expect(checksumOf(checksum, long, 0, long.length), checksum.name).toBe(checksum.value(state));
  }
});

it.each([
  ['crc16-modbsu', 'did you mean crc16-modbus?'],
  ['sha256', 'such as crc16-modbus'],
  ['crc(width=12 poly=1)', 'whole bytes'],
  ['crc(width=8)', 'needs width and poly'],
  ['crc(width=8 poly=0x107)', 'leave out the top bit'],
  ['crc(width=8 poly=7 refin=1)', 'true or false'],
  ['crc(width=8 poly=7 poly=7)', 'twice'],
  ['crc(width=8 polly=7)', 'cannot take "polly=7"'],
])('refuses %s', (kind, words) => {
  expect(() => parseChecksum(kind)).toThrow(words);
});

describe.each(Object.keys(REFERENCE_CHECKSUMS))('%s', (kind) => {
  const checksum = parseChecksum(kind);

  it('equals its definition, in one piece or two', () => {
    fc.assert(
      fc.property(data, fc.nat(), (bytes, seed) => {
        const middle = seed % (bytes.length + 1);
        const state = checksum.update(checksum.update(checksum.initial, bytes, 0, middle), bytes, middle, bytes.length);
        expect([of(kind, bytes), checksum.value(state)]).toEqual(Array(2).fill(REFERENCE_CHECKSUMS[kind][1](bytes)));
      }),
      { numRuns: 30 },
    );
    const long = new Uint8Array(9000).fill(255);
    expect(of(kind, long)).toBe(REFERENCE_CHECKSUMS[kind][1](long));
  });

  it('leaps over bytes that another state has passed through', () => {
    fc.assert(
      fc.property(data, data, data, (own, other, shared) => {
        const start = (bytes) => checksum.update(checksum.initial, bytes, 0, bytes.length);
        const after = checksum.update(start(other), shared, 0, shared.length);
        const state = checksum.leap(start(own), start(other), after, shared.length);
        expect(checksum.value(state)).toBe(of(kind, Buffer.concat([own, shared])));
      }),
    );
  });
});

it("counts a field's own bytes as zeros, and adds an extra byte", () => {
  const crc32 = parseChecksum('crc32');
  expect(checksumAround(crc32, bytesOf('01020304 0506'), 1, 6, 2, 4, 7)).toBe(of('crc32', bytesOf('02 0000 0506 07')));
  expect(checksumAround(crc32, bytesOf('01020304 0506'), 0, 3, 4, 6)).toBe(of('crc32', bytesOf('010203')));
});

describe('a mismatch', () => {
  const bytes = bytesOf('aa 313233343536373839 2a 0000');
  const mismatch = (kind, stored, start, end) => ({
    checksum: parseChecksum(kind),
    bytes,
    stored,
    start,
    end,
    fieldStart: 11,
    fieldEnd: 13,
    first: 0,
    last: 13,
  });

  it.each([
    [
      'crc16-modbus',
      0x374b,
      1,
      10,
      'check(crc16-modbus, from=1, to=-1) would match with the field in the other byte order',
    ],
    ['crc16-modbus', 0x6f91, 1, 10, 'check(crc16-mcrf4xx, from=1, to=-1) would match'],
    ['crc16-modbus', 0x4b37, 0, 11, 'check(crc16-modbus, from=1, to=-1) would match'],
    ['crc16-modbus', 0x6e90, 0, 10, 'check(crc16-x25, from=1, to=-1) would match with'],
    ['crc32', 0x12345678, 1, 10, 'is 12345678, but the crc32 of its bytes is cbf43926; no other kind'],
  ])('of %s with %d says what would match', (kind, stored, start, end, words) => {
    expect(fieldMismatchText(mismatch(kind, stored, start, end), 0)).toContain(words);
  });

  it('is searched for a bounded number of bytes', () => {
    const long = new Uint8Array(2 ** 20).fill(1);
    let summed = 0;
    const checksum = {
      ...parseChecksum('sum32'),
      update: (state, _bytes, start, end) => {
        summed += end - start;
        return state;
      },
    };
    const end = long.length;
    findMatch({ checksum, bytes: long, stored: 1, start: 0, end, fieldStart: end, fieldEnd: end, first: 0 });
    expect(summed).toBeLessThan(6 * long.length);
  });
});
