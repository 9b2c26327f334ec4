import { type IncomingMessage, type Server, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { TLSSocket } from 'node:tls';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { type ServerOptions, WebSocketServer } from 'ws';
import { BytelaneError } from '../../errors.js';
import type { Service } from '../service.js';
import { Channel, DeferringWebSocket } from './channel.js';

/** The bytes that came after the headers of each WebSocket request. */
const heads = new WeakMap<IncomingMessage, Buffer>();
/** The path prefixes of the mounts on each server, which share one listener. */
const mounts = new WeakMap<Server, string[]>();

/** Whether the request asks for a WebSocket. */
export function isUpgrade(request: FastifyRequest): boolean {
  return heads.has(request.raw);
}

// Java's HttpClient and `curl --http2` offer h2c on ordinary requests, whose bodies Node then leaves unparsed.
function declineUpgrade(server: Server, request: IncomingMessage, socket: Socket, head: Buffer): void {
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
  response.shouldKeepAlive = false;
  response.once('finish', () => socket.destroySoon());
  app.routing(request, response);
}

function listen(app: FastifyInstance, service: Service): void {
  const { server } = app;
  const known = mounts.get(server);
  const prefixes = known ?? [];
  prefixes.push(`${app.prefix}/`);
  if (known) return;
  mounts.set(server, prefixes);
  server.prependListener('upgrade', (request: IncomingMessage, socket: Socket, head: Buffer) => {
    const alone = server.listenerCount('upgrade') === 1;
    if (request.method !== 'GET' || request.headers.upgrade?.toLowerCase() !== 'websocket') {
      if (alone) declineUpgrade(server, request, socket, head);
    } else if (alone || prefixes.some((prefix) => request.url?.startsWith(prefix))) {
      heads.set(request, head);
      const drop = (): void => void socket.destroy();
      // ws clears this timeout when it takes the socket.
      socket.on('error', drop).setTimeout(service.settings.timeout * 1000, drop);
      process.nextTick(route, app, request, socket);
    }
  });
}

type Opened = (channel: Channel) => void;
export type Upgrade = (request: FastifyRequest, reply: FastifyReply, opened: Opened) => void;

/**
 * Gives the function that turns a request into a WebSocket. Call that from a route's `preHandler`: a host's
 * @fastify/websocket wraps every handler, and would take the socket with its own limits.
 */
export function webSocketUpgrader(app: FastifyInstance, service: Service): Upgrade {
  listen(app, service);
  const options: ServerOptions & { closeTimeout: number } = {
    noServer: true,
    clientTracking: false,
    WebSocket: DeferringWebSocket,
    maxPayload: service.settings.maxMessage,
    closeTimeout: service.settings.timeout * 1000,
    // Never the protocol that carries the token.
    handleProtocols: (offered) => offered.has('bytelane') && 'bytelane',
  };
  const webSockets = new WebSocketServer(options);
  return (request, reply, opened) => {
    const head = heads.get(request.raw);
    if (!head) throw new BytelaneError('BAD_OPTION', 'GET opens a WebSocket here; send a body with POST');
    if (service.clients.stopping) throw new BytelaneError('BUSY', 'the server is shutting down; connect again');
    reply.hijack().code(400);
    webSockets.handleUpgrade(request.raw, request.raw.socket, head, (webSocket) => {
      reply.code(101);
      opened(new Channel(service, request, webSocket as DeferringWebSocket));
    });
  };
}
