import { createHash } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { FrameEncoder } from '../../src/framing/encoder.js';
import { GUESS_SAMPLE } from '../../src/guess/index.js';
import { startGuess } from '../../src/guess/job.js';
import { startJob } from '../../src/jobs/start.js';
import { bytesOf, hex } from '../framing/reference.js';
import { outputOf } from '../generators/run.js';
import { diceOf, guessed, randomBytes } from './captures.js';

const decoded = (options, bytes) => JSON.parse(outputOf(startJob('decode', options), bytes).toString());

describe('a capture that starts and ends inside a frame', () => {
  it.each([
    ['u16le,offset=2,adjust=2,sync=b562,check=crc16-mcrf4xx:le,checkFrom=1'],
    ['u8,offset=1,unit=2,sync=aa'],
    ['u32be,align=4'],
    ['varint,adjust=4,check=crc32c:be'],
    ['digits:4'],
    ['fixed:24,sync=55aa,check=sum16:be'],
    ['cobs'],
    ['cobs,check=crc16-ccitt-false:be'],
    ['slip'],
    ['hdlc,check=crc16-x25:le'],
    ['delimiter:0d0a'],
    ['u16,offset=1,adjust=1,sync=7e,escape=7d1113,check=sum8-ones,checkFrom=3'],
  ])('is found to be %s', (framing) => {
    const dice = diceOf(framing);
    const payloads = dice.list(42, () =>
      framing.startsWith('fixed')
        ? [0x55, 0xaa, ...randomBytes(dice, 20)]
        : randomBytes(dice, 2 * dice.int(6, framing.startsWith('varint') ? 80 : 30)),
    );
    const frames = payloads.map((payload) => new FrameEncoder(framing).encode(Uint8Array.from(payload)));
    const capture = Buffer.concat(frames).subarray(9, -7);
    const [{ options, frames: count }] = guessed(capture);
    expect(options.framing.replace(',resync=true', '')).toBe(framing);
    // Under a bare delimiter, the two parts of frames pass as frames.
    const items = decoded(options, capture);
    expect(framing.startsWith('delimiter') ? items.slice(1, -1) : items).toEqual(payloads.slice(1, -1).map(hex));
    expect(items.length).toBe(count);
  });
});

it('passes over damage where there are sync bytes', () => {
  const dice = diceOf('damage');
  const encoder = new FrameEncoder('u16,offset=2,adjust=4,sync=a55a,check=crc32');
  const frames = dice.list(120, () => encoder.encode(Uint8Array.from(randomBytes(dice, dice.int(4, 40)))));
  const capture = Buffer.concat(frames.map((frame, index) => (index % 40 === 30 ? frame.subarray(0, -3) : frame)));
  expect(guessed(capture)[0]).toMatchObject({
    options: { framing: 'u16be,offset=2,adjust=4,sync=a55a,check=crc32:be,resync=true' },
    frames: 117,
  });
});

it('finds records after a header, and lines of text', () => {
  const records = Buffer.alloc(37 + 200 * 12, 'a header');
  for (let index = 0; index < 200; index++) {
    records.writeUInt32LE(index, 37 + 12 * index);
    records.writeDoubleLE(20 + Math.sin(index), 41 + 12 * index);
  }
  expect(guessed(records)[0].options).toEqual({ framing: 'fixed:12', skip: 37, layout: 'bytes[]' });
  const text = Buffer.from(Array.from({ length: 30 }, (_, index) => `t=${index * index}\r\n`).join(''));
  expect(guessed(text)[0]).toMatchObject({ options: { framing: 'lines' }, frames: 30, covered: 1 });
});

describe('a built-in protocol', () => {
  const encoded = (protocol, items) => outputOf(startJob('encode', { protocol }), JSON.stringify(items));

  it('is known by a single frame with a checksum', () => {
    // Unit 17 answers with three registers.
    expect(guessed(bytesOf('11 03 06 ae41 5652 4340 49ad'))[0]).toMatchObject({
      options: { protocol: 'modbus-rtu' },
      frames: 1,
    });
  });

  it('is found where a capture starts and ends inside a packet', () => {
    const dice = diceOf('ccsds');
    const packets = dice.list(60, (sequence) => ({
      kind: 0,
      hasSecondaryHeader: 1,
      apid: 11,
      segment: 3,
      sequence,
      data: hex(randomBytes(dice, 30)),
    }));
    const capture = encoded('ccsds', packets).subarray(5, -5);
    const [{ options }] = guessed(capture);
    expect(options).toEqual({ protocol: 'ccsds', skip: 31, count: 58 });
    expect(decoded(options, capture).map(({ data }) => data)).toEqual(packets.slice(1, -1).map(({ data }) => data));
  });

  it('is known by the magic number of a file, even one that is cut off', () => {
    const packet = '00000000 00000000 02000000 02000000 aabb';
    const file = bytesOf(`d4c3b2a1 02000400 0000000000000000 ffff0000 01000000 ${packet.repeat(3)}`);
    expect(guessed(file)[0]).toMatchObject({ options: { protocol: 'pcap' }, frames: 3 });
    expect(decoded(guessed(file.subarray(0, -1))[0].options, file.subarray(0, -1)).length).toBe(2);
  });

  it('is not claimed for messages that only share its framing', () => {
    const dice = diceOf('shared');
    const frames = dice.list(60, () =>
      new FrameEncoder('u16').encode(Uint8Array.of(dice.int(1, 3), ...randomBytes(dice, dice.int(4, 40)))),
    );
    expect(guessed(Buffer.concat(frames))[0].options).toEqual({ framing: 'u16be', layout: 'bytes[]' });
  });
});

it.each([0, 1, 7, 50, 400, 3000])('finds nothing in %i random bytes', (length) => {
  expect(guessed(createHash('shake256', { outputLength: length }).update('noise').digest())).toEqual([]);
});

it('finds nothing in zeros', () => {
  expect(guessed(Buffer.alloc(500))).toEqual([]);
});

it('as a job, takes text, pauses often and needs only a sample', () => {
  const run = startGuess({ from: 'hex' });
  const steps = [...run.push(Buffer.from('03000000 aabbcc 03000000')), ...run.end()];
  expect(steps.length).toBeGreaterThan(100);
  expect(JSON.parse(Buffer.from(steps.at(-1).bytes).toString())[0].options.framing).toBe('u32le,adjust=4,trim=4');
  const long = startGuess({});
  for (const _step of long.push(new Uint8Array(4 * GUESS_SAMPLE)));
  expect([long.satisfied, long.held < 1.1 * GUESS_SAMPLE]).toEqual([true, true]);
});
