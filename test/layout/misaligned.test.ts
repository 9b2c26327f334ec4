import { expect, test } from 'vitest';
import { layout as layoutOf } from '../../src/index.js';
import { encoded, hex } from '../import/support.js';
import { decoded, decodedSlowly } from '../support/paths.js';

test.for([
  ['b: u16[2] @1, c: u8', '000102030405', { b: [0x0102, 0x0304], c: 5 }],
  ['b: u16[2] @1, c: varint', '000102030405', { b: [0x0102, 0x0304], c: 5 }],
  ['b: { x: ascii[1], y: u16[1] }[1] @1, c: varint', '004100030405', { b: [{ x: 'A', y: [0x0304] }], c: 5 }],
] as const)('under align, %s lies where @ says on every path', ([layout, digits, item]) => {
  const [options, bytes, own] = [{ layout, align: 2 }, hex(digits), layoutOf(layout, { align: 2 })];
  const plain = (_: string, value: unknown) => (value instanceof Uint16Array ? [...value] : value);
  expect(own.explain().fields[0].offset).toBe(1);
  expect(JSON.stringify(own.decodeOne(bytes), plain)).toBe(JSON.stringify(item));
  for (const decode of [decoded, decodedSlowly])
    expect(JSON.parse(decode(options, [bytes]).result.output as string)).toEqual([item]);
  expect([...own.encodeOne(item)]).toEqual([...bytes]);
  expect([...encoded(options, [item])]).toEqual([...bytes]);
});
