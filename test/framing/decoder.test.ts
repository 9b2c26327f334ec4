import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { FrameDecoder } from '../../src/framing/decoder.js';
import { FrameEncoder } from '../../src/framing/encoder.js';
import { decode, decodeHex } from './decode.js';
import { bytesOf, cut, hex, referenceSplit, shapes } from './reference.js';

const HELLO = hex(Buffer.from('HELLO, WORLD'));

it.each([
  ['u16,strip=0', `000c${HELLO}`, `000c${HELLO}`],
  ['u16', `000c${HELLO}`, HELLO],
  ['u16,adjust=-2,strip=0', `000e${HELLO}`, `000e${HELLO}`],
  ['u24,offset=2,strip=0', `cafe00000c${HELLO}`, `cafe00000c${HELLO}`],
  ['u24,adjust=2,strip=0', `00000ccafe${HELLO}`, `00000ccafe${HELLO}`],
  ['u16,offset=1,adjust=1,strip=3', `ca000cfe${HELLO}`, `fe${HELLO}`],
  ['u16,offset=1,adjust=-3,strip=3', `ca0010fe${HELLO}`, `fe${HELLO}`],
])("agrees with Netty's example for %s", (framing, frame, payload) => {
  expect(decodeHex(framing, frame + frame)).toEqual({ frames: [payload, payload], skipped: 0 });
});

it.each([
  ['u32cdab', '00020000 aabb', ['aabb']],
  ['u32badc', '00000200 aabb', ['aabb']],
  ['varint', '00 8100 aa', ['', 'aa']],
  ['fixed:2', 'aabb ccdd', ['aabb', 'ccdd']],
  ['fixed:3,sync=59,check=sum8,strip=1,resync=true', '00 59 590160 59025b', ['02']],
  ['message', 'aabbcc', ['aabbcc']],
  ['message', '', []],
  ['message,check=crc16-modbus:le', '01030000000a c5cd', ['01030000000a']],
  ['u8,align=4', '01aa0000 01bb', ['aa', 'bb']],
  ['u8,align=4', '01aa00', ['aa']],
  ['u32,adjust=8,check=crc32,checkFrom=4', '00000000 49454e44 ae426082', ['49454e44']],
  ['u16le,offset=4,adjust=2,sync=b562,check=fletcher8,checkFrom=2,strip=2', 'b562 0a040000 0e34', ['0a040000']],
])('%s cuts %j', (framing, input, frames) => {
  const result = decodeHex(framing, input);
  expect([result.frames, result.fault]).toEqual([frames, undefined]);
});

it.each([
  ['u16', '0001aa 00', 'TRUNCATED', 1, 3, 'in its header, after 1 byte'],
  ['u16', '0001aa 0004bb', 'TRUNCATED', 1, 3, 'needs 6 bytes, but the input ends after 3'],
  ['fixed:2', 'aabbcc', 'TRUNCATED', 1, 2, 'needs 2 bytes'],
  ['u64', '0000000100000001 aa', 'TOO_LARGE', 0, 0, 'length 4294967297'],
  ['u64le', 'ffffffffffffffff', 'TOO_LARGE', 0, 0, 'length 18446744073709551615'],
  ['varint', 'ffffffffffffffffff01', 'TOO_LARGE', 0, 0, 'length 18446744073709551615'],
  ['varint', '8080808080808080808000', 'BAD_FRAME', 0, 0, 'more than 10 bytes'],
  ['u16,max=8', '0007', 'TOO_LARGE', 0, 0, 'limit of 8 bytes'],
  ['message,max=2', 'aabbcc', 'TOO_LARGE', 0, 0, 'limit of 2 bytes'],
  ['message,sync=aabb', 'aa', 'BAD_FRAME', 0, 0, 'at least 2'],
  ['message,sync=aabb', 'aacc', 'BAD_FRAME', 0, 0, 'starts with aacc'],
  ['u16,adjust=-2', '0001', 'BAD_FRAME', 0, 0, 'at least 2'],
  ['u8,offset=2,sync=b562', 'b56200 b500', 'BAD_FRAME', 1, 3, 'resync=true'],
  ['message,check=crc16-modbus', '01030000000a c5cd', 'BAD_CHECKSUM', 0, 0, 'check=crc16-modbus:le'],
])('%s refuses %j as %s', (framing, input, code, item, offset, words) => {
  expect(decodeHex(framing, input).fault).toMatchObject({ code, item, offset, detail: expect.stringContaining(words) });
});

