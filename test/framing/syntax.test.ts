import fc from 'fast-check';
import { expect, it } from 'vitest';
import { BytelaneError } from '../../src/errors.js';
import { parseFraming } from '../../src/framing/syntax.js';

it.each([
  ['', 'length type'],
  ['i32', 'did you mean u32?'],
  ['f32le', 'did you mean u32le?'],
  ['u128', 'u8 to u64'],
  ['u12', 'u8 to u64'],
  ['varnt', 'did you mean varint?'],
  ['fixed', 'did you mean fixed:N?'],
  ['fixed:0', 'from 1'],
  ['u24cdab', 'u24be'],
  ['u16,ofset=2', 'the nearest is offset'],
  ['u16,offset=1,offset=1', 'twice'],
  ['u16,offset', 'needs a value'],
  ['u16,offset=-1', 'from 0'],
  ['u16,offset=1.5', 'whole number'],
  ['u16,offset=', 'whole number'],
  ['u16,unit=0', 'from 1'],
  ['u16,align=0', 'from 1'],
  ['u16,max=0', 'from 1'],
  ['u32,max=3', 'at least 4 bytes'],
  ['u32,offset=100000000', 'max is 67108864'],
  ['u16,offset=2,sync=b56', 'in hex'],
  ['u16,sync=b562', 'offset=2'],
  ['u16,check=crc16-modbas', 'did you mean crc16-modbus?'],
  ['u16,check=crc32:little', 'crc32:le'],
  ['u16,checkFrom=2', 'needs a checksum'],
  ['u16,resync=true', 'sync=b562'],
  ['u16,offset=1,sync=aa,resync=yes', 'true or false'],
  ['fixed:4,offset=1', 'no meaning'],
  ['fixed:4,strip=3,trim=2', 'N is 4'],
  ['message,align=2', 'no meaning'],
])('refuses %j, mentioning %j', (text, advice) => {
  expect(() => parseFraming(text)).toThrow(
    expect.objectContaining({ code: 'BAD_OPTION', message: expect.stringContaining(advice) }),
  );
});

it('reads spaces, any letter case, long names, hex numbers and sizes', () => {
  expect(parseFraming(' UInt16LE , Offset = 0x2, SYNC=0xB5 0x62, check=CRC32, checkfrom=2, resync, max=4KiB,')).toEqual(
    parseFraming('u16le,offset=2,sync=b562,check=crc32,checkFrom=2,resync=true,max=4096'),
  );
});

it('keeps max within the message limit, and short while resyncing', () => {
  expect(parseFraming('u32').max).toBe(64 * 2 ** 20);
  expect(parseFraming('u64,max=8GiB').max).toBe(2 ** 33);
  expect(parseFraming('u32,max=5000', { maxMessage: 1000 }).max).toBe(1000);
  expect(parseFraming('u32,offset=1,sync=aa,resync=true').max).toBe(65536);
  expect(parseFraming('u32,offset=1,sync=aa,resync=true', { maxMessage: 1000 }).max).toBe(1000);
});

it('answers any text with a framing or BAD_OPTION', () => {
  const word = fc.constantFrom(
    ...'u16 varint fixed: message , , = = : sync check max resync crc32 aa 7 -1 le'.split(' '),
  );
  fc.assert(
    fc.property(fc.array(fc.oneof({ arbitrary: word, weight: 9 }, { arbitrary: fc.string(), weight: 1 })), (words) => {
      try {
        expect(parseFraming(words.join('')).max).toBeGreaterThan(0);
      } catch (error) {
        expect(error).toBeInstanceOf(BytelaneError);
        expect(error.code).toBe('BAD_OPTION');
      }
    }),
    { numRuns: 1000 },
  );
});
