import type { Transform } from 'node:stream';
import { finished } from 'node:stream/promises';
import { FrameDecoder } from 'bytelane';
import cobs from 'cobs';
import frameStream from 'frame-stream';
import * as itLengthPrefixed from 'it-length-prefixed';
import lengthPrefixedStream from 'length-prefixed-stream';
import { bytesOf, floats, framed, KiB, MiB } from '../harness/data.js';
import { digestOf, piecewise, type Visit } from '../harness/pieces.js';
import { type Contender, race } from '../harness/race.js';
import type { Outcome, Row } from '../harness/results.js';
import { RESYNC_ROWS } from './resync.js';

const CHUNK = 64 * KiB;

/** Each in memory of its own, as from a socket. */
function chunksOf(frames: readonly Uint8Array[]): Buffer[] {
  const stream = Buffer.concat(frames);
  const starts = Array.from({ length: Math.ceil(stream.length / CHUNK) }, (_, index) => index * CHUNK);
  return starts.map((start) => bytesOf(new Uint8Array(stream.subarray(start, start + CHUNK))));
}

function byBytelane(framing: string, chunks: readonly Buffer[], visit: Visit): void {
  const decoder = new FrameDecoder(framing);
  for (const chunk of chunks) for (const frame of decoder.push(chunk)) visit(frame);
  decoder.end();
}

async function byStream(decoder: Transform, chunks: readonly Buffer[], visit: Visit): Promise<void> {
  decoder.on('data', visit);
  // A stream that is already flowing hands each frame on without queueing it.
  await new Promise(process.nextTick);
  for (const chunk of chunks) decoder.write(chunk);
  await finished(decoder.end());
}

function byIterator(chunks: readonly Buffer[], visit: Visit): void {
  for (const pieces of itLengthPrefixed.decode(chunks)) visit(pieces.subarray());
}

/** Knows that the stream is in one piece, and checks nothing. */
function byBareLoop(stream: Buffer, visit: Visit): void {
  const { buffer, byteOffset, length } = stream;
  const view = new DataView(buffer, byteOffset, length);
  for (let at = 0; at < length; ) {
    const size = view.getUint32(at);
    visit(new Uint8Array(buffer, byteOffset + at + 4, size));
    at += 4 + size;
  }
}

function contender(name: string, split: (visit: Visit) => void | Promise<void>, target?: number): Contender<unknown> {
  return { name, target, run: piecewise(split) };
}

function raceFrames(size: number, count: number, target: number, bareTarget?: number): Promise<Outcome> {
  const data = bytesOf(floats((size * count) / 4));
  const payloads = Array.from({ length: count }, (_, index) => data.subarray(index * size, (index + 1) * size));
  // Two of the packages take only varint lengths, so they get the same payloads in that framing.
  const withU32 = chunksOf(payloads.map(framed));
  const withVarint = chunksOf([...itLengthPrefixed.encode(payloads)].map((piece) => piece.subarray()));
  const whole = Buffer.concat(withU32);

  return race({
    ...(size < KiB ? { unit: 'M frames/s', amount: count / 1e6 } : { unit: 'GB/s', amount: data.length / 1e9 }),
    expected: digestOf(payloads),
    contenders: [
      contender('bytelane', (visit) => byBytelane('u32', withU32, visit)),
      contender('frame-stream', (visit) => byStream(frameStream.decode(), withU32, visit), target),
      contender(
        'length-prefixed-stream',
        (visit) => byStream(lengthPrefixedStream.decode(), withVarint, visit),
        target,
      ),
      contender('it-length-prefixed', (visit) => byIterator(withVarint, visit), target),
      ...(bareTarget ? [contender('a bare loop, one view each', (visit) => byBareLoop(whole, visit), bareTarget)] : []),
      contender('bytelane, with varint lengths', (visit) => byBytelane('varint', withVarint, visit)),
    ],
  });
}

/** The package's own stream copies each frame three times, so its `decode` is given a splitter that copies none. */
function byCobsDecode(stream: Buffer, visit: Visit): void {
  for (let at = 0, end = stream.indexOf(0); end >= 0; at = end + 1, end = stream.indexOf(0, at)) {
    visit(cobs.decode(stream.subarray(at, end)));
  }
}

function raceCobs(size: number, count: number): Promise<Outcome> {
  // One byte in eight is zero, as in messages with small integers.
  const data = bytesOf(floats((size * count) / 4)).map((byte) => (byte % 8 === 0 ? 0 : byte));
  const payloads = Array.from({ length: count }, (_, index) => data.subarray(index * size, (index + 1) * size));
  const chunks = chunksOf(payloads.flatMap((payload) => [cobs.encode(payload), Uint8Array.of(0)]));
  const whole = Buffer.concat(chunks);
  return race({
    unit: 'M frames/s',
    amount: count / 1e6,
    expected: digestOf(payloads),
    contenders: [
      contender('bytelane', (visit) => byBytelane('cobs', chunks, visit)),
      contender('cobs, after indexOf', (visit) => byCobsDecode(whole, visit), 3),
    ],
  });
}

export const FRAME_ROWS: readonly Row[] = [
  { id: 'frames-cobs', work: '64-byte COBS frames from 64 KiB chunks', measure: () => raceCobs(64, 16_384) },
  { id: 'frames-small', work: '64-byte frames from 64 KiB chunks', measure: () => raceFrames(64, 65_536, 3, 0.6) },
  { id: 'frames-large', work: '4 MiB frames from 64 KiB chunks', measure: () => raceFrames(4 * MiB, 4, 1) },
  ...RESYNC_ROWS,
];