it('returns good frames first, and throws their fault from then on', () => {
  const decoder = new FrameDecoder('u8,max=3');
  expect(decoder.push(bytesOf('01aa 09')).map(hex)).toEqual(['aa']);
  expect(decoder.fault.code).toBe('TOO_LARGE');
  expect(() => decoder.push(bytesOf('00'))).toThrow(decoder.fault);
  expect(() => decoder.end()).toThrow(decoder.fault);
});

it('gives at the end the frames that a false sync was hiding', () => {
  const decoder = new FrameDecoder('u8,offset=1,sync=aa,resync=true');
  expect(decoder.push(bytesOf('aaff aa0107'))).toEqual([]);
  expect(decoder.end().map(hex)).toEqual(['07']);
  expect(decoder.skipped).toBe(2);
});

it('refuses a chunk that is not bytes', () => {
  for (const chunk of ['00', [0], undefined]) {
    expect(() => new FrameDecoder('u8').push(chunk)).toThrow(expect.objectContaining({ code: 'BAD_OPTION' }));
  }
});

describe('memory', () => {
  it('gives views of the chunk, also after a frame that spans chunks', () => {
    const chunk = Buffer.from(bytesOf('ffff bb 01cc').buffer, 2);
    const decoder = new FrameDecoder('u8');
    decoder.push(bytesOf('02aa'));
    const [spanning, inside] = decoder.push(chunk);
    chunk.fill(0x11);
    expect([hex(spanning), hex(inside)]).toEqual(['aabb', '11']);
  });

  it('lets the caller reuse its chunk with copy', () => {
    const payloads = [50_000, 3, 70_000, 20].map((length, index) => Buffer.alloc(length, index + 1));
    const input = Buffer.concat(payloads.map((payload) => new FrameEncoder('u32').encode(payload)));
    const decoder = new FrameDecoder('u32', { copy: true });
    const scratch = Buffer.alloc(20_000);
    const frames = cut(input, [20_000]).flatMap((chunk) => decoder.push(scratch.subarray(0, chunk.copy(scratch))));
    scratch.fill(0);
    expect(frames.map(hex)).toEqual(payloads.map(hex));
  });
});

describe('random framings', () => {
  const part = fc.record({
    payload: fc.uint8Array({ maxLength: 200, size: 'max' }),
    damage: fc.constantFrom('none', 'none', 'none', 'flip', 'cut', 'noise'),
    at: fc.nat(),
  });

  function streamOf(shape, parts) {
    const encoder = new FrameEncoder(shape.text.replace(/,(strip|trim)=\d/g, '').concat(',strip=0,trim=0'), {
      order: shape.order,
    });
    return Buffer.concat(
      parts.map(({ payload, damage, at }) => {
        let frame = payload;
        try {
          if (damage !== 'noise') frame = encoder.encode(Buffer.concat([Buffer.alloc(14), payload]));
        } catch {
          return shape.sync;
        }
        if (damage === 'flip') frame[at % 14] ^= 1 << (at % 8);
        return damage === 'cut' ? frame.subarray(0, at % frame.length) : frame;
      }),
    );
  }

  it('match a plain reference, however the input is cut', () => {
    const seen = new Set();
    const sizes = fc.array(fc.integer({ min: 1, max: 150 }), { minLength: 1 });
    fc.assert(
      fc.property(shapes, fc.array(part), sizes, (shape, parts, lengths) => {
        const input = streamOf(shape, parts);
        const whole = decode(shape.text, [input], { order: shape.order });
        expect(whole).toMatchObject(referenceSplit(shape, input));
        expect(decode(shape.text, cut(input, [0, ...lengths]), { order: shape.order })).toEqual(whole);
        expect(decode(shape.text, cut(input, [1]), { order: shape.order })).toEqual(whole);
        seen.add(whole.fault?.code ?? (whole.skipped > 0 && whole.frames.length > 0 ? 'resynced' : 'clean'));
      }),
      { numRuns: 600 },
    );
    expect([...seen].sort()).toEqual(['BAD_CHECKSUM', 'BAD_FRAME', 'TOO_LARGE', 'TRUNCATED', 'clean', 'resynced']);
  });
});
