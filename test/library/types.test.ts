import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { compile, SAME } from './compile.js';

const program = (name: string) => readFileSync(new URL(`programs/${name}.ts`, import.meta.url), 'utf8');

test('programs compile with the types that they had in 0.1.0, and with inferred types', () => {
  const files = {
    'released.ts': program('released'),
    'inferred.ts': program('inferred').replace(/^declare function same.*/m, SAME.replaceAll('\n', ' ')),
  };
  expect(compile(files)).toBe('');
});

test('the comparison of types can fail', () => {
  const pairs = ['{ a?: 1 }, {}', 'any, 1', '{ a: 1 | 2 }[], { a: 1 }[]', 'Uint8Array, Int8Array'];
  const report = compile({ 'wrong.ts': `${SAME}${pairs.map((pair) => `same<${pair}>();`).join('\n')}` });
  expect(report.match(/error TS/g)).toHaveLength(pairs.length);
});
