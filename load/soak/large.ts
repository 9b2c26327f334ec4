import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { type IncomingMessage, request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { WebSocket } from 'ws';
import { metric, type ServerProcess } from '../../test/support/server-process.js';
import { atMost, type Figure, MiB, median, memoryOf, probe, spell } from './bench.js';
import { declareBody, declareFrame, declareMessage, postWithoutReading } from './rogues.js';

// Eighths below 4,096 have the same shortest decimal as f32 and as f64, so JavaScript can say what to expect.
const VALUES = Array.from({ length: MiB / 4 }, (_, index) => (((index * 7919) % 65_535) - 32_767) / 8);
const BLOCK = Buffer.from(Float32Array.from(VALUES).buffer).swap32();

interface Sample {
  readonly body: Buffer;
  /** Of the expected JSON. */
  readonly digest: string;
}

function sampleOf(mebibytes: number): Sample {
  const hash = createHash('sha1');
  const text = VALUES.join();
  for (let count = 0; count < mebibytes; count++) hash.update(count === 0 ? '[' : ',').update(text);
  return { body: Buffer.alloc(mebibytes * MiB, BLOCK), digest: hash.update(']\n').digest('hex') };
}

/** Gives the milliseconds that it took, and throws if the answer is wrong. */
async function decode(url: string, { body, digest }: Sample): Promise<number> {
  const started = performance.now();
  const posted = request(`${url}/v1/decode?layout=f32`, { method: 'POST' }).end(body);
  const [answer] = (await once(posted, 'response')) as [IncomingMessage];
  const hash = createHash('sha1');
  answer.on('data', (chunk: Buffer) => hash.update(chunk));
  await once(answer, 'end');
  if (hash.digest('hex') !== digest) throw new Error(`the answer to ${body.length} bytes is wrong`);
  return performance.now() - started;
}

export async function longJob(server: ServerProcess): Promise<Figure[]> {
  const sample = sampleOf(60);
  const atRest = memoryOf(server, 'VmRSS');
  const delays: number[] = [];
  let running = true;
  const probing = async (): Promise<void> => {
    for (; running; await sleep(5)) delays.push(await probe(server.url));
  };
  const decoding = decode(server.url, sample).finally(() => {
    running = false;
  });
  const [took] = await Promise.all([decoding, probing()]);
  return [
    { what: 'Memory at rest', measured: spell(atRest, 'MiB') },
    { what: '60 MiB of `f32` to JSON', measured: spell(took, 'ms') },
    atMost(`Meanwhile \`/healthz\`, median of ${delays.length}`, median(delays), 20, 'ms'),
    atMost('Meanwhile `/healthz`, worst', Math.max(...delays), 200, 'ms'),
    atMost('Meanwhile peak memory', memoryOf(server, 'VmHWM'), 320, 'MiB'),
  ];
}

export async function tenfold(server: ServerProcess): Promise<Figure[]> {
  const [small, large] = [sampleOf(6), sampleOf(60)];
  const times: [number[], number[]] = [[], []];
  await decode(server.url, small);
  for (let round = 0; round < 5; round++) {
    times[0].push(await decode(server.url, small));
    times[1].push(await decode(server.url, large));
  }
  return [atMost('Time for 60 MiB over time for 6 MiB, medians of 5', median(times[1]) / median(times[0]), 12, '×')];
}

/** Waits until the server has sent something and has then paused for a second. */
async function untilPaused(url: string): Promise<void> {
  for (let before = 0, round = 0; round < 30; round++) {
    await sleep(1000);
    const sent = await metric(url, 'bytelane_sent_bytes_total');
    if (sent > 0 && sent === before) return;
    before = sent;
  }
  throw new Error('the server never paused');
}

export async function deafRequest(server: ServerProcess, layout: string): Promise<Figure[]> {
  const socket = postWithoutReading(server.port, `layout=${layout}`, sampleOf(60).body);
  await untilPaused(server.url).finally(() => socket.destroy());
  return [
    atMost(`Peak memory: 60 MiB as \`${layout}\` for a client that never reads`, memoryOf(server, 'VmHWM'), 200, 'MiB'),
  ];
}

export async function deafWebSocket(server: ServerProcess): Promise<Figure[]> {
  const socket = new WebSocket(`${server.ws}/v1/decode?layout=f32`);
  await once(socket, 'open');
  socket.pause();
  for (let count = 0; count < 256; count++) socket.send(BLOCK);
  await untilPaused(server.url).finally(() => socket.terminate());
  return [
    atMost('Peak memory: a WebSocket that offers 256 MiB and never reads', memoryOf(server, 'VmHWM'), 200, 'MiB'),
  ];
}

export async function emptyPromises(server: ServerProcess): Promise<Figure[]> {
  const kinds = [declareFrame, declareMessage, declareBody];
  const sockets = kinds.flatMap((declare) => Array.from({ length: 200 }, () => declare(server.port, 60 * MiB)));
  await sleep(2000);
  const open = await metric(server.url, 'bytelane_connections');
  for (const socket of sockets) socket.destroy();
  if (open < sockets.length) throw new Error(`only ${open} of ${sockets.length} connections stayed open`);
  const what = 'Peak memory: 200 frames, 200 messages and 200 bodies that declare 60 MiB and never come';
  return [atMost(what, memoryOf(server, 'VmHWM'), 200, 'MiB')];
}
