import { expect, test } from 'vitest';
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
