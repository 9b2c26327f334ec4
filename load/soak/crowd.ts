import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { connect, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import autocannon from 'autocannon';
import { WebSocket } from 'ws';
import { metric, type ServerProcess } from '../../test/support/server-process.js';
import { atMost, type Figure, median, memoryOf, spell, withServer } from './bench.js';
import { ROGUES } from './rogues.js';

/** All WebSockets together send so many frames a second, so that a small machine can carry both ends. */
const FRAMES_A_SECOND = 2000;
/** One WebSocket in so many subscribes to the feed. */
const SUBSCRIBERS = 10;
const FEED = { source: 'tcp://127.0.0.1:0', framing: 'u16', layout: '{ client: u16, turn: u32, samples: i16[] }' };
const LAYOUT = encodeURIComponent(FEED.layout);

/** In seconds. It is short, so that the server gives up on many rogues within the run. */
const CROWD_TIMEOUT = 5;

interface Tally {
  right: number;
  wrong: number;
}

/** A frame that no other client or turn sends, and the text that must come back. */
function exchangeOf(client: number, turn: number): [frame: Buffer, answer: string] {
  const samples = Array.from({ length: (client + turn) % 48 }, (_, index) => ((client * 31 + turn) * index) % 32_000);
  const frame = Buffer.alloc(8 + 2 * samples.length);
  frame.writeUInt16BE(frame.length - 2);
  frame.writeUInt16BE(client, 2);
  frame.writeUInt32BE(turn, 4);
  for (const [index, sample] of samples.entries()) frame.writeInt16BE(sample, 8 + 2 * index);
  return [frame, JSON.stringify([{ client, turn, samples }])];
}

async function goodClient(ws: string, client: number, pause: number, until: number, tally: Tally): Promise<void> {
  const socket = new WebSocket(`${ws}/v1/decode?framing=u16&layout=${LAYOUT}`);
  const expected: string[] = [];
  const closed = new Promise<number>((resolve) => socket.on('close', resolve).on('error', () => {}));
  socket.on('message', (data: Buffer) => tally[data.toString() === expected.shift() ? 'right' : 'wrong']++);
  await Promise.race([once(socket, 'open'), closed]).catch(() => {});
  for (let turn = 0; performance.now() < until && socket.readyState === WebSocket.OPEN; turn++) {
    const [frame, answer] = exchangeOf(client, turn);
    expected.push(answer);
    socket.send(frame.subarray(0, turn % frame.length));
    socket.send(frame.subarray(turn % frame.length));
    await sleep(pause);
  }
  socket.send('');
  tally.wrong += ((await closed) === 1000 ? 0 : 1) + expected.length;
}

/** The device sends an item a second, and each subscriber must get all from its first on. Gives the last turn. */
async function device(source: string, until: number): Promise<number> {
  const socket = connect(Number(new URL(source).port), '127.0.0.1');
  let turn = 0;
  for (; performance.now() < until; await sleep(1000)) socket.write(exchangeOf(0, ++turn)[0]);
  await sleep(3000);
  socket.destroy();
  return turn;
}

async function subscriber(ws: string, lastTurn: Promise<number>, tally: Tally): Promise<void> {
  const socket = new WebSocket(`${ws}/v1/feeds/crowd`).on('error', () => {});
  let turn: number | undefined;
  socket.on('message', (data: Buffer) => {
    // A problem comes as an object, and counts as one wrong item.
    for (const item of [JSON.parse(data.toString())].flat() as { turn: number }[]) {
      if (item.turn === undefined && tally.wrong === 0) console.error(`a subscriber was sent ${data}`);
      turn = turn === undefined ? item.turn : turn + 1;
      tally[JSON.stringify([item]) === exchangeOf(0, turn)[1] ? 'right' : 'wrong']++;
    }
  });
  if ((await lastTurn) !== turn) tally.wrong++;
  socket.terminate();
}

function goodRequests(url: string, seconds: number): Promise<autocannon.Result> {
  const values = Array.from({ length: 512 }, (_, index) => index * 127);
  return autocannon({
    url: `${url}/v1/decode?layout=u16`,
    method: 'POST',
    body: Buffer.from(Uint16Array.from(values).buffer).swap16(),
    expectBody: `${JSON.stringify(values)}\n`,
    connections: 20,
    duration: seconds,
  });
}

/** Ten a second. One that the server has not dropped leaves by itself after three timeouts. Gives their number. */
async function rogues(port: number, until: number): Promise<number> {
  const kinds = Object.values(ROGUES);
  const sockets: Socket[] = [];
  for (; performance.now() < until; await sleep(100)) {
    sockets.push(kinds[sockets.length % kinds.length](port));
    sockets.at(-30 * CROWD_TIMEOUT)?.destroy();
  }
  for (const socket of sockets) socket.destroy();
  return sockets.length;
}

async function sampleMemory(server: ServerProcess, until: number): Promise<number[]> {
  const samples: number[] = [];
  for (; performance.now() < until; await sleep(250)) samples.push(memoryOf(server, 'VmRSS'));
  return samples;
}

async function hold(server: ServerProcess, websockets: number, seconds: number): Promise<Figure[]> {
  const [{ source }] = (await (await fetch(`${server.url}/v1/feeds`)).json()) as { source: string }[];
  // The clients join one every 2 ms, and the time counts from when all are there.
  const joining = 2 * websockets;
  const until = performance.now() + joining + seconds * 1000;
  const tally: Tally = { right: 0, wrong: 0 };
  const lastTurn = device(source, until);
  const pause = Math.max(500, (1000 * websockets) / FRAMES_A_SECOND);
  const clients = Array.from({ length: websockets }, async (_, client) => {
    await sleep(2 * client);
    if (client % SUBSCRIBERS === 0) await subscriber(server.ws, lastTurn, tally);
    else await goodClient(server.ws, client, pause, until, tally);
  });
  await sleep(joining);
  const [requests, rogueCount, memory, open] = await Promise.all([
    goodRequests(server.url, seconds),
    rogues(server.port, until),
    sampleMemory(server, until),
    sleep(900 * seconds).then(() => metric(server.url, 'bytelane_websockets')),
    Promise.all(clients),
  ]);
  await sleep(2000);
  if (tally.right === 0 || requests['2xx'] === 0)
    throw new Error(
      `no good client was answered: ${JSON.stringify([tally, requests.statusCodeStats, requests.errors])}`,
    );

  // The first third is for the heap and the pool to reach their working size.
  const third = Math.floor(memory.length / 3);
  const [middle, last] = [median(memory.slice(third, -third)), median(memory.slice(-third))];
  const timeouts = await metric(server.url, 'bytelane_errors_total{code="TIMEOUT"}');
  return [
    { what: `Crowd, ${seconds} s: answers checked on ${spell(websockets)} WebSockets`, measured: spell(tally.right) },
    { what: 'Crowd: answers checked by autocannon', measured: spell(requests['2xx']) },
    {
      what: "Crowd: autocannon's latency, p50 and p99",
      measured: `${requests.latency.p50} and ${requests.latency.p99} ms`,
    },
    { what: 'Crowd: bad clients, and those timed out', measured: `${spell(rogueCount)} and ${spell(timeouts)}` },
    atMost('Crowd: WebSockets no longer open near the end', Math.max(0, websockets - open), 0),
    atMost('Crowd: wrong or missing answers', tally.wrong + requests.mismatches + requests.non2xx + requests.errors, 0),
    atMost('Crowd: internal errors', (await metric(server.url, 'bytelane_errors_total{code="INTERNAL"}')) || 0, 0),
    { what: 'Crowd: median memory, middle and last third', measured: `${spell(middle)} and ${spell(last, 'MiB')}` },
    atMost('Crowd: the last over the middle', last / middle, 1.1, '×'),
    atMost('Afterwards: pooled buffers out', await metric(server.url, 'bytelane_pool_outstanding_buffers'), 0),
    atMost('Afterwards: bytes in the budget', await metric(server.url, 'bytelane_buffered_bytes'), 0),
  ];
}

export async function crowd(websockets: number, seconds: number): Promise<Figure[]> {
  const folder = mkdtempSync(join(tmpdir(), 'bytelane-soak-'));
  const config = join(folder, 'settings.yaml');
  const settings = { timeout: CROWD_TIMEOUT, 'max-connections': websockets + 1000, feeds: { crowd: FEED } };
  try {
    writeFileSync(config, JSON.stringify(settings));
    return await withServer(['--config', config], (server) => hold(server, websockets, seconds));
  } finally {
    rmSync(folder, { recursive: true });
  }
}
