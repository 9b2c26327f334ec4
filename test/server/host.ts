import Fastify, { type FastifyInstance } from 'fastify';
import { onTestFinished } from 'vitest';
import { openSocket } from '../support/server.js';

/** Somebody's own app, with a route and an error handler that are easy to tell from the plugin's. */
export async function startHost(build: (host: FastifyInstance) => unknown, options: object = {}) {
  const host = Fastify({ forceCloseConnections: true, ...options });
  host.setErrorHandler((error: Error & { statusCode?: number }, _request, reply) =>
    reply.code(error.statusCode === 429 ? 429 : 418).send({ host: error.message }),
  );
  host.post('/echo', (request) => request.body);
  await build(host);
  const url = await host.listen({ host: '127.0.0.1', port: 0 });
  onTestFinished(() => host.close());
  return { host, url, ws: url.replace('http', 'ws'), port: Number(new URL(url).port) };
}

export async function decodeOverSocket(address: string, bytes: Buffer, headers = {}) {
  const { socket, messages, closed } = await openSocket(`${address}/v1/decode?layout=u8`, { headers });
  socket.send(bytes);
  socket.send('');
  return [await closed, ...messages.map((message) => JSON.parse(String(message)))];
}
