import { expect, test } from 'vitest';
import { layout } from '../../../src/index.js';
import { parseLayout } from '../../../src/layout/index.js';
import { expectMistake, outline } from './helpers.js';

test.for([
  ['UInt32LE', 'value:u32le@0 =4'],
  ['double', 'value:f64be@0 =8'],
  ['i24le[0x2][3]', 'value:i24le[2][3]@0 =18'],
  ['u4096', 'value:u4096be@0 =512'],
  ['utf8[u32][u16le]', 'value:utf8[u32be][u16le]@0 =null'],
  ['utf16zle[2]', 'value:utf16zle[2]@0 =null'],
  ['utf16le[3]', 'value:utf16le[3]@0 =6'],
  ['bytes[][4]', 'value:bytes[][4]@0 =null'],
  ['a: uuid, b: GUID, c: any', 'a:uuid@0 b:guid@16 c:any@32 =null'],
  ['n: u8, v: f32[2 * n - 1 + 4], w: u8', 'n:u8@0 v:f32be[n * 2 + 3]@1 w:u8@null =null'],
  ['n: u8, s: { v: {x: u8}[n - 4] }', 'n:u8@0 s.v:struct[n - 4]@1 =null'],
  ['a: u4, b: u8, c: i4(low=-8), d: u8', 'a:u4@0 b:u8@0 c:i4@1 d:u8@2 =3'],
  ['a: u32 @4, b: u8, c: u8 = 1 @0, d: u8 @1 = 2', 'a:u32be@4 b:u8@8 c:u8@0 d:u8@1 =9'],
  ['rest: u8[], first: u8 @0', 'rest:u8[]@0 first:u8@0 =null'],
  ['_: u8, _: u8, struct: u8, 3d: u8, größe: u8', 'struct:u8@2 3d:u8@3 größe:u8@4 =5'],
  ['double: u8, v: u8[double]', 'double:u8@0 v:u8[double]@1 =null'],
  ['{}', '=0'],
])('%s', ([text, expected]) => expect(outline(text)).toBe(expected));

test.for([
  '{ a: u8, b: u16, }',
  'a:u8\nb:u16',
  '\ufeff{\r\n  a: u8, // struct first {\r\n\r\n  b: u16\r\n}\r\n',
  '// title\r{\ra: u8 // first\rb: u16\r}',
  '{\u00a0a\u00a0:\u00a0u8,\tb:\u200b u16 }',
  '{\n a:\n u8\n , b: u16 }',
])('reads %j as people type and save it', (text) => expect(outline(text)).toBe('a:u8@0 b:u16be@1 =3'));

test('order applies to what has no suffix, and align pads fields and tails', () => {
  expect(outline('a: u16, b: u16be, c: utf16[u32]', { order: 'le' })).toBe(
    'a:u16le@0 b:u16be@2 c:utf16le[u32le]@4 =null',
  );
  expect(outline('a: u8, b: f64, c: u24, d: u16', { align: 4 })).toBe('a:u8@0 b:f64be@4 c:u24be@12 d:u16be@16 =20');
});

test.for([
  ['i8 = -128', -128n],
  ['u64 = 0xFFFFFFFFFFFFFFFF', 2n ** 64n - 1n],
  ['u8(off=0, on=1) = on', 'on'],
  ['f32 = -0.1', Math.fround(-0.1)],
  ['bool = true', true],
  ['utf8[4] = "a\\"\\u00e9"', 'a"é'],
  ['bytes[4] = "\\x89PNG"', '89504e47'],
  ['bytes[2] = "CAFE"', 'cafe'],
  ['bytes[4] = "CAFE"', '43414645'],
  ['bytes[2] = 0x00fe', '00fe'],
  ['uuid = "00112233-4455-6677-8899-AABBCCDDEEFF"', '00112233-4455-6677-8899-aabbccddeeff'],
])('the constant %s', ([text, constant]) => {
  expect(parseLayout(`a: ${text}`)).toMatchObject({ fields: [{ constant }] });
});

test.for([
  ['i8(a=-1, b=2)', 'a: u8, "b": u8, 0x10: u8, _: u8', [-1, 2, 16, null]],
  ['ascii[4]', '"RIFF": u8\n"_": u8', ['RIFF', '_']],
  ['bool', 'true: u8, 0: u8', [1, 0]],
] as const)('a switch on %s', ([selector, branches, matches]) => {
  const node = { branches: matches.map((low) => ({ labels: low === null ? [] : [{ low }] })) };
  expect(parseLayout(`k: ${selector}, v: switch(k){ ${branches} }`)).toMatchObject({ fields: [{}, { node }] });
});

