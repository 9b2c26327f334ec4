import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { hex, post, words } from '../server/samples.js';
import { launch, scratchFolder } from '../support/cli.js';
import { openConnection } from '../support/connection.js';
import { freePort } from '../support/feeds.js';
import { openSocket, serveCommand, startServer } from '../support/server.js';
import { metric } from '../support/server-process.js';
import { chunk, requestHead } from '../support/wire.js';

const SHIPPED = readFileSync(new URL('../../docker/nginx.conf', import.meta.url), 'utf8');
const PATIENT = { timeout: 30_000 };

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
  return { replicas, nginx, port, url, ws: `ws://127.0.0.1:${port}` };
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

test("the proxy keeps a caller's request id, logs no query, and does not balance /metrics", async () => {
  const { url, replicas, nginx } = await startCluster();
  const idOf = async (headers = {}) => (await post(`${url}/v1/convert`, 'a', headers)).headers.get('x-request-id');
  expect(await idOf({ 'x-request-id': 'order-17' })).toBe('order-17');
  for (const headers of [{}, { 'x-request-id': 'a b' }]) expect(await idOf(headers)).toMatch(/^[\da-f]{32}$/);

  const metrics = await fetch(`${url}/metrics`);
  expect([metrics.status, (await metrics.json()).detail]).toEqual([404, expect.stringContaining('each replica')]);

  // nginx warns of a body that it keeps in a file, and of a replica that is gone.
  const secret = `${url}/v1/decode?layout=u8&count=1&where=value==4242`;
  await (await post(secret, Buffer.alloc(2 ** 21))).text();
  for (const { child, exited } of replicas) await (child.kill('SIGKILL') && exited);
  expect((await post(secret, 'a')).status).toBe(502);
  nginx.child.kill('SIGTERM');
  expect((await nginx.ended).stderr).not.toContain('4242');
});

test("the manifest's probes pass while NATS is away", async () => {
  const [deployment] = parseAllDocuments(
    readFileSync(new URL('../../docker/kubernetes.yaml', import.meta.url), 'utf8'),
  );
  const [{ readinessProbe, livenessProbe }] = deployment.toJS().spec.template.spec.containers;
  const { url } = await startServer({ nats: `127.0.0.1:${await freePort()}` });
  const paths = ['/readyz', readinessProbe.httpGet.path, livenessProbe.httpGet.path];
  expect(await Promise.all(paths.map(async (path) => (await fetch(url + path)).status))).toEqual([503, 200, 200]);
});
