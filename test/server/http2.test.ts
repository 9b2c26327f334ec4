import { once } from 'node:events';
import { connect, constants } from 'node:http2';
import { expect, onTestFinished, test } from 'vitest';
import { bytelane, type PluginOptions } from '../../src/server/index.js';
import { startHost } from './host.js';
import { hex, WORDY } from './samples.js';

async function start(options: PluginOptions = {}) {
  const { url } = await startHost((host) => host.register(bytelane, { pages: true, ...options }), { http2: true });
  const openSession = () => {
    const session = connect(url);
    onTestFinished(() => session.destroy());
    return (line: string) => {
      const [method, path] = line.split(' ');
      const stream = session.request({ ':method': method, ':path': path }).on('error', () => {});
      const answer = { status: 0, text: '', code: -1 };
      stream.on('response', (headers) => Object.assign(answer, { status: headers[':status'] }));
      stream.on('data', (chunk) => Object.assign(answer, { text: answer.text + chunk }));
      const closed = new Promise<typeof answer>((resolve) => {
        stream.on('close', () => resolve({ ...answer, code: stream.rstCode }));
      });
      return { stream, closed, answer };
    };
  };
  return { ask: openSession(), openSession };
}

test('answers a job, a fault and a list', async () => {
  const { ask } = await start();
  const send = (line: string, body?: Buffer) => {
    const { stream, closed } = ask(line);
    stream.end(body);
    return closed;
  };
  expect(await send('POST /v1/decode?layout=u16', hex('0102'))).toEqual({ status: 200, text: '[258]\n', code: 0 });
  expect(await send('POST /v1/decode?layout=u32', hex('0102'))).toMatchObject({ status: 422, code: 0 });
  expect(await send('GET /v1/feeds')).toEqual({ status: 200, text: '[]', code: 0 });
});

test.each([
  ['has ended', 'end'],
  ['goes on', 'write'],
] as const)('a broken-off answer ends with an error code, where the body %s', async (_, send) => {
  const { stream, closed } = (await start()).ask('POST /v1/decode?layout=a:u8=7&stream=true&to=csv');
  stream[send](hex('07 08'));
  expect(await closed).toEqual({ status: 200, text: 'a\n7\n', code: constants.NGHTTP2_INTERNAL_ERROR });
});

test('a stream that is not read is reset, and its connection lives on', async () => {
  const { ask } = await start({ timeout: 0.2 });
  const { stream } = ask(`POST /v1/decode?layout=${WORDY}`);
  stream.pause().end(Buffer.alloc(10_000));
  await expect.poll(() => stream.rstCode, { timeout: 5000 }).toBe(constants.NGHTTP2_INTERNAL_ERROR);
  expect((await ask('GET /healthz').closed).status).toBe(200);
});

test('a body that stalls gets 408, and then its stream is closed', async () => {
  const { stream, closed } = (await start({ timeout: 0.2 })).ask('POST /v1/convert');
  stream.write('a');
  expect(await closed).toMatchObject({ status: 408, text: expect.stringContaining('TIMEOUT'), code: 0 });
});

test('an answer ends after count, though the body does not', async () => {
  const { stream, answer } = (await start()).ask('POST /v1/decode?layout=u8&stream=true&count=1&to=ndjson');
  stream.write(hex('07 08'));
  await once(stream, 'end');
  expect(answer.text).toBe('7\n');
});

test('a body that is cancelled publishes nothing', async () => {
  const { ask } = await start({ feeds: { imu: { layout: 'u8' } } });
  const { stream, closed } = ask('POST /v1/feeds/imu');
  await new Promise((resolve) => stream.write('abc', resolve));
  await ask('GET /healthz').closed;
  stream.destroy();
  await closed;
  expect(JSON.parse((await ask('GET /v1/feeds').closed).text)).toMatchObject([{ items: 0 }]);
});

test('counts connections, not their streams', async () => {
  const { ask, openSession } = await start({ maxConnections: 1 });
  const streams = Array.from({ length: 5 }, () => ask('POST /v1/convert?stream=true'));
  for (const { stream } of streams) stream.write('a');
  await expect.poll(() => streams.map(({ answer }) => answer.status)).toEqual(Array(5).fill(200));
  expect((await ask('GET /metrics').closed).text).toContain('\nbytelane_connections 1\n');
  expect((await openSession()('GET /v1/feeds').closed).status).toBe(503);
});
