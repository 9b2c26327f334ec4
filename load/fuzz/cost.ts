// Grows layouts and inputs toward the longest step, the most work for a byte, and the most memory beyond what the
// meter knows of. The meter's counts steer the search. Processor time and the heap then show what it failed to count.
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { briefly, NotBrief } from '../../src/bytes/meters.js';
import { BytelaneError } from '../../src/errors.js';
import { startJob } from '../../src/jobs/start.js';
import { noise } from '../soak/requests.js';
import { huntGrowth } from './growth.js';

const MiB = 2 ** 20;
/** A case is given up after so many steps: only the cost of each matters. */
const MOST_STEPS = 48;

/** Each puts something around a type. */
const WRAPPERS: readonly ((type: string, size: number) => string)[] = [
  (type, size) => `{ a: ${type} }[${size}]`,
  (type) => `{ a: ${type} }[u8]`,
  (type) => `{ n: u8, a: ${type} }[until n == 7]`,
  (type) => `{ a: ${type} } size u8 loose`,
  (type) => `{ k: u8, a: switch(k) { 1: u8, _: ${type} } }`,
  (type) => `{ a: ${type}, b: ${type} @0 }`,
  (type) => `{ a: ${type}, _: u32 check(crc32) }`,
  (type) => `{ a: ${type}, b = len(a) }`,
  (type) => `{ a: ${type}, b = popcount(a) }`,
  (type) => `bits { n: u3, a: ${type} }`,
  (type, size) => `{ ${'n'.repeat(Math.min(size, 4096))}: ${type} }`,
  (type, size) => `{ n: u8, ${Array.from({ length: Math.min(size, 512) }, (_, at) => `f${at} = n << 3`)}, a: ${type} }`,
];
const LEAVES = ['u8', 'varint', 'u8[u16]', 'utf8z', 'latin1[u16]', 'bytes[to "ab"]', 'any', 'u64 * 0.1', 'i32 time(s)'];
const FRAMINGS = ['none', 'layout,resync', 'message', 'cobs,resync', 'hdlc,resync', 'slip,resync', 'lines,resync'];
const FORMATS = ['json', 'csv', 'arrow'];

interface Case {
  readonly leaf: string;
  readonly wrappers: readonly (readonly [index: number, size: number])[];
  readonly framing: string;
  readonly to: string;
  /** The job is `encode`, on what `decode` makes of the input. */
  readonly isBack: boolean;
  /** The input repeats these bytes; without any, it is noise. */
  readonly pattern: readonly number[];
  readonly length: number;
}

interface Cost {
  longestStep: number;
  workForByte: number;
  /** Of the longest step, by the processor's time. */
  milliseconds: number;
  unmeteredMiB: number;
}

/** Beyond these, a case is a finding. The meter itself holds the other two to the limits of a request. */
const BOUNDS: Partial<Cost> = { milliseconds: 100, unmeteredMiB: 64 };

function optionsOf({ leaf, wrappers, framing, to }: Case): Record<string, string> {
  return { layout: wrappers.reduce((type, [index, size]) => WRAPPERS[index](type, size), leaf), framing, to };
}

function inputOf(tried: Case): Uint8Array {
  const bytes = tried.pattern.length > 0 ? Buffer.alloc(tried.length, Buffer.from(tried.pattern)) : noise(tried.length);
  if (!tried.isBack) return bytes;
  const pieces: Uint8Array[] = [];
  try {
    let steps = 0;
    for (const piece of startJob('decode', optionsOf(tried), { isRequest: true }).end(bytes)) {
      if (piece) pieces.push(piece.bytes);
      if (++steps === MOST_STEPS) break;
    }
  } catch (error) {
    if (!(error instanceof BytelaneError)) throw error;
  }
  return Buffer.concat(pieces);
}

