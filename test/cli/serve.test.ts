import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { WORDY, WORDY_ITEM } from '../server/samples.js';
import { scratchFolder, shell } from '../support/cli.js';
import { openConnection } from '../support/connection.js';
import { openSocket, serveCommand, startServer } from '../support/server.js';
import { metric } from '../support/server-process.js';
import { requestHead } from '../support/wire.js';

test('takes a flag before the environment, and that before the file', async () => {
  const config = join(scratchFolder(), 'settings.yaml');
  writeFileSync(config, 'max-connections: 1\nmax-buffered: 1\nmax-message: 3\n');
  const env = {
    BYTELANE_MAX_CONNECTIONS: '2',
    BYTELANE_MAX_BUFFERED: '2KiB',
    BYTELANE_CONFIG: config,
    BYTELANE_TOKN: 'a',
  };
  const { url, log } = await serveCommand(['--max-connections', '30'], { env });
  expect(await metric(url, 'bytelane_connections_limit')).toBe(30);
  expect(await metric(url, 'bytelane_buffered_limit_bytes')).toBe(2048);
  expect((await fetch(`${url}/v1/convert`, { method: 'POST', body: 'four' })).status).toBe(413);
  expect(log()).toContain(`listening at ${url} with simd kernels`);
  await expect.poll(log).toContain('BYTELANE_TOKN is not a setting, and is ignored; did you mean BYTELANE_TOKEN?');
  expect(log()).not.toContain('without a token');
});

test('warns when it listens beyond loopback without a token', async () => {
  await expect.poll((await serveCommand(['--host', '0.0.0.0'])).log).toContain('without a token');
});

test('warns of a feed whose item ends only with the connection, and of a budget below one message', async () => {
  const config = join(scratchFolder(), 'bytelane.yaml');
  writeFileSync(config, 'feeds: { wave: { source: "tcp://127.0.0.1:0", layout: "f32[]" } }');
  const { log } = await serveCommand(['--config', config, '--max-buffered', '1MiB']);
  await expect.poll(log).toContain('give it a framing');
  await expect.poll(log).toContain('max-buffered is below max-message');
});

test.each([
  ['BYTELANE_MAX_MESSAGE=lots bytelane serve --port 0', 'BYTELANE_MAX_MESSAGE must be bytes'],
  ['bytelane serve --port 0 --layouts nowhere', 'nowhere is none'],
  ['bytelane serve --port 0 --config nowhere.yaml', 'nowhere.yaml cannot be read'],
])('%s exits with 2', async (script, mention) => {
  expect(await shell(script)).toMatchObject({ status: 2, stderr: expect.stringContaining(mention) });
});

test('says that its port is taken', async () => {
  const { port } = await startServer();
  expect(await shell(`bytelane serve --port ${port}`)).toMatchObject({ status: 1, stderr: /already in use/ });
});

test('on SIGTERM stops being ready, finishes what is in flight, and exits with 0', async () => {
  const { child, url, ws, port, exited, log } = await serveCommand();
  const upload = await openConnection(port);
  await upload.write(`${requestHead('POST /v1/decode?layout=u8', { 'content-length': 2 })}a`);
  const probe = await openConnection(port);
  await probe.write('GET /readyz HTTP/1.1\r\n');
  await openConnection(port);
  const idle = await openSocket(`${ws}/v1/convert`);
  const busy = await openSocket(`${ws}/v1/decode?layout=${WORDY}&to=ndjson`);
  busy.socket.pause();
  busy.socket.send(Buffer.alloc(100_000));
  await expect.poll(() => metric(url, 'bytelane_received_bytes_total')).toBe(100_001);

  child.kill('SIGTERM');
  expect(await idle.closed).toBe(1001);
  await probe.write('Host: localhost\r\n\r\n');
  expect(await probe.closed).toMatch(/^HTTP\/1.1 503 .*shutting down/s);
  await upload.write('b');
  expect(await upload.closed).toMatch(/^HTTP\/1.1 200 .*\[97,98\]/s);
  busy.socket.resume();
  expect(await busy.closed).toBe(1001);
  expect(busy.messages.join('') === `${WORDY_ITEM}\n`.repeat(100_000)).toBe(true);
  expect(await exited).toBe(0);
  expect(log()).toContain('"stopped"');
});
