import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { type IncomingMessage, request } from 'node:http';
import { fileURLToPath } from 'node:url';
import { type ServerProcess, spawnServer } from '../../test/support/server-process.js';

export const MiB: number = 2 ** 20;

const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

/** A line of the report. One without a bound only informs. */
export interface Figure {
  readonly what: string;
  readonly measured: string;
  readonly bound?: string;
  readonly holds?: boolean;
  /** The numbers in `measured`. */
  readonly parts?: readonly number[];
}

/** One line for each part of many like figures: its worst. Those that miss their bound are kept beside these. */
export function worstOf(
  figures: Figure[],
  parts: readonly (readonly [what: string, bound: number, unit: string])[],
): Figure[] {
  const worst = (index: number): number => Math.max(...figures.map((figure) => figure.parts?.[index] ?? 0));
  const lines = parts.map(([what, bound, unit], index) => atMost(what, worst(index), bound, unit));
  return [...lines, ...figures.filter(({ holds }) => holds === false)];
}

export function spell(value: number, unit = ''): string {
  const number = value.toLocaleString('en-US', { maximumFractionDigits: value < 10 ? 2 : value < 100 ? 1 : 0 });
  return unit === '' || unit === '×' ? number + unit : `${number} ${unit}`;
}

export function atMost(what: string, value: number, bound: number, unit = ''): Figure {
  return { what, measured: spell(value, unit), bound: spell(bound, unit), holds: value <= bound };
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** In MiB: resident now (`VmRSS`), or at its highest ever (`VmHWM`), as Linux counts it. */
export function memoryOf({ child }: ServerProcess, field: 'VmRSS' | 'VmHWM'): number {
  const status = readFileSync(`/proc/${child.pid}/status`, 'utf8');
  return Number(new RegExp(`${field}:\\s*(\\d+) kB`).exec(status)?.[1]) / 1024;
}

/** In milliseconds, of its main thread. Unlike the clock, a busy machine hardly changes it. */
export function processorTimeOf({ child: { pid } }: ServerProcess): number {
  return Number.parseInt(readFileSync(`/proc/${pid}/task/${pid}/schedstat`, 'utf8'), 10) / 1e6;
}

/** Gives the milliseconds that /healthz took. */
export async function probe(url: string): Promise<number> {
  const started = performance.now();
  const [answer] = (await once(request(`${url}/healthz`).end(), 'response')) as [IncomingMessage];
  await once(answer.resume(), 'end');
  if (answer.statusCode !== 200) throw new Error(`/healthz answered ${answer.statusCode}`);
  return performance.now() - started;
}

/** Gives a scenario a new server process, so that the peak memory is its own. */
export async function withServer(
  flags: string[],
  scenario: (server: ServerProcess) => Promise<Figure[]>,
  env: object = {},
): Promise<Figure[]> {
  const server = await spawnServer([process.execPath, MAIN, 'serve', '--port', '0', ...flags], env);
  const stop = (): boolean => server.child.kill('SIGKILL');
  process.once('exit', stop);
  try {
    return await scenario(server);
  } finally {
    process.off('exit', stop);
    stop();
    await server.exited;
  }
}