function memoryInUse(): number {
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

/** With `collect`, garbage does not count as memory. That is slow, so it only confirms a finding. */
function costOf(tried: Case, collect?: () => void): Cost | undefined {
  const input = inputOf(tried);
  const cost = { longestStep: 0, workForByte: 0, milliseconds: 0, unmeteredMiB: 0 };
  let run: ReturnType<typeof startJob> | undefined;
  collect?.();
  const atRest = memoryInUse();
  try {
    const { to, ...options } = optionsOf(tried);
    run = startJob(
      tried.isBack ? 'encode' : 'decode',
      { ...options, [tried.isBack ? 'from' : 'to']: to },
      { isRequest: true, isBrief: true },
    );
    run.meters.bounds = briefly(run.meters.bounds);
    const work = run.end(input);
    for (let steps = 0, isDone = false; !isDone && steps < MOST_STEPS; steps++) {
      const [before, started] = [process.cpuUsage(), performance.now()];
      try {
        isDone = work.next().done ?? false;
      } finally {
        // The processor's time includes other threads, and the clock other processes.
        const { user, system } = process.cpuUsage(before);
        cost.milliseconds = Math.max(cost.milliseconds, Math.min((user + system) / 1000, performance.now() - started));
      }
      if (steps % 8 === 7) collect?.();
      if (steps % 8 === 7) cost.unmeteredMiB = Math.max(cost.unmeteredMiB, (memoryInUse() - atRest - run.held) / MiB);
    }
  } catch (error) {
    // The service would take such a case to its worker.
    if (!(error instanceof BytelaneError || error instanceof NotBrief)) throw error;
  }
  return (
    run && { ...cost, longestStep: run.meters.longestStep, workForByte: run.meters.work / Math.max(1, input.length) }
  );
}

function changed(old: Case, below: (count: number) => number): Case {
  const pick = <Choice>(choices: readonly Choice[]): Choice => choices[below(choices.length)];
  const at = below(old.wrappers.length + 1);
  const wrapper = [below(WRAPPERS.length), 2 ** below(17)] as const;
  const changes: Partial<Case>[] = [
    { leaf: pick(LEAVES) },
    { wrappers: old.wrappers.toSpliced(at, 0, wrapper).slice(-8) },
    { wrappers: old.wrappers.toSpliced(at, 1, wrapper) },
    { wrappers: old.wrappers.toSpliced(at, 1) },
    { framing: pick(FRAMINGS), to: pick(FORMATS) },
    { isBack: !old.isBack },
    { pattern: Array.from({ length: below(4) }, () => pick([0, 0, 1, 0x7f, 0xff, below(256)])) },
    { length: 2 ** (4 + below(17)) },
  ];
  return { ...old, ...pick(changes) };
}

/** Prints the costliest case by each measure. Says whether all are within bounds. */
export function huntCost(seed: number, cases: number, seconds: number): boolean {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc') as () => void;
  const dice = noise(4 * (cases + (seed % 1024)) * 16).subarray(64 * (seed % 1024));
  let rolled = 0;
  const below = (count: number): number => dice.readUInt32LE(4 * (rolled++ % (dice.length >> 2))) % count;
  const first: Case = {
    leaf: 'u8',
    wrappers: [],
    framing: 'none',
    to: 'json',
    isBack: false,
    pattern: [0],
    length: 4096,
  };
  const measures = ['longestStep', 'workForByte', 'milliseconds', 'unmeteredMiB'] as const;
  const worst = measures.map((measure) => ({ measure, value: 0, tried: first }));
  const deadline = performance.now() + 1000 * seconds;
  for (let count = 0; count < cases && performance.now() < deadline; count++) {
    const tried = changed(worst[count % worst.length].tried, below);
    const cost = costOf(tried);
    for (const each of worst) {
      if (cost && cost[each.measure] >= each.value) Object.assign(each, { value: cost[each.measure], tried });
    }
  }
  const verdicts = worst.map(({ measure, value, tried }) => {
    const bound = BOUNDS[measure];
    const confirmed = bound ? Math.min(value, costOf(tried, collect)?.[measure] ?? 0) : value;
    const holds = !bound || confirmed <= bound;
    console.log(`cost: ${measure.padEnd(13)} ${confirmed.toFixed(0).padStart(8)}${holds ? '' : '   FAILED'}`);
    if (!holds) console.log({ ...tried, wrappers: undefined, ...optionsOf(tried) });
    return holds;
  });
  return huntGrowth(below, seconds) && !verdicts.includes(false);
}
