import { makeStream, mutate } from '../arbitraries.js';
import { HeaderMaker } from './c-structs.js';
import type { Dice } from './dice.js';

const WORDS = [
  ...'{ } [ ] ( ) [] : , ; = @ @0 @3 * + - / % << ~ ? # " \' \\ // /* */ _ __proto__ é 😀 \ud800 \0'.split(' '),
  ...'0 1 2 7 64 -1 0x 1.5 1e999 65536 4294967296 9007199254740991 18446744073709551616 "a" \'a\' true'.split(' '),
  ...'u1 u4 i7 u8 u16le u64 u4096 f16 f32cdab bool varint bytes utf8 utf16z uuid any switch f0_ f1_ f2_'.split(' '),
  ...'struct union enum typedef extern "C" const unsigned long char void sizeof __attribute__ packed aligned'.split(
    ' ',
  ),
  ...'type set if size loose pad until to null unit time(s) fill order le bits check( crc8 .. . && == remaining() len( T0 sm4 bcd8 digits'.split(
    ' ',
  ),
  ...'< > ! | python( 3s 0q x p S'.split(' '),
  ...['\n', '\r', '\n#define ', '\n#ifndef ', '\n#else', '\n#endif', '\n#pragma pack(', '\n#undef '],
];

const SAMPLES = [
  '<ifq2d3sx?',
  'python(@bi0q)',
  '>f8',
  '{ k: ascii[2], n: u8 = 2, _: u8[n], v: switch(k){ "a": f32[n - 1], _: {} }, b: bytes[2] = 0xCAFE @1, r: u8[] }',
  '#ifndef H\n#define H\n#define N (1 << 2)\nstruct s { char a[N + sizeof(int)]; int (*f)(void), b : 3, v[]; };\n#endif',
];

/** Text that is often nearly a layout: one of any syntax with a few words changed, or else words at random. */
export function makeLayoutText(dice: Dice) {
  const word = () => dice.pick(WORDS) + dice.pick(['', ' ']);
  if (dice.oneIn(10)) return dice.list(dice.int(0, 12), word).join('');
  const original = dice.pick([
    () => dice.pick(SAMPLES),
    () => makeStream(dice).options.layout,
    () => new HeaderMaker(dice, 's', { long: 8, pointer: 8 }).make().header,
  ])();
  return mutate(dice, original.match(/\w+|\s+|./g) ?? [], word).join('');
}
