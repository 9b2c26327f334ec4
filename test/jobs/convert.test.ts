import { expect, test } from 'vitest';
import { startJob } from '../../src/jobs/start.js';
import { fault, fromHex, output } from '../formats/harness.js';

test.each([
  // Bits survive a change of order, on the kernels' path and on the general one.
  [
    { layout: '{a:f32, b:f64, c:f16}', intoOrder: 'le' },
    '7fa00001 7ff0000000000001 7c01',
    '0100a07f 010000000000f07f 017c',
  ],
  [{ layout: '{n:varint, a:f32, v:f32[n]}', intoOrder: 'le' }, '01 7fa00001 ffa00002', '01 0100a07f 0200a0ff'],
  [{ layout: 'u128', intoOrder: 'le' }, `01${'00'.repeat(14)}02`, `02${'00'.repeat(14)}01`],
  [{ layout: 'any', intoOrder: 'le' }, '03 01 00000001 0102', '03 01 01000000 0201'],
  [{ layout: '{low:u8 @0, all:u16 @0}', intoOrder: 'le' }, '0102', '0201'],
  // No member of a union loses bits to one that lacks them: text after its NUL, a bool, spare bits, padding.
  [{ layout: 'union u { char s[4]; float f; };', intoOrder: 'be' }, '0000803f', '3f800000'],
  [{ layout: 'union u { char s[4]; uint16_t n; };' }, '00010000', '00010000'],
  [{ layout: 'union u { struct { uint8_t on:1, mode:2; } bits; uint8_t raw; };' }, 'ff', 'ff'],
  [{ layout: 'union u { struct { char a; int b; } s; uint32_t w[2]; };' }, '01020304 05060708', '01020304 05060708'],
  [{ layout: '{b:bool @0, u:u8 @0}' }, '02', '02'],
  [{ layout: 'union u { uint32_t i; float f; };', scale: 2, fields: 'f' }, '0000803f', '00000040'],
  [{ layout: 'u64', min: '9007199254740993' }, '0000000000000000', '0020000000000001'],
  [{ layout: 'i64', max: '9223372036854775806' }, '7fffffffffffffff', '7ffffffffffffffe'],
  [{ layout: '{n:u8, d:u8[]}', into: '{n:u8, d:i8[]}', framing: 'u8,strip=0', bias: -128 }, '02 0000', '02 8080'],
  [
    { layout: '{k:u8, v:switch(k){_:u16}}', into: '{k:u8, v:switch(k){1:u8, 2:u16}}' },
    '01 0005 02 0006',
    '01 05 02 0006',
  ],
  // 2^53 + 2^29 + 1 lies just above a tie of f32, and on it once it is an f64.
  [{ layout: 'u64', into: 'f32' }, '0020000020000001', '5a000001'],
  [{ layout: 'u64', max: 2 ** 60 }, '0fffffffffffffff ffffffffffffffff', '0fffffffffffffff 1000000000000000'],
  [
    { layout: 'f64', into: 'i64', overflow: 'clamp' },
    '7ff0000000000000 7ff8000000000000',
    '7fffffffffffffff 0000000000000000',
  ],
  [{ layout: 'f32', into: 'varint', round: 'floor' }, '4396c000', 'ad02'],
  [{ layout: 'f64', into: 'f16', overflow: 'clamp' }, '40f0000000000000 fff0000000000000', '7bff fc00'],
  [{ layout: 'bool', into: 'u8', scale: 5 }, '00 07', '00 01'],
  [{ layout: '{m:u8 = 7, k:u8(a=1), n:u8, v:u8[n]}', scale: 2 }, '07 01 02 0304', '07 01 02 0608'],
  [{ layout: '{a:u8, p:{x:u8, y:u8}[1]}', bias: 1, fields: 'p.y' }, '01 02 03', '01 02 04'],
  [{ layout: '{n:u8, s:utf8[n]}', into: '{n:u16, s:utf16[n]}' }, '02 c3a9', '0001 00e9'],
  [{ layout: '{v:u8[u8]}', into: '{tag:ascii[1] = "A", n:u8, v:u16[n]}' }, '01 05', '41 01 0005'],
  [{ layout: 'u8', into: '{_:u8, v:u16}' }, '05', '00 0005'],
  [{ layout: '<hb', into: '{a:u8, b:u16}' }, '0100 02', '01 0002'],
  [
    { layout: '{k:u8, b:switch(k){1:u8, _:u16}}', into: '{k:u8, b:switch(k){1:u16, _:u8}}' },
    '01 05 02 0006',
    '01 0005 02 06',
  ],
  [{ layout: 'u8', into: 'u16', reframe: 'u8', where: 'value>1' }, '01 02', '02 0002'],
  [{ layout: 'u16[]', framing: 'u16', intoOrder: 'le' }, '0002 0102', '0200 0201'],
  [{ layout: '{v:u8}', into: '{len:u8, v:u16}', reframe: 'u8,strip=0' }, '05', '02 0005'],
  [{ framing: 'u8,offset=1,check=sum8,adjust=1,align=2', count: 1 }, '09 02 0304 12 00 ff', '09 02 0304 12 00'],
  [{ reframe: 'u16' }, 'aabb', '0002 aabb'],
  [{ skip: 1, count: 2 }, '01020304', '0203'],
])('%j', (options, input, expected) => {
  expect(output('convert', options, fromHex(input)).toString('hex')).toBe(fromHex(expected).toString('hex'));
});

