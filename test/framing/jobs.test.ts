import { crc32 } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { startJob } from '../../src/jobs/start.js';
import { Decoding } from '../../src/workbench/model/decoding.js';
import { paint } from '../../src/workbench/model/paint.js';
import { outcomeOf, outputOf } from '../generators/run.js';
import { bytesOf, cut, hex } from './reference.js';

function decoded(options, chunks) {
  const run = startJob('decode', { ...options, to: 'ndjson' });
  const { output, problem } = outcomeOf(run, chunks);
  return { items: output.split('\n').filter(Boolean).map(JSON.parse), problem, skipped: run.stats.skipped };
}

/** Whole, and checked to be the same a byte at a time. */
function decodedAnyhow(options, input) {
  const whole = decoded(options, [input]);
  expect(decoded(options, cut(input, [1]))).toEqual(whole);
  return whole;
}

it.each([
  ['layout', 'u8[u8]', '0107 020809', [[7], [8, 9]], 0],
  ['layout,check=sum8', 'u8[u8]', '010708 0000', [[7], []], 0],
  ['layout,sync=aabb,strip=2,resync', 'u8[u8]', 'aa aabb0107 aabb09 aabb00', [[7], []], 4],
  ['layout,resync', 'a: u8 = 0xaa, v: u8, z: u8 = 0x55', '01 aa aa0255 aa03', [{ a: 0xaa, v: 2, z: 0x55 }], 4],
  ['layout,resync,max=4', 'a: u8 = 0xaa, v: u8[u8]', 'aa03 aa0107', [{ a: 0xaa, v: [7] }], 2],
  ['cobs,resync', 'u16', '021100 03112200 0411223300', [0x1122], 8],
  ['lines,resync', 'ascii[]', 'ff0a 610a', ['a'], 2],
  ['fixed:3,sync=aa,strip=1,resync', 'v: u8, z: u8 = 0x55', 'aa01 aa0255', [{ v: 2, z: 0x55 }], 2],
  // As ever, a length under resync may find nothing in noise.
  ['u8,offset=1,sync=aa,resync', 'u8', '010203', [], 3],
])('%s reads %s from %s', (framing, layout, input, items, skipped) => {
  expect(decodedAnyhow({ framing, layout }, bytesOf(input))).toEqual({ items, skipped });
});

it.each([
  ['layout,check=sum8', 'u8[u8]', '010708 010700', { code: 'BAD_CHECKSUM', item: 1, offset: 3 }],
  ['layout,check=crc32', 'u8[u8]', '010708', { code: 'TRUNCATED', item: 0, offset: 0 }],
  ['layout,max=4', 'u8[u8]', '04', { code: 'TOO_LARGE', item: 0 }],
  ['layout,sync=aa', 'u16', 'aa01 ab01', { code: 'BAD_FRAME', item: 1, offset: 2 }],
  ['layout,resync', 'magic: u8 = 0xaa, v: u8', '010203', { code: 'BAD_VALUE', item: 0, offset: 0, path: 'magic' }],
  ['cobs,resync', 'u8', '03112200 0411223300', { code: 'LEFTOVER', item: 0, offset: 0 }],
  [
    'fixed:3,sync=aa,strip=1,resync',
    'v: u8, end: u8 = 0x55',
    '00 aa0102',
    { code: 'BAD_VALUE', offset: 3, path: 'end' },
  ],
  // Under a length, only a constant or a checksum shows a frame to be false.
  ['u8,offset=1,sync=aa,resync', 'u8', 'aa0107 aa020708 aa0107', { code: 'LEFTOVER', item: 1, offset: 3 }],
  ['slip', 'a: u8, b: u8 = 1', 'c00101c0 c0dbdcffc0', { code: 'BAD_VALUE', item: 1, offset: 7 }],
  [
    'hdlc',
    'a: u16, b: u16',
    '7e7d5e7d5e017e',
    { offset: 5, detail: 'b needs 2 bytes at offset 5, but only 1 is left' },
  ],
  ['cobs', '_: bytes[254], b: u8 = 1', `ff${'07'.repeat(254)}020200`, { code: 'BAD_VALUE', offset: 256 }],
])('%s refuses %s in %s', (framing, layout, input, problem) => {
  expect(decodedAnyhow({ framing, layout }, bytesOf(input)).problem).toMatchObject(problem);
});

it.each([
  ['decode', { framing: 'layout', layout: 'u8[]' }, 'cannot use [] or remaining()'],
  ['decode', { framing: 'message,lines=true', layout: 'u8[]' }, 'from=hex'],
  ['convert', { framing: 'layout' }, 'framing=layout needs layout'],
])('%s refuses %j', (job, options, words) => {
  expect(() => startJob(job, options)).toThrow(words);
});

