import { alternate } from '../harness/race.js';
import type { Outcome } from '../harness/results.js';
import { startBytelane, startPeer } from '../harness/servers.js';

/** Loads a server for one round, and returns its rate. */
export type Load = () => Promise<number>;

export interface Contest {
  readonly unit: string;
  readonly peer: string;
  readonly target?: number;
  /** Each checks its server's answer, and then returns the load to put on it. */
  ours(host: string): Promise<Load>;
  theirs(host: string): Promise<Load>;
}

export const ROUND_SECONDS = 1;
const WARM_UP_ROUNDS = 3;
const ROUNDS = 5;

/** Loads `bytelane serve` and the hand-written server in turn, each in a process of its own. */
export async function contest({ unit, peer, target, ours, theirs }: Contest): Promise<Outcome> {
  const servers = await Promise.all([startBytelane(), startPeer(new URL('by-hand.ts', import.meta.url))]);
  const contenders = [
    { name: 'bytelane', sample: await ours(servers[0].host) },
    { name: peer, target, sample: await theirs(servers[1].host) },
  ];
  await alternate(contenders, WARM_UP_ROUNDS);
  const figures = await alternate(contenders, ROUNDS);
  await Promise.all(servers.map((server) => server.stop()));
  return { unit, figures };
}

/** Whether JSON text holds these values, once its fractions are read as the f32 that they stand for. */
export function spells(json: Buffer, values: unknown): boolean {
  const asF32 = (_key: string, value: unknown): unknown =>
    typeof value === 'number' && !Number.isInteger(value) ? Math.fround(value) : value;
  return JSON.stringify(JSON.parse(json.toString(), asF32)) === JSON.stringify(values);
}
