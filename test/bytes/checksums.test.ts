import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { CHECKSUM_KINDS, CHECKSUMS, checksumOf } from '../../src/bytes/checksums.js';
import { REFERENCE_CHECKSUMS } from '../framing/reference.js';

const of = (kind, bytes) => checksumOf(CHECKSUMS[kind], bytes, 0, bytes.length);

it.each([
  ['crc32', 0xcbf43926],
  ['crc32c', 0xe3069283],
  ['crc16-modbus', 0x4b37],
  ['crc16-xmodem', 0x31c3],
  ['crc16-ccitt-false', 0x29b1],
])('%s has its published check value', (kind, value) => {
  expect(of(kind, Buffer.from('123456789'))).toBe(value);
});

it('fletcher8 ends the u-blox version poll B5 62 0A 04 00 00 with 0E 34', () => {
  expect(of('fletcher8', Uint8Array.of(0x0a, 0x04, 0, 0))).toBe(0x0e34);
});

describe.each(CHECKSUM_KINDS)('%s', (kind) => {
  const checksum = CHECKSUMS[kind];
  const data = fc.uint8Array({ maxLength: 600, size: 'max' });

  it('equals its definition, in one piece or two', () => {
    fc.assert(
      fc.property(data, fc.nat(), (bytes, seed) => {
        const middle = seed % (bytes.length + 1);
        const state = checksum.update(checksum.update(checksum.initial, bytes, 0, middle), bytes, middle, bytes.length);
        expect([of(kind, bytes), checksum.value(state)]).toEqual(Array(2).fill(REFERENCE_CHECKSUMS[kind][1](bytes)));
      }),
      { numRuns: 40 },
    );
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