it.each([
  [{ framing: 'slip' }, 'c0dbdcc0 c0c0 01c0', 'c0dbdcc0c001c0'],
  [{ framing: 'lines' }, '610d0a 620d', '610d0a620d0d0a'],
  [{ framing: 'slip', reframe: 'cobs' }, 'c0dbdc00c0', '02c00100'],
  [{ framing: 'layout,check=sum8', layout: 'u8', into: 'u16' }, '0707', '000707'],
])('convert with %j', (options, input, output) => {
  expect(hex(outputOf(startJob('convert', options), bytesOf(input)))).toBe(output);
});

it("places a value that convert refuses by the wire's bytes", () => {
  const run = startJob('convert', { framing: 'slip', layout: 'a: u8, b: u16', into: 'a: u8, b: u8' });
  expect(outcomeOf(run, [bytesOf('c0dbdc0100c0')]).problem).toMatchObject({ code: 'OUT_OF_RANGE', offset: 3 });
});

it('colours the bytes on the wire in the workbench', () => {
  const decoding = new Decoding(bytesOf('c0dbdc0102c0 c001c0'), { framing: 'slip', layout: 'a: u8, b: u16' });
  for (const _step of decoding.work());
  const roles = paint(decoding, 0, 9, { offset: 0, item: -1, column: -1 }).map((role) => role.split(' ')[0]);
  expect(roles.join(' ')).toBe('framing value value value value framing framing value framing');
  expect([1, 2, 3, 4].map((offset) => decoding.selectByte(offset).span.path)).toEqual(['a', 'a', 'b', 'b']);
  expect(decoding.selectCell(0, 1).offset).toBe(3);
});

describe('lines=true', () => {
  const options = { framing: 'message,lines=true', layout: 'u8[]' };

  it.each([
    ['hex', '0102\r\n \r\n0x03, 0x04\n05'],
    ['base64', 'AQI=\n\nAwQ\nBQ==\n'],
  ])('takes each line of %s as a message', (from, text) => {
    expect(decodedAnyhow({ ...options, from }, Buffer.from(text)).items).toEqual([[1, 2], [3, 4], [5]]);
  });

  it('places bad text by its own line', () => {
    const { items, problem } = decodedAnyhow({ ...options, from: 'hex' }, Buffer.from('01\n\n02 zz\n'));
    expect(items).toEqual([[1]]);
    expect(problem).toMatchObject({ code: 'BAD_TEXT', line: 3, column: 4, detail: expect.stringContaining('line 3') });
  });

  it('ends a line with each WebSocket message', () => {
    const run = startJob('decode', { ...options, from: 'hex', to: 'ndjson' }, { messages: true });
    expect(outcomeOf(run, [Buffer.from('01\n02'), Buffer.from('03')]).output).toBe('[1]\n[2]\n[3]\n');
  });

  it('writes a line for each item, and refuses an empty one', () => {
    const { output, problem } = outcomeOf(startJob('encode', { ...options, to: 'base64' }), [
      Buffer.from('[[1,2],[5],[]]'),
    ]);
    expect([output, problem.code, problem.item]).toEqual(['AQI=\nBQ==\n', 'BAD_VALUE', 2]);
  });
});

describe('a search by layout', () => {
  const options = { framing: 'layout,resync,check=crc32', layout: 'ascii[u16]' };

  it('gives up on noise that it would read over and over', () => {
    const { problem } = decoded(options, [Buffer.alloc(100_000, 0x10)]);
    expect(problem).toMatchObject({ code: 'TOO_LARGE', detail: expect.stringContaining('over 256 times') });
    expect(decoded(options, cut(Buffer.alloc(100_000, 0x10), [333])).problem).toEqual(problem);
  });

  it('counts a search for a marker that never comes', () => {
    const marked = { framing: 'layout,resync', layout: '_: u8 = 0x24, text: ascii[to "*"]' };
    expect(decoded(marked, [Buffer.alloc(200_000, '$')]).problem.detail).toContain('over 256 times');
  });

  it.each(['_: u16le = 0x55aa', '_: bytes[2] = 0xaa55', 'head: { _: u16 = 0xaa55 }'])(
    'tries only where %s may start',
    (head) => {
      const run = startJob('decode', { framing: 'layout,resync', layout: `${head}, v: u8`, to: 'ndjson' });
      const steps = [...run.end(Buffer.concat([Buffer.alloc(200_000, 0x55), bytesOf('aa aa5507')]))];
      // Each 2,000 tries would make a step.
      expect([run.stats.items, run.stats.skipped, steps.length < 20]).toEqual([1, 200_001, true]);
    },
  );

  it.each([0, 0xaa])('pauses in a long run of %i', (byte) => {
    const run = startJob('decode', { framing: 'layout,resync', layout: 'a: u8 = 0xaa, b: u8 = 1, v: u8[u8]' });
    const noise = Buffer.alloc(byte ? 20_000 : 1_000_000, byte);
    expect([...run.push(noise)].length).toBeGreaterThan(8);
  });
});

