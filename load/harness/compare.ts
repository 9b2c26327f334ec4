import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { startApart } from './apart.js';
import { isOurs, median, quantile, type Result, type Row } from './results.js';
import { rounded } from './table.js';

/** Below this share of the other build's speed, a row has become worse. */
const TOLERATED = 0.9;
/** The same code settles at different speeds in different processes, so a row is started anew until it is clear. */
const RUNS = { least: 3, most: 10 };
/** Student's t for 95% on one side, by the number of runs. */
const T_95 = [0, 0, 6.31, 2.92, 2.35, 2.13, 2.02, 1.94, 1.89, 1.86, 1.83];

/** One figure of both builds, in one pair of processes. */
interface Run {
  readonly here: number;
  readonly there: number;
  readonly unit: string;
  /** The median over the rounds. Above 1 where this build is the better. */
  readonly ratio: number;
}

interface Estimate {
  readonly ratio: number;
  readonly low: number;
  readonly high: number;
}

/** The two take turns round by round. Where the other build cannot do the work, it gives nothing. */
async function measureBoth(row: Row, entry: string, isOtherFirst: boolean): Promise<[Result[], Result[]?]> {
  const [here, there] = await Promise.all([startApart(row), startApart(row, entry)]);
  const [first, second] = isOtherFirst ? [there, here] : [here, there];
  while ([await first.advance(), await second.advance()].includes(true));
  if (!here.results) throw new Error(`The row ${row.id} failed.`);
  return [here.results, there.results];
}

function runsOf({ work, unit, isCost, figures }: Result, theirs: Result): [label: string, run: Run][] {
  return figures.flatMap((figure, index): [string, Run][] => {
    if (!isOurs(figure.name)) return [];
    const other = theirs.figures[index];
    const ratios = figure.samples.map((sample, round) => (sample / other.samples[round]) ** (isCost ? -1 : 1));
    const run = { here: median(figure), there: median(other), unit, ratio: quantile(ratios, 0.5) };
    return [[index === 0 ? work : `${work} (${figure.name})`, run]];
  });
}

/** The geometric mean of the ratios, and its 90% confidence interval. */
function estimate(runs: readonly Run[]): Estimate {
  const sum = (values: number[]): number => values.reduce((total, value) => total + value);
  const logs = runs.map(({ ratio }) => Math.log(ratio));
  const mean = sum(logs) / logs.length;
  const variance = sum(logs.map((log) => (log - mean) ** 2)) / Math.max(1, logs.length - 1);
  const margin = T_95[logs.length] * Math.sqrt(variance / logs.length);
  return { ratio: Math.exp(mean), low: Math.exp(mean - margin), high: Math.exp(mean + margin) };
}

function isClear({ low, high }: Estimate): boolean {
  return low >= TOLERATED || high < TOLERATED;
}

async function compareRow(row: Row, entry: string): Promise<Map<string, Run[]>> {
  const figures = new Map<string, Run[]>();
  for (let count = 1; count <= (row.isLong ? 1 : RUNS.most); count++) {
    const [ours, theirs] = await measureBoth(row, entry, count % 2 === 0);
    if (!theirs) return new Map();
    for (const [label, run] of ours.flatMap((result, index) => runsOf(result, theirs[index]))) {
      figures.set(label, [...(figures.get(label) ?? []), run]);
    }
    if (count >= RUNS.least && [...figures.values()].map(estimate).every(isClear)) break;
  }
  return figures;
}

function describe(label: string, runs: readonly Run[]): string {
  const found = estimate(runs);
  const [ratio, low, high] = [found.ratio, found.low, found.high].map((value) => value.toFixed(2));
  const typical = (side: 'here' | 'there'): string =>
    rounded(
      quantile(
        runs.map((run) => run[side]),
        0.5,
      ),
    );
  const spread = runs.length > 1 ? `${low} to ${high}, ${runs.length} runs` : 'one run';
  const verdict = `${found.ratio < TOLERATED ? '  WORSE' : ''}${isClear(found) ? '' : '  (too noisy to be sure)'}`;
  return `  ${ratio}× (${spread})  ${label}: ${typical('here')} beside ${typical('there')} ${runs[0].unit}${verdict}`;
}

/** Prints how bytelane's figures compare with those of the build in `folder`, and says whether all have held. */
export async function compareRows(rows: readonly Row[], folder: string): Promise<boolean> {
  const entry = resolve(folder, 'dist/index.js');
  if (!existsSync(entry)) throw new Error(`${entry} is missing: run \`npm ci\` in that checkout.`);
  console.log(`This build beside ${folder}. Above 1× is better.`);
  const worse: string[] = [];
  const uncompared: string[] = [];
  for (const row of rows) {
    const figures = await compareRow(row, pathToFileURL(entry).href);
    console.log(`\n[${row.id}]`);
    for (const [label, runs] of figures) console.log(describe(label, runs));
    if (figures.size === 0) uncompared.push(row.id);
    if ([...figures.values()].some((runs) => estimate(runs).ratio < TOLERATED)) worse.push(row.id);
  }
  if (uncompared.length > 0) console.log(`\nNot compared, as the other build fails them: ${uncompared.join(', ')}.`);
  if (uncompared.length === rows.length) return false;
  console.log(`\nMore than a tenth worse: ${worse.join(', ') || 'none'}.`);
  return worse.length === 0;
}
