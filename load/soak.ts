// npm run soak -- [--seconds 600] [--websockets 10000] [--write] [FILTER…]
// Holds the built service to its bounds under slow, broken and greedy clients. --write puts the figures in the docs.
// A scenario runs if its name holds one of the filters: `large`, `request`, `linear`, `crowd`, or words of a request.
import { readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { type Figure, withServer } from './soak/bench.js';
import { crowd } from './soak/crowd.js';
import { summaryOfRequests, withstands } from './soak/hostile.js';
import { deafRequest, deafWebSocket, emptyPromises, longJob, tenfold } from './soak/large.js';
import { linearity, summaryOfGrowth } from './soak/linear.js';
import { REQUESTS } from './soak/requests.js';

const PAGE = fileURLToPath(new URL('../docs/operations.md', import.meta.url));

function rowOf({ what, measured, bound = '', holds }: Figure): string {
  return `| ${what} | ${measured} | ${bound}${holds === false ? ' **missed**' : ''} |`;
}

const { values, positionals: filters } = parseArgs({
  allowPositionals: true,
  options: {
    seconds: { type: 'string', default: '600' },
    websockets: { type: 'string', default: '10000' },
    write: { type: 'boolean' },
  },
});
const [seconds, websockets] = [Number(values.seconds), Number(values.websockets)];
if (!(websockets >= 1 && websockets <= 20_000)) throw new Error('--websockets must be from 1 to 20000');
if (values.write && filters.length > 0) throw new Error('--write needs all scenarios; leave the filters out');
if (!(seconds >= 10 && seconds <= 3600)) throw new Error('--seconds must be from 10 to 3600');
if (process.platform !== 'linux') throw new Error('the soak reads memory from /proc, so it needs Linux');

const lines = [
  `Node ${process.versions.node}, ${availableParallelism()} cores of ${cpus()[0].model.trim()}, shared by server and clients.`,
  '',
  '| what | measured | at most |',
  '|---|---|---|',
];
console.log(lines.join('\n'));

function show(figures: Figure[]): Figure[] {
  console.log(figures.map(rowOf).join('\n'));
  if (figures.some(({ holds }) => holds === false)) process.exitCode = 1;
  return figures;
}

/** Shows them, and keeps them for the docs. */
function record(figures: Figure[]): void {
  lines.push(...show(figures).map(rowOf));
}

function isChosen(name: string): boolean {
  return filters.length === 0 || filters.some((filter) => name.includes(filter));
}

if (isChosen('large')) {
  for (const scenario of [longJob, tenfold, deafWebSocket, emptyPromises]) record(await withServer([], scenario));
  for (const layout of ['f32', 'f32[]']) record(await withServer([], (server) => deafRequest(server, layout)));
}
const requests: Figure[] = [];
for (const [name, make] of Object.entries(REQUESTS))
  if (isChosen(`request ${name}`)) requests.push(...show(await withstands(name, make())));
if (requests.length > 0) record(summaryOfRequests(requests));
if (isChosen('linear')) {
  const growths: Figure[] = [];
  for await (const figure of linearity()) growths.push(...show([figure]));
  record(summaryOfGrowth(growths));
}
if (isChosen('crowd')) record(await crowd(websockets, seconds));

if (values.write) {
  const section = `<!-- soak -->\n\n${lines.join('\n')}\n\n<!-- /soak -->`;
  writeFileSync(PAGE, readFileSync(PAGE, 'utf8').replace(/<!-- soak -->.*<!-- \/soak -->/s, section));
}
