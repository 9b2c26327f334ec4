import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { compile, SAME } from './compile.js';

const program = (name: string) => readFileSync(new URL(`programs/${name}.ts`, import.meta.url), 'utf8');

const fields = (count: number, type: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => `field${index}: ${type(index)}`).join(', ');

/** Each passes a limit of the compiler's, unless the parser gives up first. */
const EXTREMES = [
  fields(1200, () => 'u8'),
  fields(5000, () => 'u8'),
  `${'{ a: '.repeat(31)}u8${' }'.repeat(31)}`,
  `k: u8, ${'a: switch(k){ 1: '.repeat(1)}${'switch(k){ 1: '.repeat(29)}u8${' }'.repeat(30)}`,
  `a: u8${'[1]'.repeat(30)}`,
  `a: bytes[1500] = 0x${'ab'.repeat(1500)}, b: ascii[1500] = "${'a b'.repeat(500)}"`,
  `k: u16, b: switch(k){ ${Array.from({ length: 1100 }, (_, index) => index).join('|')}: u8, 0x${'f'.repeat(300)}: u8 }`,
  `k: u16, b: switch(k){ ${Array.from({ length: 300 }, (_, index) => `0x${index.toString(16)}: { a: u8 }`).join()} }`,
  `a: u8, b = ${'('.repeat(60)}a${')'.repeat(60)}, c = ${'a + '.repeat(600)}a`,
  `f0: u8, ${Array.from({ length: 40 }, (_, index) => `f${index + 1} = f${index} + f${index}`).join()}`,
  `${Array.from({ length: 40 }, (_, index) => `type T${index} = T${index + 1}\n`).join('')}type T40 = u8\na: T0`,
  'type A = B\ntype B = A\ntype L = L[u8]\ntype S = switch(k){ 1: S[2], 2: u8 }\nk: u8, a: A, l: L, s: S',
  fields(700, () => 'u8[u8] size u8'),
  ...['', '{', '}', 'a:', 'a: "', '/* a: u8', 'a = ', ',,', 'a: u8(', 'a: u8()', 'switch', 'a: switch(){}', '😀: u8'],
];

test('programs compile with the types that they had in 0.1.0, with inferred types, and with extreme layouts', () => {
  const extremes = EXTREMES.map(
    (text, index) => `
      const layout${index} = layout(${JSON.stringify(text)});
      layout${index}.decode(bytes);
      layout${index}.batches([bytes]);
      layout${index}.encodeOne(layout${index}.decodeOne(bytes));`,
  );
  const files = {
    'released.ts': program('released'),
    'inferred.ts': program('inferred').replace(/^declare function same.*/m, SAME.replaceAll('\n', ' ')),
    'extremes.ts': `import { layout } from 'bytelane'; declare const bytes: Uint8Array;${extremes.join('')}`,
  };
  expect(compile(files)).toBe('');
});

test('the comparison of types can fail', () => {
  const pairs = ['{ a?: 1 }, {}', 'any, 1', '{ a: 1 | 2 }[], { a: 1 }[]', 'Uint8Array, Int8Array'];
  const report = compile({ 'wrong.ts': `${SAME}${pairs.map((pair) => `same<${pair}>();`).join('\n')}` });
  expect(report.match(/error TS/g)).toHaveLength(pairs.length);
});
