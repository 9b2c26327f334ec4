import { once } from 'node:events';
import { type IncomingMessage, request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { metric, type ServerProcess } from '../../test/support/server-process.js';
import { type Figure, MiB, memoryOf, probe, processorTimeOf, spell, withServer, worstOf } from './bench.js';
import type { Hostile } from './requests.js';

const SECONDS = 20;
const STALL = 100;
/** A server that leaks ends there, and not with the machine's memory. */
const HEAP_CAP = { NODE_OPTIONS: '--max-old-space-size=1024' };

/** Gives the status, or the code of a refusal. */
async function ask({ url }: ServerProcess, { route, options, body, deafClients }: Hostile): Promise<string> {
  const query = Object.entries(options).map(([name, value]) => `${name}=${encodeURIComponent(value)}`);
  const method = route === 'explain' ? 'GET' : 'POST';
  const signal = AbortSignal.timeout(2 * SECONDS * 1000);
  const asked = request(`${url}/v1/${route}?${query.join('&')}`, { method, agent: false, signal }).end(body);
  try {
    const [answer] = (await once(asked, 'response')) as [IncomingMessage];
    if (answer.statusCode !== 200) return JSON.parse(Buffer.concat(await answer.toArray()).toString()).code;
    await (deafClients ? sleep(2000) : once(answer.resume(), 'end'));
    return '200';
  } catch {
    return 'no answer';
  } finally {
    asked.on('error', () => {}).destroy();
  }
}

/** The most processor time that the server's main thread took during one wait for /healthz, in milliseconds. */
async function longestStall(server: ServerProcess, until: Promise<unknown>): Promise<number> {
  let [longest, isOver] = [0, false];
  void until.finally(() => {
    isOver = true;
  });
  for (; !isOver; await sleep(2)) {
    const before = processorTimeOf(server);
    await Promise.race([probe(server.url), until]);
    longest = Math.max(longest, processorTimeOf(server) - before);
  }
  return longest;
}

async function measure(server: ServerProcess, what: string, hostile: Hostile): Promise<Figure> {
  const room = (1.5 * (await metric(server.url, 'bytelane_buffered_limit_bytes'))) / MiB + 250;
  const expected = hostile.refusal ?? '200';
  const bound = `${expected}, ${SECONDS} s, ${STALL} ms, ${spell(room, 'MiB')}`;
  const started = performance.now();
  const asking = Promise.all(Array.from({ length: hostile.deafClients ?? 1 }, () => ask(server, hostile)));
  try {
    const stall = await longestStall(server, asking);
    const outcome = [...new Set(await asking)].join();
    const [seconds, memory] = [(performance.now() - started) / 1000, memoryOf(server, 'VmHWM')];
    const measured = [outcome, spell(seconds, 's'), spell(stall, 'ms'), spell(memory, 'MiB')].join(', ');
    return {
      what,
      measured,
      bound,
      parts: [seconds, stall, (100 * memory) / room],
      holds: outcome === expected && seconds <= SECONDS && stall <= STALL && memory <= room,
    };
  } catch {
    return { what, measured: 'the server ended', bound, holds: false };
  }
}

export function summaryOfRequests(figures: Figure[]): Figure[] {
  return worstOf(figures, [
    [`${figures.length} costly requests: the longest wait for the expected answer`, SECONDS, 's'],
    ['Costly requests: the longest stall', STALL, 'ms'],
    ['Costly requests: the highest memory, as a share of 1.5 × `max-buffered` + 250 MiB', 100, '%'],
  ]);
}

/** Its answer, its time, the longest stall and the peak memory, on a server of its own. */
export function withstands(what: string, made: Hostile): Promise<Figure[]> {
  const hostile = { ...made, body: typeof made.body === 'string' ? Buffer.from(made.body) : made.body };
  const flags = hostile.maxBuffered ? ['--max-buffered', `${hostile.maxBuffered}MiB`, '--max-message', '2MiB'] : [];
  return withServer(flags, async (server) => [await measure(server, what, hostile)], HEAP_CAP);
}
