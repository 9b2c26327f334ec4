import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import { type AppOptions, createApp } from '../../src/server/index.js';
import { BYTELANE } from './cli.js';
import { type ServerProcess, spawnServer } from './server-process.js';

/** A server in this process, on a free port. The caller closes it. */
export async function listenApp(options: AppOptions = {}) {
  const app = createApp({ logLevel: 'silent', ...options });
  const url = await app.listen({ host: '127.0.0.1', port: 0 });
  const close = async () => {
    const closed = app.close();
    app.server.closeAllConnections();
    await closed;
  };
  return { app, url, ws: url.replace('http', 'ws'), port: Number(new URL(url).port), close };
}

/** A server in this process that lasts as long as the test. */
export async function startServer(options: AppOptions = {}) {
  const server = await listenApp(options);
  onTestFinished(server.close);
  return server;
}

/** `bytelane serve` on a free port, for as long as the test. */
export async function serveCommand(flags: string[] = [], { env = {} } = {}): Promise<ServerProcess> {
  const server = await spawnServer([...BYTELANE, 'serve', '--port', '0', ...flags], env);
  onTestFinished(() => void server.child.kill('SIGKILL'));
  return server;
}

/** A plain WebSocket that keeps what it is sent: text as strings, and binary messages as Buffers. */
export async function openSocket(url: string, ...rest: ConstructorParameters<typeof WebSocket>[1 | 2][]) {
  const socket = new WebSocket(url, ...(rest as []));
  const messages: (string | Buffer)[] = [];
  socket.on('message', (data: Buffer, isBinary) => messages.push(isBinary ? data : data.toString()));
  const closed = new Promise<number>((resolve) => socket.on('close', resolve));
  onTestFinished(() => socket.terminate());
  await once(socket, 'open');
  socket.on('error', () => {});
  return { socket, messages, closed };
}
