import { once } from 'node:events';
import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { hex, post, words } from '../server/samples.js';
import { launch, scratchFolder } from '../support/cli.js';
import { openConnection } from '../support/connection.js';
import { openSocket, serveCommand } from '../support/server.js';
import { metric } from '../support/server-process.js';
import { chunk, requestHead } from '../support/wire.js';

const SHIPPED = readFileSync(new URL('../../docker/nginx.conf', import.meta.url), 'utf8');
const PATIENT = { timeout: 30_000 };

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** Two replicas behind nginx. Only the addresses and the scratch folder differ from the shipped configuration. */
async function startCluster(flags: string[] = []) {
  const replicas = await Promise.all([serveCommand(flags), serveCommand(flags)]);
  const folder = scratchFolder();
  chmodSync(folder, 0o755);
  const port = await freePort();
  const config = SHIPPED.replaceAll('/tmp/', `${folder}/`)
    .replace('listen 8080', `listen 127.0.0.1:${port}`)
    .replace(/server bytelane:8080(.*)/, replicas.map((replica) => `server 127.0.0.1:${replica.port}$1`).join('\n'));
  writeFileSync(join(folder, 'nginx.conf'), config);
  const nginx = launch(['nginx', '-e', 'stderr', '-p', folder, '-c', 'nginx.conf', '-g', 'daemon off;']);
  // Its workers end only if it is asked politely.
  onTestFinished(async () => {
    nginx.child.kill('SIGTERM');
    await nginx.ended;
  });
  const url = `http://127.0.0.1:${port}`;
  await expect
    .poll(
      () =>
        fetch(`${url}/readyz`).then(
          ({ ok }) => ok,
          () => nginx.printed.stderr,
        ),
      PATIENT,
    )
    .toBe(true);
  return { replicas, port, url, ws: `ws://127.0.0.1:${port}` };
}

test('when a replica stops under load, every request still gets its own right answer', async () => {
  const { replicas, url } = await startCluster();
  const wrong: string[] = [];
  let [sent, answered, running] = [0, 0, true];
  const client = async () => {
    while (running) {
      const seed = ++sent;
      const { values, bytes } = words(seed % 40 === 0 ? 600_000 : 200, seed);
      const text = await post(`${url}/v1/decode?layout=u16`, bytes)
        .then((answer) => answer.text())
        .catch(String);
      if (text.trim() !== JSON.stringify(values)) wrong.push(`${seed}: ${text.slice(0, 200)}`);
      answered++;
    }
  };
  const clients = Array.from({ length: 16 }, client);
  try {
    for (const replica of replicas) {
      const served = () => metric(replica.url, 'bytelane_requests_total{route="/v1/decode",status="200"}');
      await expect.poll(served, PATIENT).toBeGreaterThan(200);
    }
    replicas[0].child.kill('SIGTERM');
    expect(await replicas[0].exited).toBe(0);
    const atExit = answered;
    await expect.poll(() => answered, PATIENT).toBeGreaterThan(atExit + 400);
  } finally {
    running = false;
    await Promise.all(clients);
  }
  expect(wrong).toEqual([]);
});

test('the proxy passes WebSockets, live streams, long layouts and its own origin', async () => {
  const { url, ws, port } = await startCluster(['--token', 'secret']);
  const headers = { authorization: 'Bearer secret', origin: url };

  const { socket, messages } = await openSocket(`${ws}/v1/decode?layout=u16`, ['bytelane', 'bearer.secret'], {
    origin: url,
  });
  socket.send(hex('0102'));
  await expect.poll(() => messages.map((message) => JSON.parse(String(message)))).toEqual([[258]]);

  const { write, text } = await openConnection(port);
  const streamed = { authorization: headers.authorization, 'transfer-encoding': 'chunked' };
  await write(requestHead('POST /v1/decode?layout=u16&to=ndjson&stream=true', streamed));
  for (const [bytes, line] of [
    ['1111', '4369\n'],
    ['2222', '8738\n'],
  ]) {
    await write(chunk(hex(bytes)));
    await expect.poll(text).toContain(line);
  }

  const layout = encodeURIComponent(`u8 //${'{'.repeat(16_379)}`);
  expect(await (await post(`${url}/v1/convert?layout=${layout}&into=${layout}`, 'a', headers)).text()).toBe('a');

  const tooLarge = await openConnection(port);
  await tooLarge.write(requestHead('POST /v1/convert', { 'content-length': 2 ** 26 + 1 }));
  await expect.poll(tooLarge.text).toMatch(/^HTTP\/1.1 413 .*"code":"TOO_LARGE"/s);
});
