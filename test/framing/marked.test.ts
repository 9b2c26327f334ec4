import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { BufferWriter } from '../../src/bytes/writer.js';
import { FrameDecoder } from '../../src/framing/decoder.js';
import { FrameEncoder } from '../../src/framing/encoder.js';
import { splitterFor } from '../../src/framing/kinds/index.js';
import { parseFraming } from '../../src/framing/syntax.js';
import { offsetsOf } from '../../src/framing/wire.js';
import { decode, decodeHex } from './decode.js';
import { bytesOf, cut, hex } from './reference.js';

const XBEE = 'u16,offset=1,adjust=1,sync=7e,escape=7d1113,check=sum8-ones,checkFrom=3';
const run = (from, to) => hex(Array.from({ length: to - from + 1 }, (_, index) => from + index));

it.each([
  // The examples of Wikipedia's article on COBS.
  ['cobs', '00', '010100'],
  ['cobs', '001100', '0102110100'],
  ['cobs', '11220033', '031122023300'],
  ['cobs', '11000000', '021101010100'],
  ['cobs', run(1, 254), `ff${run(1, 254)}00`],
  ['cobs', run(0, 254), `01ff${run(1, 254)}00`],
  ['cobs', run(1, 255), `ff${run(1, 254)}02ff00`],
  ['cobs', `${run(2, 255)}00`, `ff${run(2, 255)}010100`],
  ['cobs', `${run(3, 255)}0001`, `fe${run(3, 255)}020100`],
  ['cobs', '', '0100'],
  ['slip', '01c0dbdc', 'c001dbdcdbdddcc0'],
  ['hdlc', '7e7d11', '7e7d5e7d5d117e'],
  ['hdlc,escape=7d1103', '7e110304', '7e7d5e7d317d23047e'],
  ['hdlc,check=crc16-x25:le', '313233343536373839', '7e3132333435363738396e907e'],
  // The example of Digi's manual for API mode 2.
  [XBEE, '2311', '7e0002237d31cb'],
  ['varint,offset=1,sync=7e,escape=7d', '00'.repeat(126), `7e7d5e${'00'.repeat(126)}`],
  ['lines', '610d62', '610d620a'],
  ['lines', '', '0a'],
  ['delimiter:0d0a,sync=24,strip=1,check=xor8,checkFrom=1', '0a03', '240a03090d0a'],
  ['digits:3', 'aabb', '303032aabb'],
  ['digits:2,offset=1,sync=02,adjust=-3', 'aa', '023034aa'],
])('%s carries %j', (framing, payload, wire) => {
  const encoder = new FrameEncoder(framing);
  const writer = new BufferWriter();
  encoder.write(writer, bytesOf(payload));
  expect([hex(encoder.encode(bytesOf(payload))), hex(writer.bytes())]).toEqual([wire, wire]);
  expect(decodeHex(framing, wire + wire)).toEqual({ frames: [payload, payload], skipped: 0 });
});

it.each([
  ['lines', '61 0d0a 0a 620d0d0a 630d', ['61', '', '620d', '630d'], 0],
  ['lines,max=1', '610d0a', ['61'], 0],
  ['delimiter:aaab', 'aaaaab aa', ['aa', 'aa'], 0],
  ['cobs', '0000 021100 00', ['11'], 0],
  ['kiss', '01c0 02c0c0c0 03c0c0', ['01', '02', '03'], 0],
  ['hdlc,max=2', '7e7d5e7d5e7e', ['7e7e'], 0],
  ['hdlc', '7e7e7e', [], 0],
  ['cobs,resync', '051100 021100 0311', ['11'], 5],
  ['slip,resync,max=2', 'c0 010203040506070809 c0 01c0', ['01'], 11],
  ['delimiter:0d0a,resync,max=2', '0102030d0405 0d0a 01 0d0a 01020304', ['01'], 12],
  ['lines,resync,sync=24', '610a 24620a', ['2462'], 2],
  [`${XBEE},resync`, '00 7e000523 7e0002237d31cb 7e7d', ['2311'], 7],
])('%s cuts %j', (framing, input, frames, skipped) => {
  expect(decodeHex(framing, input)).toEqual({ frames, skipped });
});

