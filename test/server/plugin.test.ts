import websocket from '@fastify/websocket';
import Fastify from 'fastify';
import { expect, onTestFinished, test } from 'vitest';
import { bytelane } from '../../src/server/index.js';
import { openSocket } from '../support/server.js';
import { decodeOverSocket, startHost } from './host.js';
import { hex, post } from './samples.js';

test("leaves the host's paths, parsers and error handler alone", async () => {
  const { url, ws } = await startHost(async (host) => {
    await host.register(bytelane);
    host.get('/healthz', () => 'mine');
    host.post('/v1/mine', (request) => request.body);
  });
  const json = { 'content-type': 'application/json' };
  expect(await (await post(`${url}/v1/decode?layout=u8`, '{', json)).json()).toEqual([123]);
  expect(await decodeOverSocket(ws, hex('01'))).toEqual([1000, [1]]);
  expect(await (await post(`${url}/v1/mine`, '{"a":1}', json)).json()).toEqual({ a: 1 });
  expect((await post(`${url}/echo`, '{', json)).status).toBe(418);
  expect(await (await fetch(`${url}/healthz`)).text()).toBe('mine');
});

test('mounts twice, each with its own prefix, settings and pages', async () => {
  const { url, ws } = await startHost((host) =>
    host.register(bytelane, { prefix: '/open' }).register(bytelane, { prefix: '/locked', token: 'secret' }),
  );
  expect(await decodeOverSocket(`${ws}/open`, hex('01'))).toEqual([1000, [1]]);
  await expect(openSocket(`${ws}/locked/v1/convert`)).rejects.toThrow('401');
  expect((await post(`${url}/echo`, 'a')).status).toBe(200);
  expect(await (await fetch(`${url}/open/openapi.json`)).json()).toMatchObject({ servers: [{ url: '/open' }] });
  const script = /script src="([^"]+)"/.exec(await (await fetch(`${url}/open/docs`)).text())?.[1];
  expect((await fetch(url + script)).status).toBe(200);
});

test("runs the host's hooks, for WebSockets too", async () => {
  const { url, ws } = await startHost((host) => {
    host.addHook('preHandler', async (request, reply) => {
      reply.header('x-host', 'seen');
      if (request.url.includes('encode')) throw new Error('no encoding');
    });
    host.register(bytelane);
  });
  expect((await post(`${url}/v1/convert`, 'a')).headers.get('x-host')).toBe('seen');
  expect(await (await post(`${url}/v1/encode?layout=u8`, '[]')).json()).toEqual({ host: 'no encoding' });
  await expect(openSocket(`${ws}/v1/encode?layout=u8`)).rejects.toThrow('418');
});

test.each(['before', 'after'])(
  "shares the server with the host's @fastify/websocket, registered %s it",
  async (when) => {
    const { ws } = await startHost(async (host) => {
      if (when === 'after') await host.register(bytelane, { prefix: '/bl', maxMessage: 4 });
      await host.register(websocket, { options: { maxPayload: 2 } });
      if (when === 'before') await host.register(bytelane, { prefix: '/bl', maxMessage: 4 });
      host.get('/chat', { websocket: true }, (socket) => socket.send('hello'));
    });
    expect(await decodeOverSocket(`${ws}/bl`, hex('01020304'))).toEqual([1000, [1, 2, 3, 4]]);
    expect(await decodeOverSocket(`${ws}/bl`, hex('0102030405'))).toMatchObject([
      1009,
      { $error: { code: 'TOO_LARGE' } },
    ]);
    const { messages } = await openSocket(`${ws}/chat`);
    await expect.poll(() => messages).toEqual(['hello']);
  },
);

test('closes its WebSockets with the host', async () => {
  const { host, ws } = await startHost((app) => app.register(bytelane));
  const { closed } = await openSocket(`${ws}/v1/convert`);
  await host.close();
  expect(await closed).toBe(1001);
});

test('answers inject, with no socket', async () => {
  const host = Fastify().register(bytelane, { maxConnections: 1 });
  onTestFinished(() => host.close());
  const ask = (layout: string) =>
    host.inject({ method: 'POST', url: `/v1/decode?layout=${layout}`, body: hex('0102') });
  expect((await ask('u16')).json()).toEqual([258]);
  expect((await ask('u32')).json()).toMatchObject({ code: 'TRUNCATED' });
  expect((await ask('u33')).json()).toMatchObject({ code: 'BAD_LAYOUT' });
});

test('refuses a setting that it does not know', async () => {
  await expect(Fastify().register(bytelane, { tokn: 'a' } as object)).rejects.toThrow('the nearest is token');
});
