// Holds the f32 writer to C++'s std::to_chars, and reads its text back, for all 2^32 values. Needs g++.
// Usage: tsx load/every-f32.ts [STEP [FIRST]], to check only the values FIRST, FIRST + STEP, ... (as bits).
import { execFileSync, spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { startJob } from '../src/jobs/start.js';
import { kernels } from '../src/kernels/index.js';
import type { Template } from '../src/kernels/types.js';

const BATCH = 16_384;
const TEMPLATE: Template = {
  stride: 4,
  slots: [{ before: '', lane: { kind: 'float', size: 4, order: 'le' }, offset: 0 }],
  after: '\n',
  quoted: false,
};
const QUIET_NAN = 0x7fc0_0000;
const INFINITY = 0x7f80_0000;

function checkReadsBack(text: Uint8Array, bits: Uint32Array, read: Uint32Array): void {
  const { records } = kernels.parse(TEMPLATE, text, new Uint8Array(read.buffer));
  for (let index = 0; index < bits.length; index++) {
    const expected = (bits[index] & 0x7fff_ffff) > INFINITY ? QUIET_NAN : bits[index];
    if (index >= records || read[index] !== expected)
      throw new Error(`0x${bits[index].toString(16)} does not read back`);
  }
}

/** Our text, a batch at a time. */
function* ourText(first: number, step: number, count: number): Generator<Buffer, undefined> {
  const [batch, read] = [new Uint32Array(BATCH), new Uint32Array(BATCH)];
  for (let done = 0; done < count; done += BATCH) {
    const bits = batch.subarray(0, count - done);
    for (let index = 0; index < bits.length; index++) bits[index] = first + (done + index) * step;
    const work = startJob('decode', { layout: 'f32le', to: 'list' }).end(
      new Uint8Array(bits.buffer, 0, bits.byteLength),
    );
    const text = Buffer.concat(Array.from(work).flatMap((piece) => piece?.bytes ?? []));
    checkReadsBack(text, bits, read);
    yield text;
  }
}

function difference(ours: Buffer, theirs: Buffer): Error {
  const reference = theirs.toString().split('\n');
  const lines = ours.toString().split('\n');
  const line = lines.findIndex((text, index) => text !== reference[index]);
  return new Error(`we wrote ${lines[line]} where std::to_chars has ${reference[line]}`);
}

async function compare(ours: Generator<Buffer, undefined>, theirs: AsyncIterable<Buffer>): Promise<void> {
  let waiting = ours.next().value;
  for await (let chunk of theirs) {
    while (chunk.length > 0) {
      if (!waiting) throw new Error('the reference wrote more text than we did');
      const length = Math.min(waiting.length, chunk.length);
      if (waiting.compare(chunk, 0, length, 0, length) !== 0) throw difference(waiting, chunk);
      chunk = chunk.subarray(length);
      waiting = length < waiting.length ? waiting.subarray(length) : ours.next().value;
    }
  }
  if (waiting) throw new Error('the reference wrote less text than we did');
}

const [step = 1, first = 0] = process.argv.slice(2).map(Number);
const count = Math.ceil((2 ** 32 - first) / step);
const folder = mkdtempSync(join(tmpdir(), 'bytelane-'));
try {
  const program = join(folder, 'reference');
  execFileSync('g++', [
    '-O2',
    '-std=c++17',
    '-o',
    program,
    fileURLToPath(new URL('f32-reference.cpp', import.meta.url)),
  ]);
  const reference = spawn(program, [String(first), String(step)], { stdio: ['ignore', 'pipe', 'inherit'] });
  await compare(ourText(first, step, count), reference.stdout);
  console.log(`${count} values match std::to_chars and read back, on the ${kernels.path} path`);
} finally {
  rmSync(folder, { recursive: true });
}
