import { createHash } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { FrameEncoder } from '../../src/framing/encoder.js';
import { GUESS_SAMPLE } from '../../src/guess/index.js';
import { startGuess } from '../../src/guess/job.js';
import { startJob } from '../../src/jobs/start.js';
import { hex } from '../framing/reference.js';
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

it.each([0, 1, 7, 50, 400, 3000, 20_000])('finds nothing in %i random bytes', (length) => {
  expect(guessed(createHash('shake256', { outputLength: length }).update('noise').digest())).toEqual([]);
});

it('finds nothing in zeros', () => {
  expect(guessed(Buffer.alloc(3000))).toEqual([]);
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
