import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { alternate } from '../harness/race.js';
import { type Figure, quantile, type Result, type Row } from '../harness/results.js';
import { type Server, startBytelane, startPeer } from '../harness/servers.js';
import { FEED, Rig } from './feeds-rig.js';

const BRIDGE = new URL('bridge.ts', import.meta.url);
const NAMES = ['bytelane', 'a net + ws + JSON.stringify bridge', 'that bridge, batching each read'];
const ROUNDS = 5;
const RATE_SECONDS = 0.4;
const DELAY_SECONDS = 0.3;

async function startFeed(): Promise<Server> {
  const folder = mkdtempSync(join(tmpdir(), 'bytelane-'));
  const config = join(folder, 'feeds.yaml');
  writeFileSync(config, JSON.stringify({ feeds: { imu: FEED } }));
  return startBytelane('--config', config).finally(() => rmSync(folder, { recursive: true }));
}

/** The median and the 99th percentile come from the same rounds. */
async function delayFigures(rigs: readonly Rig[], target?: number): Promise<[p50: Figure[], p99: Figure[]]> {
  const p99 = NAMES.map((name) => ({ name, samples: [] as number[] }));
  const contenders = rigs.map((rig, index) => ({
    name: NAMES[index],
    target: index === 2 ? target : undefined,
    async sample(): Promise<number> {
      const delays = await rig.delays(DELAY_SECONDS);
      p99[index].samples.push(quantile(delays, 0.99));
      return quantile(delays, 0.5);
    },
  }));
  return [await alternate(contenders, ROUNDS), p99];
}

function feedRow(subscribers: number, window: number, target?: number, delayTarget?: number): Row {
  const work = `Feed: TCP frames to JSON for ${subscribers === 1 ? '1 subscriber' : `${subscribers} subscribers`}`;
  const measure = async (): Promise<Result[]> => {
    const servers = await Promise.all([startFeed(), startPeer(BRIDGE), startPeer(BRIDGE, 'batching')]);
    const rigs = await Promise.all(servers.map(({ host }) => Rig.open(host, subscribers)));
    const contenders = rigs.map((rig, index) => ({
      name: NAMES[index],
      target: index === 1 ? target : undefined,
      sample: (): Promise<number> => rig.rate(RATE_SECONDS, window),
    }));
    await alternate(contenders, 1);
    const rates = await alternate(contenders, ROUNDS);
    const [p50, p99] = await delayFigures(rigs, delayTarget);
    for (const rig of rigs) rig.close();
    await Promise.all(servers.map((server) => server.stop()));
    return [
      { work: `${work}, ${window} in flight`, unit: 'items/s', figures: rates },
      { work: `${work}, one at a time: p50 delay`, unit: 'ms', figures: p50, isCost: true },
      { work: `${work}, one at a time: p99 delay`, unit: 'ms', figures: p99, isCost: true },
    ];
  };
  return { id: `feeds-${subscribers}`, work, measure };
}

export const FEED_ROWS: readonly Row[] = [feedRow(1, 16_384, 3, 0.9), feedRow(100, 512), feedRow(1000, 64)];