it.each([
  ['cobs', '021100 02110500', 'BAD_FRAME', 1, 3, 'the byte at offset 5 is a COBS code'],
  ['slip', 'c001db01c0', 'BAD_FRAME', 0, 0, 'the byte at offset 2 is the escape db'],
  ['hdlc', '7e017d7e', 'BAD_FRAME', 0, 0, 'offset 2 is the escape 7d'],
  ['slip', 'c001c0 02', 'TRUNCATED', 1, 3, 'before its closing c0'],
  ['slip,max=2', 'c0010203c0', 'TOO_LARGE', 0, 0, 'limit of 2 bytes'],
  ['lines,max=2', '610a 61626364', 'TOO_LARGE', 1, 2, 'limit of 2 bytes'],
  ['cobs,check=crc32', '021100', 'BAD_FRAME', 0, 0, 'has 1 byte, but the framing needs at least 4'],
  ['hdlc,check=crc16-x25', '7e3132333435363738396e907e', 'BAD_CHECKSUM', 0, 0, 'try check=crc16-x25:le'],
  [
    'cobs,check=crc16-modbus',
    '0daa3132333435363738396f9100',
    'BAD_CHECKSUM',
    0,
    0,
    'check=crc16-mcrf4xx:be,checkFrom=1',
  ],
  ['lines,sync=24', '610a', 'BAD_FRAME', 0, 0, 'starts with 61'],
  ['digits:2', '303161 2031', 'BAD_FRAME', 1, 3, 'has the bytes 2031 where its length of 2 digits'],
  ['digits:2,max=9', '3939', 'TOO_LARGE', 0, 0, 'the length 99'],
  [XBEE, '7e000523 7e', 'BAD_FRAME', 0, 0, 'broken off by the sync byte 7e'],
  [XBEE, '7e0002237d', 'TRUNCATED', 0, 0, 'cut off'],
  [XBEE, '7e0002237d31cc', 'BAD_CHECKSUM', 0, 0, 'but its bytes give cb'],
  // Under resync, only when no frame at all is found.
  ['cobs,resync', '00 051100 0311', 'BAD_FRAME', 0, 1, 'bad stuffing'],
  ['lines,resync,max=1', '616263', 'TOO_LARGE', 0, 0, 'limit of 1 byte'],
])('%s refuses %j as %s', (framing, input, code, item, offset, words) => {
  expect(decodeHex(framing, input).fault).toMatchObject({ code, item, offset, detail: expect.stringContaining(words) });
});

it.each([
  ['lines', '610a62', 'BAD_VALUE', 'holds the marker 0a'],
  ['lines', '610d', 'BAD_VALUE', 'carriage return'],
  ['lines,check=sum8', '0505', 'BAD_VALUE', 'holds the marker 0a'],
  ['delimiter:aaaa', '01aa', 'BAD_VALUE', 'too early'],
  ['slip', '', 'BAD_VALUE', 'passes over empty frames'],
  ['cobs,max=1', '0102', 'TOO_LARGE', 'limit of 1'],
  ['digits:1', '00'.repeat(10), 'OUT_OF_RANGE', 'digits:1 holds at most 9'],
])('%s does not write %j', (framing, payload, code, words) => {
  const writer = new BufferWriter();
  expect(() => new FrameEncoder(framing).write(writer, bytesOf(payload))).toThrow(
    expect.objectContaining({ code, message: expect.stringContaining(words) }),
  );
  expect(writer.length).toBe(0);
});