test.each([
  [{ layout: '{a:u8, b:u16}', into: '{b:u8}', skip: 1 }, '00 01 0002 03 0100', { item: 1, path: 'b', offset: 5 }],
  [{ layout: '{_:u8, b:u16}', into: 'u8', where: 'b>2' }, '00 0001 00 0100', { item: 1, offset: 4 }],
  [
    { layout: '{s:utf8z, v:i16[]}', into: '{v:u8[]}', framing: 'u8' },
    '06 6100 0001 ffff',
    { item: 0, path: 'v[1]', offset: 5 },
  ],
  [{ layout: 'u64', into: 'f64', scale: 1e308 }, '0000000000000002', { item: 0 }],
  [{ layout: 'f64', into: 'f32', overflow: 'wrap' }, '7fefffffffffffff', { item: 0 }],
  [{ framing: 'u16', reframe: 'u8' }, `0000 0100${'00'.repeat(256)}`, { item: 1, offset: 2 }],
])('%j is out of range in %s', (options, input, place) => {
  expect(fault('convert', options, fromHex(input))).toMatchObject({ code: 'OUT_OF_RANGE', ...place });
});

test.each([
  [{ layout: '{temp:u8, b:u8}', into: '{tmp:u8, b:u8}' }, 'did you mean temp'],
  [{ layout: 'u8[2]', into: 'u8[3]' }, '2 elements in layout, but 3'],
  [{ layout: 'utf8z', into: 'u8' }, 'does not map'],
  [{ layout: '{temp:u8}', scale: 2, fields: 'tmp' }, 'did you mean temp'],
  [{ layout: 'u8', min: 2, max: 1 }, 'above max'],
  [{ layout: '{n:u8, v:u16[]}', into: '{v:f32[]}', framing: 'u8,strip=0' }, 'write over v; set reframe=none'],
  [{ layout: '{_:u8, v:u16[]}', into: 'f32[]', framing: 'u8,strip=0' }, 'write over v'],
  [{ layout: '{n:u8, v:u16[]}', into: 'f32[]' }, 'as in v: f32be[]'],
  [{ layout: 'u8', endian: 'le' }, 'the nearest is order'],
  [{ into: 'u8' }, 'into needs layout'],
  [{ intoOrder: 'le' }, 'intoOrder needs layout'],
])('refuses %j', (options, mentions) => {
  expect(() => startJob('convert', options)).toThrow(mentions);
});

test('an item that grows past the limit is refused', () => {
  const options = { layout: 'u8[]', into: 'u64[]' };
  expect(fault('convert', options, Buffer.alloc(100), { maxMessage: 400 })).toMatchObject({ code: 'TOO_LARGE' });
});

test('output framed as message is one message an item, even an empty one', () => {
  const run = startJob('convert', { framing: 'u8', reframe: 'message', to: 'base64' }, { messages: true });
  const pieces = [...run.push(fromHex('01ff 00 02ffff'))].filter(Boolean);
  expect(pieces.map(({ bytes }) => Buffer.from(bytes).toString())).toEqual(['/w==', '', '//8=']);
});
