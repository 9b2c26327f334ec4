// npm run soak -- [--seconds 60] [--write]
// Holds the built service to its bounds under slow, broken and greedy clients. --write puts the figures in the docs.
import { readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { type Figure, withServer } from './soak/bench.js';
import { CROWD_TIMEOUT, crowd } from './soak/crowd.js';
import { deafRequest, deafWebSocket, emptyPromises, longJob, tenfold } from './soak/large.js';

const PAGE = fileURLToPath(new URL('../docs/operations.md', import.meta.url));

function rowOf({ what, measured, bound = '', holds }: Figure): string {
  return `| ${what} | ${measured} | ${bound}${holds === false ? ' **missed**' : ''} |`;
}

const { values } = parseArgs({ options: { seconds: { type: 'string', default: '60' }, write: { type: 'boolean' } } });
const seconds = Number(values.seconds);
if (!(seconds >= 10 && seconds <= 3600)) throw new Error('--seconds must be from 10 to 3600');
if (process.platform !== 'linux') throw new Error('the soak reads memory from /proc, so it needs Linux');

const lines = [
  `Node ${process.versions.node}, ${availableParallelism()} cores of ${cpus()[0].model.trim()}, shared by server and clients.`,
  '',
  '| what | measured | at most |',
  '|---|---|---|',
];
console.log(lines.join('\n'));

function record(figures: Figure[]): void {
  lines.push(...figures.map(rowOf));
  console.log(figures.map(rowOf).join('\n'));
  if (figures.some(({ holds }) => holds === false)) process.exitCode = 1;
}

for (const scenario of [longJob, tenfold, deafWebSocket, emptyPromises]) record(await withServer([], scenario));
for (const layout of ['f32', 'f32[]']) record(await withServer([], (server) => deafRequest(server, layout)));
record(await withServer(['--timeout', `${CROWD_TIMEOUT}`], (server) => crowd(server, seconds)));

if (values.write) {
  const section = `<!-- soak -->\n\n${lines.join('\n')}\n\n<!-- /soak -->`;
  writeFileSync(PAGE, readFileSync(PAGE, 'utf8').replace(/<!-- soak -->.*<!-- \/soak -->/s, section));
}
