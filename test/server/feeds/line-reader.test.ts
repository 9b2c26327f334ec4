import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fingerprint } from '../../../src/server/feeds/fingerprint.js';
import { readFormat } from '../../../src/server/feeds/format.js';
import { lineReader } from '../../../src/server/feeds/line-reader.js';

// Each input has the good items 1 and 2, and between them so many bytes that belong to no good frame.
test.each([
  ['u8', 'u16', '020001 01ff 03020009 020002', 6],
  ['u8,align=4', 'u16', '02000100 01ff0000 02000200', 4],
  ['u8,offset=1,sync=aa', 'u16', 'aa020001 00ff13 aa020002', 3],
  ['u8,offset=1,sync=aa,resync=true', 'u16', 'aa020001 00ff aa0109 13 aa020002', 6],
  ['fixed:4,sync=aa,strip=1,check=xor8', 'u16', 'aa0001ab aa0009ff aa0002a8', 4],
  ['none', '{ magic: u8 = 0xaa, n: u16 }', 'aa0001 ff00 aa0002', 2],
  ['layout,check=sum8', 'u16', '000101 ff 000202', 1],
  // The bad line's tail would pass for a good one.
  ['lines,check=sum8', 'u16', '0001010a ff0009090a 0002020a', 5],
  ['cobs', 'u16', '01020100 05ff00 01020200', 3],
  ['hdlc', 'u16', '7e00017e 0900097e 00027e', 4],
])('a serial line reads on after bad data, wherever it is cut: %s', (framing, layout, hex, bad) => {
  const bytes = Buffer.from(hex.replaceAll(' ', '').repeat(3), 'hex');
  const cutting = fc.property(fc.array(fc.integer({ min: 1, max: 20 }), { minLength: 1 }), (sizes) => {
    const damage = { faults: 0, bytes: 0 };
    const reader = lineReader('endless', readFormat({ layout, framing }, {}), {
      fault: () => void damage.faults++,
      skipped(count) {
        damage.bytes += count;
      },
    });
    const items: number[] = [];
    for (let at = 0, turn = 0; at < bytes.length; at += sizes[turn++ % sizes.length]) {
      const chunk = bytes.subarray(at, at + sizes[turn % sizes.length]);
      for (const found of reader.read({ bytes: chunk, time: 0, peer: '' })) {
        for (let index = 0; found && index < found.batch.length; index++) {
          items.push(found.payloads[found.itemAt(index)[1] - 1]);
        }
      }
    }
    expect([items, damage.faults >= 3, damage.bytes]).toEqual([[1, 2, 1, 2, 1, 2], true, 3 * bad]);
  });
  fc.assert(cutting, { numRuns: 30 });
});

test('framings that read bytes differently have different fingerprints', () => {
  const framings = 'none layout lines delimiter:0a delimiter:0d cobs slip hdlc hdlc,escape=1b digits:2 u16'.split(' ');
  const checked = ['crc16-x25', 'crc16-modbus', 'crc(width=16 poly=0x1021)', 'crc(width=16 poly=0x8005)'];
  const all = [...framings, ...checked.map((kind) => `cobs,check=${kind}`)];
  expect(new Set(all.map((framing) => fingerprint(readFormat({ layout: 'u8', framing }, {})))).size).toBe(all.length);
});
