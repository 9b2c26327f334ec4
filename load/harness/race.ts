import { isDeepStrictEqual } from 'node:util';
import { takeTurn } from './apart.js';
import { IS_COMPARING, IS_CPU_TIMED } from './flags.js';
import { type Figure, isOurs, type Outcome } from './results.js';

const ROUNDS = 9;
/** How long a contender runs to warm up, and then in each round. In milliseconds. */
const WARM_UP = 250;
const ROUND = 80;

export interface Sampled {
  readonly name: string;
  readonly target?: number;
  /** Runs for one round, and returns its score. */
  sample(): number | Promise<number>;
}

/** Takes the contenders in turn, round after round, so that a change in the machine's speed hits them all. */
export async function alternate(contenders: readonly Sampled[], rounds: number = ROUNDS): Promise<Figure[]> {
  const figures = contenders.map(({ name, target }) => ({ name, target, samples: [] as number[] }));
  for (let round = 0; round < rounds; round++) {
    await takeTurn();
    for (const [index, contender] of contenders.entries()) {
      figures[index].samples.push(await contender.sample());
    }
  }
  return figures;
}

export interface Contender<Made> {
  readonly name: string;
  readonly target?: number;
  /** Does the work once. */
  run(): Made | Promise<Made>;
  /** What it must make, if not the same as the others: memcpy, for one, converts nothing. */
  readonly expected?: unknown;
}

export interface Race<Made> {
  readonly unit: string;
  /** How much one run does, in the unit without its "a second". */
  readonly amount: number;
  /** Left out where every contender has its own. */
  readonly expected?: unknown;
  /** Brings what a contender makes into the form of `expected`. */
  readonly comparable?: (made: Made) => unknown;
  readonly contenders: readonly Contender<Made>[];
  /** Contenders in other processes, which check and time themselves. */
  readonly outsiders?: readonly Sampled[];
}

/** Keeps results alive, so that the optimiser cannot drop the work. */
const sink: unknown[] = [];

/** In milliseconds. CPU time includes that of the collector's and the compiler's threads. */
function now(): number {
  if (!IS_CPU_TIMED) return performance.now();
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

async function time(contender: Contender<unknown>, runs: number): Promise<number> {
  const start = now();
  for (let run = 0; run < runs; run++) {
    const made = contender.run();
    sink[0] = made instanceof Promise ? await made : made;
  }
  const elapsed = now() - start;
  sink[0] = undefined;
  return elapsed;
}

async function warmUp(contender: Contender<unknown>, amount: number): Promise<Sampled> {
  let runs = 1;
  for (const end = now() + WARM_UP; now() < end; ) {
    runs = Math.ceil(runs * Math.min(ROUND / (await time(contender, runs)), 4));
  }
  const sample = async (): Promise<number> => {
    // Otherwise each would pay for the garbage of the one before it, and then for the cold start after a collection.
    globalThis.gc?.();
    await time(contender, Math.ceil(runs / 2));
    return (amount * runs * 1000) / (await time(contender, runs));
  };
  return { ...contender, sample };
}

/** Checks that every contender makes the expected result, then measures their rates. */
export async function race<Made>(work: Race<Made>): Promise<Outcome> {
  const { unit, amount, comparable = (made: Made): unknown => made } = work;
  // Two builds are compared with each other, and not with their peers.
  const contenders = work.contenders.filter(({ name }) => !IS_COMPARING || isOurs(name));
  // An outsider times itself by the clock.
  const outsiders = IS_CPU_TIMED ? [] : (work.outsiders ?? []);
  for (const contender of contenders) {
    if (!isDeepStrictEqual(comparable(await contender.run()), contender.expected ?? work.expected)) {
      throw new Error(`${contender.name} gives a wrong result.`);
    }
  }
  const warm: Sampled[] = [];
  for (const contender of contenders) warm.push(await warmUp(contender, amount));
  return { unit, figures: await alternate([...warm, ...outsiders]) };
}