test('a count names the nearest field of that name', () => {
  const [row] = layout('n: u8, s: { n: u16, v: u8[n] }').decode(Uint8Array.of(9, 0, 1, 7));
  expect(row.s).toEqual({ n: 1, v: Uint8Array.of(7) });
});

test.for([
  [' ^', 'empty'],
  ['^f33', 'did you mean f32?'],
  ['{\r\n a: u8\r b: ^uint16_t }', 'did you mean uint16?'],
  ['a: ^string', 'utf8[16]'],
  ['^u4104', 'u4096'],
  ['^u24cdab', '16-bit words'],
  ['^utf8', 'needs a length'],
  ['^utf8le[2]', 'no byte order'],
  ['^{ a: u8', 'never closed'],
  ['{ a: u8 ^b: u8 }', 'a comma'],
  ['{ a ^u8 }', 'a: u32'],
  ['u8^, u16', 'need names'],
  ['u8 ^= 1', 'only a field'],
  ['u8 ^/* note', 'never ends'],
  ['a: u8, ^a: u8', 'already has'],
  ['a: u3, b: ^f32', '_: u5'],
  ['a: u8, ^b: u7', '_: u1'],
  ['^u4', '_: u4'],
  ['a: u4, b: ^u16le, c: u4', 'no suffix'],
  ['n: u4, b: u4^[n]', 'fixed count'],
  ['a: u4, b: u4 ^@1', 'byte boundary'],
  ['a: ^i1, b: u7', 'use u1'],
  ['a: ^u65, b: u7', 'too wide'],
  ['v: u8[^n], n: u8', 'not an earlier field'],
  ['s: { n: u8 }, v: u8[^n]', 'not an earlier field'],
  ['count: u8, v: u8[^cuont]', 'did you mean count?'],
  ['_: u8, v: u8[^_]', 'no value'],
  ['n: ascii[1], v: u8[^n]', 'integer field'],
  ['u8: u8, v: u8[^u8]', 'rename'],
  ['u8[^f32]', 'count prefix'],
  ['u8[^1 - 2]', 'cannot be -1'],
  ['u8[^9007199254740992]', '2^53'],
  ['u64^[4294967296][4294967296]', '2^53'],
  ['a: u8[], ^b: u8', 'cannot follow'],
  ['k: u8, a: switch(k){ 1: u8[] }, ^b: u8', 'cannot follow'],
  ['u8^[2][]', 'cannot repeat'],
  ['{}^[]', 'no bytes'],
  ['u8(a=1, ^a=2)', 'already has'],
  ['u8(a=^256)', '0 to 255'],
  ['u8(^1=1)', 'not a name'],
  ['u8^()', 'needs a name'],
  ['f32^(a=1)', 'only an integer'],
  ['a: u16 = ^-1', 'does not fit'],
  ['a: u32 = ^"RIFF"', 'ascii[4]'],
  ['a: f16 = ^65520', 'does not fit'],
  ['a: ascii[2] = ^"RIFF"', '4 code units'],
  ['a: ascii[2] = ^"é"', 'cannot encode'],
  ['a: ascii[4] = ^“RIFF”', 'straight quotes'],
  ['a: ascii[4] = ^"a\\0b"', 'NUL'],
  ['a: ascii[4] = ^"\\q"', 'no escape'],
  ['a: bytes[3] = ^0xCAFE', '2 bytes'],
  ['a: uuid = ^"1234"', 'no UUID'],
  ['a: u8[2] = ^1', 'cannot be a constant'],
  ['^_: { a: u8 = 1 }', 'zeros'],
  ['^_: { a: any[2] }', 'zeros'],
  ['k: u8[2], v: switch(^k){ 1: u8 }', 'has parts'],
  ['k: u8(on=1), v: switch(k){ on: u8, ^1: u8 }', 'already has'],
  ['k: u8(data=1), v: switch(k){ ^date: u8 }', 'did you mean data?'],
  ['k: u8, v: switch(k){ 1: ^u4 }', 'byte boundary'],
  ['k: u8, v: ^switch(k){}', 'needs a branch'],
])('refuses %j', ([marked, mentions]) => expectMistake(marked, mentions));

test('bit fields have no word order', () => expectMistake('a: ^u4, b: u4', 'cdab', { order: 'cdab' }));
