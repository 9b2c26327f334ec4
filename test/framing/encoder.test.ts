import fc from 'fast-check';
import { expect, it } from 'vitest';
import { BufferPool } from '../../src/bytes/pool.js';
import { BufferWriter } from '../../src/bytes/writer.js';
import { BytelaneError } from '../../src/errors.js';
import { FrameEncoder } from '../../src/framing/encoder.js';
import { bytesOf, hex, referenceSplit, shapes } from './reference.js';

it.each([
  ['u32', 'aabb', '00000002 aabb'],
  ['u64le', 'aa', '0100000000000000 aa'],
  ['u16,unit=2', 'aabbccdd', '0002 aabbccdd'],
  ['u16,adjust=-2', 'aa', '0003 aa'],
  ['varint', '00'.repeat(300), `ac02${'00'.repeat(300)}`],
  ['varint,offset=1,strip=0', `07 00 ${'11'.repeat(128)}`, `07 8001 ${'11'.repeat(128)}`],
  ['varint,offset=1,strip=0', '07 ff7f 11', '07 01 11'],
  ['fixed:2', 'aabb', 'aabb'],
  ['u32,sync=00', 'aa', '00000001 aa'],
  ['message,check=crc16-modbus:le', '01030000000a', '01030000000a c5cd'],
  ['u16,offset=4,strip=0', '00010000 ffff 1103006b0003', '00010000 0006 1103006b0003'],
  ['u32le,offset=4,align=2,strip=0', '64617461 00000000 aa', '64617461 01000000 aa 00'],
  ['u32,adjust=8,check=crc32,checkFrom=4', '49454e44', '00000000 49454e44 ae426082'],
  ['u32,adjust=8,check=crc32,checkFrom=4,trim=0', '49454e44 00000000', '00000000 49454e44 ae426082'],
  ['u16le,offset=4,adjust=2,sync=b562,check=fletcher8,checkFrom=2,strip=2', '0a04 ffff', 'b562 0a04 0000 0e34'],
])('%s writes the known frame (%#)', (framing, payload, frame) => {
  expect(hex(new FrameEncoder(framing).encode(bytesOf(payload)))).toBe(hex(bytesOf(frame)));
});

it.each([
  ['u16,offset=4', 'strip=0'],
  ['u16,offset=2,sync=aa', 'strip=0'],
  ['u16,strip=3', 'strip=0'],
  ['varint,strip=1', 'strip=0'],
  ['fixed:4,strip=1', 'strip=0'],
  ['u32le,adjust=4,trim=4', 'trim=0'],
  ['u8,check=sum8,trim=2', 'trim=0'],
])('cannot write %s, and advises %s', (framing, advice) => {
  expect(() => new FrameEncoder(framing)).toThrow(
    expect.objectContaining({ code: 'BAD_OPTION', message: expect.stringContaining(advice) }),
  );
});

it.each([
  ['u8', 256, 'OUT_OF_RANGE'],
  ['u8,adjust=-1', 255, 'OUT_OF_RANGE'],
  ['u16,sync=00', 256, 'OUT_OF_RANGE'],
  ['u32,max=8', 5, 'TOO_LARGE'],
  ['u8,unit=2', 3, 'BAD_VALUE'],
  ['u8,adjust=4', 3, 'BAD_VALUE'],
  ['u16,offset=4,strip=0', 5, 'BAD_VALUE'],
  ['varint,offset=2,strip=0', 2, 'BAD_VALUE'],
  ['fixed:4', 3, 'BAD_VALUE'],
])('%s refuses %i bytes as %s, and writes nothing', (framing, length, code) => {
  const writer = new BufferWriter().u8(7);
  expect(() => new FrameEncoder(framing).write(writer, new Uint8Array(length))).toThrow(
    expect.objectContaining({ code }),
  );
  expect(hex(writer.bytes())).toBe('07');
});

it('tells a layout which of its bytes the framing writes', () => {
  expect(new FrameEncoder('u32').fills).toEqual({ ranges: [], tail: 0 });
  expect(new FrameEncoder('u16,offset=4,sync=b562,check=crc32,strip=1,trim=0').fills).toEqual({
    ranges: [
      [0, 1],
      [3, 5],
    ],
    tail: 4,
  });
});

it('writes frames that a plain reference reads back, with no stale pooled byte', () => {
  const pool = new BufferPool();
  let written = 0;
  fc.assert(
    fc.property(shapes, fc.uint8Array({ maxLength: 200, size: 'max' }), (shape, payload) => {
      let encoder: FrameEncoder;
      let frame: Uint8Array;
      try {
        encoder = new FrameEncoder(shape.text, { order: shape.order });
        frame = encoder.encode(payload);
      } catch (error) {
        expect(error).toBeInstanceOf(BytelaneError);
        return;
      }
      const { frames, fault, skipped } = referenceSplit(shape, frame);
      expect([frames.length, fault, skipped, frame.length % shape.align]).toEqual([1, undefined, 0, 0]);
      const { ranges, tail } = encoder.fills;
      const own = (bytes) => ranges.reduce((all, range) => all.fill(0, ...range), bytes.slice(0, bytes.length - tail));
      if (shape.width > 0 || shape.strip === undefined) expect(own(bytesOf(frames[0]))).toEqual(own(payload));

      const writer = new BufferWriter({ pool }).u8(7);
      encoder.write(writer, bytesOf(frames[0]));
      const again = hex(writer.bytes());
      writer.release();
      expect(again).toBe(`07${hex(frame)}`);
      written++;
    }),
    { numRuns: 1000 },
  );
  expect(written).toBeGreaterThan(200);
});
