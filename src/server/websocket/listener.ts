import { type IncomingMessage, type Server, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { TLSSocket } from 'node:tls';
import type { FastifyInstance } from 'fastify';

/** Node 22.21 and later ask this before they give up parsing a connection. It is an option of `createServer`. */
type Negotiating = Server & { shouldUpgradeCallback?: (request: IncomingMessage) => boolean };

/** The bytes that came after the headers of each WebSocket request. */
const heads = new WeakMap<IncomingMessage, Buffer>();
/** The path prefixes of the mounts on each server, which share one listener. */
const mounts = new WeakMap<Server, string[][]>();

/** What followed the request's headers, if it asks for a WebSocket. */
export function upgradeHead(request: IncomingMessage): Buffer | undefined {
  return heads.get(request);
}

function asksForWebSocket({ method, headers }: IncomingMessage): boolean {
  const hasBody = headers['transfer-encoding'] !== undefined || Number(headers['content-length']) > 0;
  return method === 'GET' && !hasBody && headers.upgrade?.toLowerCase() === 'websocket';
}

/** A segment with a parameter, as in `/t/:tenant`, stands for any. */
function isUnder(prefix: readonly string[], url = ''): boolean {
  const segments = url.split('/', prefix.length);
  return prefix.every((segment, index) => segment === segments[index] || segment.includes(':'));
}

/** Where Node cannot be asked, it has left the body unparsed, so the request is given to it again without the offer. */
function replayWithoutOffer(server: Server, request: IncomingMessage, socket: Socket, head: Buffer): void {
  const { method, url, httpVersion, rawHeaders } = request;
  let text = `${method} ${url} HTTP/${httpVersion}\r\n`;
  for (let at = 0; at < rawHeaders.length; at += 2) {
    if (rawHeaders[at].toLowerCase() !== 'upgrade') text += `${rawHeaders[at]}: ${rawHeaders[at + 1]}\r\n`;
  }
  socket.unshift(Buffer.concat([Buffer.from(`${text}\r\n`, 'latin1'), head]));
  server.emit(socket instanceof TLSSocket ? 'secureConnection' : 'connection', socket);
}

/** Sends the request through the router, so that hooks can refuse it with an ordinary answer. */
function route(app: FastifyInstance, request: IncomingMessage, socket: Socket): void {
  const response = new ServerResponse(request);
  try {
    response.assignSocket(socket);
  } catch {
    // The host's own listener, such as @fastify/websocket, has routed it already.
    return;
  }
  response.setHeader('connection', 'close').once('finish', () => socket.destroySoon());
  app.routing(request, response);
}

/**
 * Routes the WebSocket requests for this scope. Other offers to upgrade are declined: Java's HttpClient and
 * `curl --http2` make one on ordinary requests. What may be meant for another listener of the host is left to it.
 */
export function listenForUpgrades(app: FastifyInstance, timeout: number): void {
  const server: Negotiating = app.server;
  const known = mounts.get(server);
  const prefixes = known ?? [];
  prefixes.push(app.prefix.split('/'));
  if (known) return;
  mounts.set(server, prefixes);

  const isAlone = (): boolean => server.listenerCount('upgrade') === 1;
  const isOurs = ({ url }: IncomingMessage): boolean => isAlone() || prefixes.some((prefix) => isUnder(prefix, url));
  const shouldUpgrade = server.shouldUpgradeCallback?.bind(server);
  if (shouldUpgrade) {
    server.shouldUpgradeCallback = (request: IncomingMessage): boolean =>
      (asksForWebSocket(request) || !isOurs(request)) && shouldUpgrade(request);
  }
  server.prependListener('upgrade', (request: IncomingMessage, socket: Socket, head: Buffer) => {
    if (!asksForWebSocket(request)) {
      if (isAlone()) replayWithoutOffer(server, request, socket, head);
      return;
    }
    heads.set(request, head);
    if (!isOurs(request)) return;
    const drop = (): void => void socket.destroy();
    // ws clears this timeout when it takes the socket.
    socket.on('error', drop).setTimeout(timeout * 1000, drop);
    process.nextTick(route, app, request, socket);
  });
}
