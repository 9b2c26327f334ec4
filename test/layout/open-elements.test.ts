import { expect, test } from 'vitest';
import { layout as layoutOf } from '../../src/index.js';
import { decoded, encoded, hex } from '../import/support.js';

const ENTRY = '{ tag: u8, value: switch(tag){ 1: u8, _: bytes[] } }';

test('a list that runs to the end may stop at an element that takes the rest', () => {
  const [layout, bytes] = [`entries: ${ENTRY}[] size u8, after: u8`, hex('05 0107 02aabb 09')];
  const entries = [
    { tag: 1, value: 7 },
    { tag: 2, value: 'aabb' },
  ];
  expect(decoded({ layout }, bytes)).toEqual([{ entries, after: 9 }]);
  expect(encoded({ layout }, [{ entries, after: 9 }])).toEqual(bytes);
});

test.each([`${ENTRY}[2]`, '{ tag: u8, value: switch(tag){ 1: u8[], _: bytes[] } }[]'])('%s cannot repeat', (layout) => {
  expect(() => decoded({ layout }, hex(''))).toThrow('cannot repeat');
});

test.for([
  ['bytes[]', 'aa'],
  ['u8[]', [1]],
  ['{ b: bytes[] size u8 }[]', [{ b: 'aa' }]],
])('encode refuses an element with %s before the last', ([rest, value]) => {
  const layout = `{ tag: u8, value: switch(tag){ 1: u8[] size u8, _: ${rest} } }[]`;
  const [known, unknown] = [
    { tag: 1, value: [7] },
    { tag: 2, value },
  ];
  const items = [[known, known, unknown]];
  expect(decoded({ layout }, encoded({ layout }, items))).toEqual(items);
  const complaint = /\[1\].* must be the last element/;
  expect(() => encoded({ layout }, [[known, unknown, known]])).toThrow(complaint);
  expect(() => layoutOf(layout).encodeOne([known, unknown, known])).toThrow(complaint);
});

test('encode refuses a field that the [] before it would swallow', () => {
  const layout = 'x: u8, a: u8[] if x, b: u8';
  expect(encoded({ layout }, [{ x: 0, b: 3 }])).toEqual(hex('0003'));
  const complaint = /b .*would be read as part of the \[\] before it/;
  expect(() => encoded({ layout }, [{ x: 1, a: [2], b: 3 }])).toThrow(complaint);
  expect(() => layoutOf(layout).encodeOne({ x: 1, a: [2], b: 3 })).toThrow(complaint);
});
