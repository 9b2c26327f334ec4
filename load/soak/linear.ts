// Ten times the input may take twelve times as long. The work meter's count is exact, but does not see into kernels,
// so processor time is held to the same bound.
import { BufferPool } from '../../src/bytes/pool.js';
import { BytelaneError } from '../../src/errors.js';
import type { GivenOptions } from '../../src/jobs/declare.js';
import { PROTOCOL_NAMES } from '../../src/jobs/protocols.js';
import { startJob } from '../../src/jobs/start.js';
import { outputOf } from '../../test/generators/run.js';
import { HAS_SAMPLES, SAMPLES, sampleBytes } from '../harness/samples.js';
import { type Figure, median, spell, worstOf } from './bench.js';
import { noise } from './requests.js';

/** The smaller input, and its size where that would take under 5 ms: too little to time, and all within the cache. */
const [SMALL, LARGER] = [2 ** 17, 2 ** 22];
const QUICK = 5000;
const CHUNK = 16_384;
/** Rounds go on for so many milliseconds. */
const TIMED = 1000;
const BOUND = 12;

const FRAMINGS = [
  ...['u16', 'varint', 'digits:4', 'fixed:24', 'u16,offset=1,sync=7e,escape=7d1113,check=sum8-ones'],
  ...['lines', 'delimiter:0d0a', 'cobs', 'slip', 'hdlc,check=crc16-x25', 'layout,check=crc32', 'message'],
];
const ITEM = `"${'c07e7d00'.repeat(6)}"`;

const pool = new BufferPool();

interface Cost {
  readonly work: number;
  readonly microseconds: number;
  /** False where a fault ended it before its last chunk. */
  readonly isWhole: boolean;
}

function costOf(options: GivenOptions, input: Uint8Array): Cost {
  const run = startJob('decode', options, { isRequest: true, pool });
  const before = process.cpuUsage();
  let at = 0;
  try {
    for (; at < input.length; at += CHUNK)
      for (const piece of run.push(input.subarray(at, at + CHUNK))) piece?.release();
    for (const piece of run.end()) piece?.release();
  } catch (error) {
    if (!(error instanceof BytelaneError)) throw error;
  }
  const { user, system } = process.cpuUsage(before);
  return { work: run.meters.work, microseconds: user + system, isWhole: at + CHUNK >= input.length };
}

function growth(what: string, options: GivenOptions, make: (size: number, times: number) => Uint8Array): Figure {
  const [, warm] = [0, 1].map(() => costOf(options, make(SMALL, 1)));
  const size = warm.microseconds < QUICK ? LARGER : SMALL;
  const [small, large] = [make(size, 1), make(size, 10)];
  const [first, second] = [costOf(options, small), costOf(options, large)];
  if (!second.isWhole) return { what, measured: 'ends early, at a fault' };
  // Ten short runs are timed together, as one alone often misses the collections that a long one cannot.
  const mean = (): number =>
    Array.from({ length: 10 }, () => costOf(options, small).microseconds).reduce((sum, each) => sum + each) / 10;
  const ratios: number[] = [];
  for (const end = performance.now() + TIMED; performance.now() < end || ratios.length < 3; )
    ratios.push(costOf(options, large).microseconds / mean());
  const time = median(ratios);
  const work = second.work / Math.max(1, first.work);
  const measured = `${second.work > 0 ? `${spell(work, '×')} the work, ` : ''}${spell(time, '×')} the time`;
  return { what, measured, parts: [work, time], bound: spell(BOUND, '×'), holds: work <= BOUND && time <= BOUND };
}

function onGoodData(name: string, options: GivenOptions, unit: Buffer): Figure {
  return growth(`Tenfold good data: \`${name}\``, options, (size, times) =>
    Buffer.alloc(times * unit.length * Math.ceil(size / unit.length), unit),
  );
}

function onNoise(name: string, options: GivenOptions): Figure {
  return growth(`Tenfold noise: \`${name}\``, options, (size, times) => noise(times * size));
}

export function summaryOfGrowth(figures: Figure[]): Figure[] {
  return worstOf(figures, [
    [`Ten times the input, in ${figures.filter(({ parts }) => parts).length} cases: the most work`, BOUND, '×'],
    ['Ten times the input: the most time', BOUND, '×'],
  ]);
}

export async function* linearity(): AsyncGenerator<Figure> {
  for (const framing of FRAMINGS) {
    const layout = framing.startsWith('layout') ? 'bytes[u8]' : 'bytes[]';
    yield onGoodData(framing, { layout, framing }, outputOf(startJob('encode', { layout, framing }), `[${ITEM}]`));
    const searches = /sync|^(?:lines|delimiter|cobs|slip|hdlc|layout)/.test(framing);
    yield onNoise(framing, { layout, framing: searches ? `${framing},resync` : framing });
  }
  for (const protocol of PROTOCOL_NAMES) yield onNoise(protocol, { protocol });
  for (const { file, options } of HAS_SAMPLES ? SAMPLES : [])
    yield onGoodData(file, await options(), sampleBytes(file));
}
