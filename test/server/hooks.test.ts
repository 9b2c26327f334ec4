import { once } from 'node:events';
import { PassThrough, Transform } from 'node:stream';
import { gzipSync } from 'node:zlib';
import compress from '@fastify/compress';
import rateLimit from '@fastify/rate-limit';
import websocket from '@fastify/websocket';
import type { FastifyInstance } from 'fastify';
import { describe, expect, onTestFinished, test } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import { bytelane } from '../../src/server/index.js';
import { openConnection } from '../support/connection.js';
import { openSocket } from '../support/server.js';
import { requestHead, UPGRADE } from '../support/wire.js';
import { decodeOverSocket, startHost } from './host.js';
import { hex, post, words } from './samples.js';

const feeds = { imu: { layout: 'u8' } };

const NEIGHBOURS: [string, (host: FastifyInstance) => unknown][] = [
  ['alone', () => {}],
  ['beside @fastify/websocket', (host) => host.register(websocket)],
];

describe.each(NEIGHBOURS)('a WebSocket, %s,', (_, addNeighbour) => {
  const isStranger = (request) => request.headers['x-key'] !== 'yes';
  const check = async (request, reply) => (isStranger(request) ? reply.code(401).send('no') : undefined);
  const appending = (hook: string) => (route) => {
    route[hook] = [route[hook] ?? [], check].flat();
  };
  const wrapping = (route) => {
    const { handler } = route;
    route.handler = async function (request, reply) {
      await Promise.resolve();
      return isStranger(request) ? reply.code(401).send('no') : handler.call(this, request, reply);
    };
  };

  test.each([
    ['onRequest', appending('onRequest')],
    ['preValidation', appending('preValidation')],
    ['preHandler', appending('preHandler')],
    ['wrapped handler', wrapping],
  ])('opens only after the %s that onRoute adds', async (_, onRoute) => {
    const { url, ws, port } = await startHost(async (host) => {
      await addNeighbour(host);
      await host.addHook('onRoute', onRoute).register(bytelane, { feeds });
    });
    expect((await post(`${url}/v1/convert`, 'a')).status).toBe(401);
    for (const path of ['decode?layout=u8', 'encode?layout=u8', 'convert', 'feeds/imu']) {
      const { write, closed } = await openConnection(port);
      await write(requestHead(`GET /v1/${path}`, UPGRADE));
      expect(await closed).toMatch(/^HTTP\/1.1 401 .*no$/s);
    }
    expect(await decodeOverSocket(ws, hex('07'), { 'x-key': 'yes' })).toEqual([1000, [7]]);
  });

  test('counts for @fastify/rate-limit, and has the headers of the hooks on its 101', async () => {
    const { ws } = await startHost(async (host) => {
      await addNeighbour(host);
      await host.register(rateLimit, { max: 1, hook: 'preHandler' });
      host.addHook('onRequest', async (_request, reply) => void reply.header('set-cookie', ['a=1', 'b=2']));
      await host.register(bytelane);
    });
    const socket = new WebSocket(`${ws}/v1/convert`);
    const [[{ headers }]] = await Promise.all([once(socket, 'upgrade'), once(socket, 'open')]);
    socket.terminate();
    expect(headers).toMatchObject({ 'x-ratelimit-limit': '1', 'set-cookie': ['a=1', 'b=2'], connection: 'Upgrade' });
    await expect(openSocket(`${ws}/v1/convert`)).rejects.toThrow('429');
  });

  test('is refused if a hook has set a header that would split the 101', async () => {
    const { port } = await startHost(async (host) => {
      await addNeighbour(host);
      host.addHook('preHandler', async (_request, reply) => void reply.header('x-name', 'a\r\nx-other: b'));
      await host.register(bytelane);
    });
    const { write, closed } = await openConnection(port);
    await write(requestHead('GET /v1/convert', UPGRADE));
    expect(await closed).not.toMatch(/^HTTP\/1.1 101|^x-other/m);
  });

  test('opens under a prefix with a parameter, and through rewriteUrl', async () => {
    const rewriteUrl = ({ url }) => url.replace('/old/', '/t/old/');
    const { ws } = await startHost(
      async (host) => {
        await addNeighbour(host);
        await host.register(bytelane, { prefix: '/t/:tenant' });
      },
      { rewriteUrl },
    );
    expect(await decodeOverSocket(`${ws}/t/acme`, hex('07'))).toEqual([1000, [7]]);
    expect(await decodeOverSocket(`${ws}/old`, hex('08'))).toEqual([1000, [8]]);
  });
});

test("leaves a host's own upgrade listener its paths", async () => {
  const own = new WebSocketServer({ noServer: true });
  const { ws } = await startHost((host) => {
    host.server.on('upgrade', (request, socket, head) => {
      if (request.url === '/t/acme/chat') own.handleUpgrade(request, socket, head, (peer) => peer.send('hello'));
    });
    host.register(bytelane, { prefix: '/t/:tenant' });
  });
  expect(await decodeOverSocket(`${ws}/t/acme`, hex('07'))).toEqual([1000, [7]]);
  const { messages } = await openSocket(`${ws}/t/acme/chat`);
  await expect.poll(() => messages).toEqual(['hello']);
});

