// Runs with a step too long for the main thread. `npm run soak` measures the stalls; these hold the answers.
import { once } from 'node:events';
import Fastify from 'fastify';
import { describe, expect, test } from 'vitest';
import { bytelane } from '../../src/server/index.js';
import { Runs } from '../../src/server/runs.js';
import { readSettings } from '../../src/server/settings.js';
import { openSocket, startServer } from '../support/server.js';
import { metric } from '../support/server-process.js';
import { buffered, post } from './samples.js';

const MiB = 2 ** 20;
const names = (count: number) => Array.from({ length: count }, (_, index) => `f${index}`);
const layoutOf = (count: number) => `${names(count).map((name) => `${name}:u8`)}`;
const WIDE = layoutOf(2000);
const BYTES = Buffer.from(names(2000).map((_, index) => index % 251));
const ROW = Object.fromEntries(names(2000).map((name, index) => [name, index % 251]));

test.each([
  ['a short layout', { layout: layoutOf(500) }, false],
  ['a built-in protocol', { protocol: 'gnss' }, false],
  ['many fields', { layout: WIDE }, true],
  ['a long text', { layout: `u8 /* ${'x'.repeat(100_000)} */` }, true],
  ['a long where', { layout: 'a:u8', where: `a>0${' '.repeat(5000)}` }, true],
  [
    'structs that double',
    {
      layout: `struct f0 { char c; }; ${names(12)
        .map((f, at) => `struct f${at + 1} { struct ${f} a, b; };`)
        .join(' ')}`,
    },
    true,
  ],
])('%s goes to the worker or not, each time alike', (_, options, isApart) => {
  const runs = new Runs(readSettings(), { isRequest: true });
  const started = [runs.start({ name: 'decode', options }), runs.start({ name: 'decode', options })];
  expect(started.map((run) => run.setUp !== undefined)).toEqual([isApart, isApart]);
  runs.close();
});

describe('with a large layout', () => {
  test.each(['', '&stream=true'])('HTTP%s decodes, encodes and counts', async (stream) => {
    const { url } = await startServer();
    const decoded = await post(`${url}/v1/decode?layout=${WIDE}${stream}`, Buffer.alloc(600 * BYTES.length, BYTES));
    expect(decoded.headers.get('content-type')).toMatch(/^application\/json/);
    expect(await decoded.json()).toEqual(new Array(600).fill(ROW));
    const encoded = await post(`${url}/v1/encode?layout=${WIDE}${stream}`, JSON.stringify([ROW]));
    expect(Buffer.from(await encoded.arrayBuffer())).toEqual(BYTES);
    expect(await metric(url, 'bytelane_items_total')).toBe(601);
    await expect.poll(() => buffered(url)).toBe(0);
  });

  test('faults keep their status and place', async () => {
    const { url } = await startServer();
    const cut = await post(`${url}/v1/decode?layout=${WIDE}`, BYTES.subarray(0, 1500));
    expect([cut.status, await cut.json()]).toMatchObject([422, { code: 'TRUNCATED', path: 'f1500', offset: 1500 }]);
    const wrong = await post(`${url}/v1/decode?layout=${WIDE},x:nothing`, BYTES);
    expect(await wrong.json()).toMatchObject({ code: 'BAD_LAYOUT', line: 1, column: WIDE.length + 4 });
  });

  test('a WebSocket keeps the messages that come while it is read', async () => {
    const { ws } = await startServer();
    const { socket, messages, closed } = await openSocket(`${ws}/v1/encode?layout=${WIDE}`);
    for (const text of [JSON.stringify([ROW]), JSON.stringify([ROW]), '']) socket.send(text);
    expect(await closed).toBe(1000);
    expect(messages).toEqual([BYTES, BYTES]);
  });

  test('a WebSocket is told of a fault in it without sending anything', async () => {
    const { messages, closed } = await openSocket(`${(await startServer()).ws}/v1/decode?layout=${WIDE},x:nothing`);
    expect(await closed).toBe(1008);
    expect(JSON.parse(messages[0] as string)).toMatchObject({ $error: { code: 'BAD_LAYOUT' } });
  });

  test('further ones are BUSY while those in use take too much memory, and small ones are not', async () => {
    const { url, ws } = await startServer({ maxBuffered: '8MiB', maxMessage: '1MiB' });
    const doubling = `type Tf0 = u8\n${names(15)
      .map((f, at) => `type Tf${at + 1} = { a: T${f}, b: T${f} }`)
      .join('\n')}`;
    const { socket } = await openSocket(`${ws}/v1/decode?layout=${encodeURIComponent(doubling)}`);
    socket.send(Buffer.alloc(2 ** 15));
    await once(socket, 'message');
    const status = async (layout: string) => (await post(`${url}/v1/decode?layout=${layout}`, BYTES)).status;
    expect([await status(WIDE), await status('u8')]).toEqual([503, 200]);
    socket.close();
    await expect.poll(() => status(WIDE)).toBe(200);
  }, 30_000);
});

test('a value too long for one step is begun again in the worker, and counted once', async () => {
  const { url } = await startServer();
  const lengths = Buffer.from([0, 0, 0, 1, 0xe9, 0, 0xa0, 0, 0]);
  const answer = await post(
    `${url}/v1/decode?layout=latin1[u32]`,
    Buffer.concat([lengths, Buffer.alloc(10 * MiB, 0xfc)]),
  );
  expect((await answer.text()) === `["é","${'ü'.repeat(10 * MiB)}"]\n`).toBe(true);
  expect(await metric(url, 'bytelane_items_total')).toBe(2);
  await expect.poll(() => buffered(url)).toBe(0);
});

test.each([1, 2000])("an explanation of %i fields passes a host's onSend hook", async (count) => {
  const app = Fastify().addHook('onSend', async (_request, reply) => void reply.header('x-seen', 'yes'));
  await app.register(bytelane);
  const answer = await app.inject(`/v1/explain?layout=${layoutOf(count)}`);
  expect([answer.json().size, answer.headers['x-seen']]).toEqual([count, 'yes']);
  expect((await app.inject(`/v1/explain?layout=${layoutOf(count)},x:nothing`)).json().code).toBe('BAD_LAYOUT');
  await app.close();
});