it.each([
  ['layout', 'needs a layout'],
  ['message,lines=true', 'from=hex'],
  ['delimiter', 'did you mean delimiter:HEX?'],
  ['delimiter:', 'in hex'],
  ['digits:16', 'from 1 to 15'],
  ['cobs,offset=1', 'no meaning'],
  ['slip,escape=7d', 'no meaning'],
  ['u8,escape=7d', 'sync of one byte'],
  ['hdlc,escape=7d5e', 'escape has 5e'],
  ['hdlc,escape=7e', 'escape has 7e'],
  ['u16cdab,check=crc24q', 'crc24q:be'],
])('FrameDecoder refuses the framing %s', (framing, words) => {
  expect(() => new FrameDecoder(framing)).toThrow(
    expect.objectContaining({ code: 'BAD_OPTION', message: expect.stringContaining(words) }),
  );
});

describe.each(['cobs', 'slip', 'hdlc', XBEE])('%s', (text) => {
  const framing = parseFraming(text);
  const byte = fc.oneof(fc.constantFrom(0, 0xc0, 0xdb, 0x7e, 0x7d, 0x11), fc.integer({ min: 1, max: 255 }));
  const part = fc.oneof(
    fc.array(byte, { minLength: 1 }),
    fc.integer({ min: 250, max: 520 }).map((size) => Array(size).fill(7)),
  );
  const payloads = fc.array(
    fc.array(part, { minLength: 1, maxLength: 3 }).map((parts) => Uint8Array.from(parts.flat())),
  );

  it('reads what it writes, leaves the chunk alone, and lets the caller reuse it', () => {
    fc.assert(
      fc.property(payloads, fc.integer({ min: 1, max: 700 }), (sent, size) => {
        const wire = Buffer.concat(sent.map((payload) => new FrameEncoder(text).encode(payload)));
        const before = hex(wire);
        expect(decode(text, cut(wire, [size])).frames).toEqual(sent.map(hex));
        expect(hex(wire)).toBe(before);
        const [decoder, chunk] = [new FrameDecoder(text, { copy: true }), Buffer.alloc(size)];
        const frames = cut(wire, [size]).flatMap((piece) => decoder.push(chunk.subarray(0, piece.copy(chunk))));
        expect(frames.map(hex)).toEqual(sent.map(hex));
      }),
      { numRuns: 40 },
    );
  });

  it('finds each byte of a payload on the wire', () => {
    fc.assert(
      fc.property(payloads, (sent) => {
        const splitter = splitterFor(framing);
        const wire = Buffer.concat(sent.map((payload) => new FrameEncoder(text).encode(payload)));
        splitter.push(wire);
        for (const payload of sent) {
          splitter.next();
          const { bytes, origin, frameStart, plainStart, payloadStart } = splitter;
          const offsetOf = offsetsOf(framing, bytes, origin, [frameStart, splitter.frameEnd], plainStart);
          const offsets = Array.from(payload, (_, index) => offsetOf(payloadStart + index));
          const isStuffed = (value) =>
            text === 'cobs'
              ? value === 0
              : wire[0] === 0xc0
                ? [0xc0, 0xdb].includes(value)
                : [0x7e, 0x7d, text === XBEE && 0x11, text === XBEE && 0x13].includes(value);
          expect(offsets.every((offset, index) => isStuffed(payload[index]) || wire[offset] === payload[index])).toBe(
            true,
          );
          expect(offsets.every((offset, index) => index === 0 || offset > offsets[index - 1])).toBe(true);
          expect(offsetOf(payloadStart)).toBe(offsets[0]);
        }
      }),
      { numRuns: 30 },
    );
  });
});

it('holds nothing for an idle flag, and little of a frame that resync drops', () => {
  const splitter = splitterFor(parseFraming('hdlc,resync,max=100'));
  const held = ['7e017e7e', '01'.repeat(150), '01'.repeat(150), '01'.repeat(5000)].map((chunk) => {
    splitter.push(bytesOf(chunk));
    while (splitter.next());
    return splitter.held;
  });
  expect(held).toEqual([0, 151, 0, 0]);
});