// Each frame is written by hand here: a tag, a length, that many letters, and a CRC-32.
const escaped = (bytes, special, pair) => bytes.flatMap((byte) => (special.includes(byte) ? pair(byte) : [byte]));
const flipped = (bytes) => escaped(bytes, [0x7e, 0x7d], (byte) => [0x7d, byte ^ 0x20]);
const sealed = (bytes) => [...bytes, ...bytesOf(crc32(Uint8Array.from(bytes)).toString(16).padStart(8, '0'))];
const cobsOf = (bytes) =>
  Buffer.from(bytes)
    .toString('latin1')
    .split('\0')
    .flatMap((block) => [block.length + 1, ...Buffer.from(block, 'latin1')]);

const WIRES = {
  layout: (item) => sealed(item),
  'u8,offset=1,sync=aa,adjust=4': (item) => sealed([0xaa, item.length, ...item]),
  'digits:2,offset=1,sync=02,adjust=4': (item) =>
    sealed([2, ...Buffer.from(String(item.length).padStart(2, '0')), ...item]),
  'u8,offset=1,sync=7e,adjust=4,escape=7d': (item) => [0x7e, ...flipped(sealed([0x7e, item.length, ...item]).slice(1))],
  'delimiter:0d0a0b': (item) => [...sealed(item), 13, 10, 11],
  lines: (item) => [...sealed(item), 13, 10],
  cobs: (item) => [...cobsOf(sealed(item)), 0],
  slip: (item) => [0xc0, ...escaped(sealed(item), [0xc0, 0xdb], (byte) => [0xdb, byte === 0xc0 ? 0xdc : 0xdd]), 0xc0],
  hdlc: (item) => [0x7e, ...flipped(sealed(item)), 0x7e],
};
const MARKERS = { 'delimiter:0d0a0b': 3, lines: 2, cobs: 1, slip: 1, hdlc: 1 };

it.each(Object.keys(WIRES))(
  '%s gives every intact frame of a damaged stream and no other, however it is cut',
  (head) => {
    const byte = fc.oneof(fc.constantFrom(0, 2, 13, 0xaa, 0xc0, 0xdb, 0x7e, 0x7d), fc.nat(255));
    const part = fc.record({
      data: fc.array(byte, { maxLength: 30 }),
      damage: fc.constantFrom('none', 'none', 'flip', 'lose', 'head', 'tail', 'noise'),
      at: fc.nat(),
    });
    const options = { framing: `${head},check=crc32,resync,max=64`, layout: 'tag: u8 = 0x5a, id: u8, data: bytes[u8]' };
    const marker = MARKERS[head] ?? 0;
    let intact = 0;
    fc.assert(
      fc.property(
        fc.array(part, { maxLength: 12 }),
        fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 }),
        (parts, sizes) => {
          const frames = parts.map(({ data, damage, at }, id) => {
            const wire = WIRES[head]([0x5a, id, data.length, ...data]);
            // A damaged frame keeps its closing marker, as without it the next frame is damaged too.
            const [body, end] = [wire.slice(0, wire.length - marker), wire.slice(wire.length - marker)];
            const index = 1 + (at % (body.length - 1));
            if (damage === 'flip') body[index] ^= 1 << (at % 8);
            if (damage === 'lose') body.splice(index, 1);
            const kept = { head: body.slice(index + 1), tail: body.slice(0, index), noise: data }[damage] ?? body;
            return { item: { tag: 0x5a, id, data: hex(data) }, wire, sent: [...kept, ...end] };
          });
          const input = Buffer.from(frames.flatMap(({ sent }) => sent));
          // What follows may mend a frame by chance, and a line that holds an LF was never one frame.
          const expected = frames.filter(
            ({ wire }) =>
              input.includes(Buffer.from(wire)) && (head !== 'lines' || wire.indexOf(10) === wire.length - 1),
          );
          const starts = expected.map(({ wire }) => input.indexOf(Buffer.from(wire)));
          fc.pre(expected.every(({ wire }, index) => !(starts[index] + wire.length > starts[index + 1])));
          const whole = decoded(options, [input]);
          expect(whole.items).toEqual(expected.map(({ item }) => item));
          expect(whole.problem === undefined || expected.length === 0).toBe(true);
          expect(decoded(options, cut(input, sizes))).toEqual(whole);
          expect(decoded(options, cut(input, [1]))).toEqual(whole);
          intact += expected.length;
        },
      ),
      { numRuns: Number(process.env.RUNS ?? 50) },
    );
    expect(intact).toBeGreaterThan(20);
  },
);

it('places a field beyond a stuffed frame without a look at the bytes after that', () => {
  const options = { layout: 'a: u8 @2, b: utf8z @0', framing: 'u8,offset=1,sync=01,escape=02' };
  expect(decodedAnyhow(options, bytesOf('0100 020202')).problem).toMatchObject({ code: 'TRUNCATED', offset: 4 });
});
