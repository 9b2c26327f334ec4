import { expect, test } from 'vitest';
import { explain, parseLayout } from '../../src/layout/index.js';

const refusal = (mentions: string, code = 'BAD_LAYOUT') =>
  expect.objectContaining({ code, message: expect.stringContaining(mentions) });
const lines = (count: number, line: (index: number) => string) =>
  Array.from({ length: count }, (_, at) => line(at)).join('\n');

test('a layout has at most 4 MiB of text, counted in UTF-8', () => {
  expect(parseLayout('u8'.padEnd(2 ** 22)).size).toBe(1);
  expect(() => parseLayout('u8'.padEnd(2 ** 22 + 1))).toThrow(refusal('4 MiB'));
  expect(() => parseLayout(`u8 //${'é'.repeat(2 ** 21)}`)).toThrow(refusal('4 MiB'));
});

test.for([
  ['structs', (levels) => `${'{a:'.repeat(levels)}u8${'}'.repeat(levels)}`],
  ['arrays', (levels) => `u8${'[1]'.repeat(levels)}`],
  ['C structs', (levels) => `${'struct{'.repeat(levels)}char a;${'}a;'.repeat(levels)}`],
  ['typedefs', (levels) => `typedef char t0;${lines(levels, (at) => `typedef struct{t${at} a;}t${at + 1};`)}`],
] as const)('%s nest at most 32 levels', ([, nested]) => {
  expect(parseLayout(nested(32)).size).toBe(1);
  expect(() => parseLayout(nested(33))).toThrow(refusal('32 levels'));
  expect(() => parseLayout(nested(450))).toThrow(refusal('32 levels'));
});

test('a layout has at most 65,536 fields, counted wherever a type is used', () => {
  expect(parseLayout('<65536B').size).toBe(65_536);
  expect(() => parseLayout('<65537B')).toThrow(refusal('65,536 fields'));
  const doubling = `typedef char t0;${lines(30, (at) => `typedef struct{t${at} a,b;}t${at + 1};`)}`;
  expect(() => parseLayout(doubling)).toThrow(refusal('65,536 fields', 'TOO_LARGE'));
});

test.for([
  ['a chain of macros', `${lines(800, (at) => `#define M${at + 1} M${at}`)}\nM800`],
  ['parentheses', `struct s{char a[${'('.repeat(16_000)}`],
  ['signs', `struct s{char a[${'~'.repeat(16_000)}`],
  ['conditions', `struct s{char a[${'1?'.repeat(8000)}`],
  ['declarators', `struct s{char ${'('.repeat(16_000)}`],
  ['sizeof', `struct s{char a[${'sizeof(char['.repeat(1300)}`],
  ['switches', `k:u8,v:${'switch(k){1:'.repeat(1300)}`],
  ['quotes', `"${'\\"'.repeat(8000)}`],
])('%s exhaust neither the stack nor time', ([, text]) => {
  expect(() => parseLayout(text)).toThrow(refusal(''));
});

test.for(['struct s { int a; };', '<ii', '<f4'])('align does not apply to %s', (text) => {
  expect(() => parseLayout(text, { align: 4 })).toThrow(refusal('align', 'BAD_OPTION'));
});

test('the cache tells options apart, keeps what is in use, and is bounded', () => {
  const [used, unused] = [parseLayout('u16[1]'), parseLayout('u16[2]')];
  expect(parseLayout('u16[1]', { order: 'le' })).not.toEqual(used);
  for (let count = 0; count < 200; count++) {
    parseLayout(`u8[${count}]`);
    expect(parseLayout('u16[1]')).toBe(used);
  }
  expect(parseLayout('u16[2]')).not.toBe(unused);
});

test('explain gives null for what depends on the data', () => {
  expect(explain(parseLayout('a: u4, b: u12, _: u8, s: { name: utf8[u8], x: f32 }'))).toEqual({
    size: null,
    fields: [
      { path: 'a', type: 'u4', offset: 0, size: 1 },
      { path: 'b', type: 'u12', offset: 0, size: 2 },
      { path: 's.name', type: 'utf8[u8]', offset: 3, size: null },
      { path: 's.x', type: 'f32be', offset: null, size: 4 },
    ],
  });
});