test("declines h2c for the host's routes too, wherever the body is cut", async () => {
  const { port } = await startHost((host) => host.register(bytelane));
  const { write, text } = await openConnection(port);
  const offer = { connection: 'Upgrade, HTTP2-Settings', upgrade: 'h2c', 'http2-settings': '' };
  for (const [path, body] of [
    ['/echo', 'first'],
    ['/v1/convert', 'second'],
    ['/echo', 'x'.repeat(200_000)],
  ]) {
    await write(requestHead(`POST ${path}`, { ...offer, 'content-type': 'text/plain', 'content-length': body.length }));
    await write(body);
    await expect.poll(() => text().endsWith(`\r\n\r\n${body}`)).toBe(true);
  }
});

test.each(['onRequest', 'preHandler'] as const)("keeps the Vary and request id of a host's %s", async (hook) => {
  const { url } = await startHost((host) => {
    host.addHook(hook as 'onRequest', async (_request, reply) => {
      reply.header('vary', 'Cookie').header('x-request-id', 'from-host');
    });
    host.register(bytelane, { origins: '*' });
  });
  const { headers } = await post(`${url}/v1/decode?layout=u8`, 'a', { origin: 'https://example.net' });
  expect(headers.get('vary')?.split(', ').sort()).toEqual(['Accept', 'Cookie', 'Origin']);
  expect(headers.get('x-request-id')).toBe('from-host');
});

describe('with @fastify/compress', () => {
  const start = () =>
    startHost(async (host) => {
      await host.register(compress);
      await host.register(bytelane, { prefix: '/bl', maxMessage: 100_000, timeout: 5 });
    });
  const gzip = { 'content-encoding': 'gzip' };

  test.each(['', '&stream=true'])('a gzip body is unpacked once%s', async (query) => {
    const { url } = await start();
    const { values, bytes } = words(40_000);
    expect(gzipSync(bytes).length).toBeGreaterThan(20_000);
    const answer = await post(`${url}/bl/v1/decode?layout=u16${query}`, gzipSync(bytes), gzip);
    expect(await answer.json()).toEqual(values);
  });

  test('the limit counts the unpacked bytes', async () => {
    const { url } = await start();
    expect((await post(`${url}/bl/v1/convert`, gzipSync(Buffer.alloc(100_001)), gzip)).status).toBe(413);
  });

  test.each(['/bl/openapi.json', '/bl/docs/static/swagger-ui.css'])('%s is compressed', async (path) => {
    const { url } = await start();
    const packed = await fetch(url + path, { headers: { 'accept-encoding': 'gzip' } });
    const plain = await fetch(url + path, { headers: { 'accept-encoding': 'identity' } });
    expect([packed, plain].map(({ headers }) => headers.get('content-encoding'))).toEqual(['gzip', null]);
    expect(await packed.text()).toBe(await plain.text());
  });
});

describe("a host's preParsing stream", () => {
  const start = (make: () => Transform) =>
    startHost((host) => {
      host.addHook('preParsing', async (_request, _reply, payload) => payload.pipe(make()));
      host.register(bytelane);
    });

  test('is what a job reads', async () => {
    const twice = () => new Transform({ transform: (chunk, _, done) => done(null, Buffer.concat([chunk, chunk])) });
    expect(await (await post(`${(await start(twice)).url}/v1/convert`, 'a')).text()).toBe('aa');
  });

  test('leaves gzip to the job', async () => {
    const { url } = await start(() => new PassThrough());
    expect(await (await post(`${url}/v1/convert`, gzipSync('abc'), { 'content-encoding': 'gzip' })).text()).toBe('abc');
  });

  test('can refuse the body at its end', async () => {
    const { url } = await start(() => new PassThrough({ flush: (done) => done(new Error('wrong signature')) }));
    const answer = await post(`${url}/v1/convert`, 'a');
    expect(await answer.json()).toMatchObject({ status: 422, detail: expect.stringContaining('wrong signature') });
  });
});

test("answers 405 on its own paths, and leaves the host's routes and 404 alone", async () => {
  const { url } = await startHost(async (host) => {
    await host.register(bytelane);
    host.delete('/v1/feeds/:id', () => 'mine').setNotFoundHandler((_request, reply) => reply.code(404).send('lost'));
  });
  const refused = await fetch(`${url}/v1/decode`, { method: 'PUT' });
  expect([refused.status, refused.headers.get('allow')]).toEqual([405, 'GET, HEAD, POST']);
  expect(await (await fetch(`${url}/v1/feeds/a`, { method: 'DELETE' })).text()).toBe('mine');
  expect(await (await fetch(`${url}/v1/other`)).text()).toBe('lost');
});

test("runs the host's onSend and onResponse hooks for what is not a job", async () => {
  const finished: string[] = [];
  const { url } = await startHost((host) => {
    host.addHook('onSend', async (_request, _reply, payload) => `{"data":${payload}}`);
    host.addHook('onResponse', async (request) => void finished.push(request.url));
    host.register(bytelane);
  });
  onTestFinished(() => expect(finished).toEqual(['/v1/feeds']));
  expect(await (await fetch(`${url}/v1/feeds`)).json()).toEqual({ data: [] });
});
