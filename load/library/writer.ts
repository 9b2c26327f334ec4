import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { BufferPool, BufferWriter, FrameDecoder } from 'bytelane';
import { SmartBuffer } from 'smart-buffer';
import { framed, KiB, RECORD_SIZE, type Reading, readingBytes, readings } from '../harness/data.js';
import { digestOf, piecewise, type Visit } from '../harness/pieces.js';
import { alternate, race } from '../harness/race.js';
import type { Outcome, Result, Row } from '../harness/results.js';
import { FRAME_SIZE, frameSender } from './sender.js';

const MESSAGES = 1000;
const PEAK_SCRIPT = fileURLToPath(new URL('sender-peak.ts', import.meta.url));

function byBytelane(rows: readonly Reading[], send: Visit, pool?: BufferPool): void {
  for (const { id, time, x, y, z, temp, flags } of rows) {
    const writer = new BufferWriter({ pool });
    send(writer.u32(id).u32(time).f32(x).f32(y).f32(z).i16(temp).u8(flags).bytes());
    writer.release();
  }
}

function bySmartBuffer(rows: readonly Reading[], send: Visit, size?: number): void {
  for (const { id, time, x, y, z, temp, flags } of rows) {
    const writer = size ? SmartBuffer.fromSize(size) : new SmartBuffer();
    writer.writeUInt32BE(id).writeUInt32BE(time).writeFloatBE(x).writeFloatBE(y).writeFloatBE(z);
    send(writer.writeInt16BE(temp).writeUInt8(flags).toBuffer());
  }
}

function writeMessages(): Promise<Outcome> {
  const rows = readings(MESSAGES);
  const pool = new BufferPool();
  return race({
    unit: 'M messages/s',
    amount: MESSAGES / 1e6,
    expected: digestOf(rows.map((row) => readingBytes([row]))),
    contenders: [
      { name: 'bytelane', run: piecewise((send) => byBytelane(rows, send, pool)) },
      { name: 'smart-buffer', target: 3, run: piecewise((send) => bySmartBuffer(rows, send)) },
      { name: 'smart-buffer, told the exact size', run: piecewise((send) => bySmartBuffer(rows, send, RECORD_SIZE)) },
      { name: 'bytelane without a pool', run: piecewise((send) => byBytelane(rows, send)) },
    ],
  });
}

/** Bytes allocated for each frame, on the heap and in buffers. `work` must be too short to start a collection. */
function allocation(frames: number, work: () => void): () => number {
  for (let round = 0; round < 200; round++) work();
  const used = (): number => process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers;
  return () => {
    // The second collection waits for the first to finish freeing buffers.
    globalThis.gc?.();
    globalThis.gc?.();
    const before = used();
    work();
    return (used() - before) / frames;
  };
}

async function poolCosts(): Promise<Result[]> {
  const frames = 500;
  const variants = { bytelane: new BufferPool(), 'bytelane without a pool': undefined };
  const senders = Object.entries(variants).map(([name, pool]) => ({ name, pool, send: frameSender(pool) }));
  const peak = (pooled: boolean): number =>
    Number(execFileSync(process.execPath, [...process.execArgv, PEAK_SCRIPT, pooled ? 'pool' : 'none']));
  const size = `${FRAME_SIZE / KiB} KiB`;
  return [
    {
      work: `allocated for each ${size} frame written`,
      unit: 'bytes',
      isCost: true,
      figures: await alternate(
        senders.map(({ name, send }) => ({ name, sample: allocation(frames, () => send(frames)) })),
      ),
    },
    {
      work: `peak memory while writing 200,000 frames of ${size}`,
      unit: 'MiB',
      isCost: true,
      figures: await alternate(
        senders.map(({ name, pool }) => ({ name, sample: () => peak(pool !== undefined) })),
        3,
      ),
    },
  ];
}

async function readingCosts(): Promise<Outcome> {
  const frames = 5000;
  const chunk = Buffer.concat(Array(frames).fill(framed(new Uint8Array(64))));
  const [viewing, copying] = [new FrameDecoder('u32'), new FrameDecoder('u32', { copy: true })];
  const figures = await alternate([
    { name: 'bytelane', sample: allocation(frames, () => viewing.push(chunk)) },
    { name: 'bytelane with copy: true', sample: allocation(frames, () => copying.push(chunk)) },
  ]);
  return { unit: 'bytes', isCost: true, figures };
}

export const WRITER_ROWS: readonly Row[] = [
  { id: 'writer', work: '23-byte messages, each from a new pooled writer', measure: writeMessages },
  { id: 'memory-pool', work: 'what the pool saves', measure: poolCosts },
  { id: 'memory-frames', work: 'allocated for each 64-byte frame read', measure: readingCosts },
];
