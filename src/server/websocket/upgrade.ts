import { type IncomingMessage, validateHeaderName, validateHeaderValue } from 'node:http';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { type ServerOptions, WebSocketServer } from 'ws';
import { BytelaneError } from '../../errors.js';
import type { Service } from '../service.js';
import { Channel, DeferringWebSocket } from './channel.js';
import { listenForUpgrades, upgradeHead } from './listener.js';

/** The handshake sets these itself, or has no body for them to describe. */
const NOT_ON_101 = /^(?:connection|upgrade|transfer-encoding|content-(?:length|type)|sec-websocket-.*)$/;

/** Whether the request asks for a WebSocket. */
export function isUpgrade(request: FastifyRequest): boolean {
  return upgradeHead(request.raw) !== undefined;
}

/** The headers that hooks have set. ws writes them as they are, so they are checked as Node would. */
function headerLines(reply: FastifyReply): string[] {
  return Object.entries(reply.getHeaders()).flatMap(([name, values = []]) => {
    if (NOT_ON_101.test(name)) return [];
    validateHeaderName(name);
    return [values].flat().map((value) => {
      validateHeaderValue(name, String(value));
      return `${name}: ${value}`;
    });
  });
}

/**
 * A host's @fastify/websocket wraps every handler, and takes the socket of any request that it has marked with it. It
 * has no option against that, so the mark is hidden until the answer ends, when its `onResponse` hook needs it.
 */
function hideSocket({ raw }: FastifyRequest, reply: FastifyReply): void {
  for (const mark of Object.getOwnPropertySymbols(raw)) {
    if (Reflect.get(raw, mark) !== raw.socket) continue;
    Reflect.set(raw, mark, undefined);
    reply.raw.prependOnceListener('finish', () => Reflect.set(raw, mark, raw.socket));
  }
}

/** What `opened` throws is told to the client over the WebSocket. */
export type Upgrade = (request: FastifyRequest, reply: FastifyReply, opened: (channel: Channel) => void) => void;

/** Gives the function that turns a request into a WebSocket. Call that from a handler, which comes after all hooks. */
export function webSocketUpgrader(app: FastifyInstance, service: Service): Upgrade {
  listenForUpgrades(app, service.settings.timeout);
  app.addHook('preHandler', (request, reply, done) => {
    if (isUpgrade(request)) hideSocket(request, reply);
    done();
  });

  const options: ServerOptions & { closeTimeout: number } = {
    noServer: true,
    clientTracking: false,
    WebSocket: DeferringWebSocket,
    maxPayload: service.settings.maxMessage,
    closeTimeout: service.settings.timeout * 1000,
    // Never the protocol that carries the token.
    handleProtocols: (offered) => offered.has('bytelane') && 'bytelane',
  };
  const replies = new WeakMap<IncomingMessage, FastifyReply>();
  // `handleUpgrade` calls both listeners before it writes or returns, so what they throw reaches the error handler.
  const webSockets = new WebSocketServer(options)
    .on('headers', (lines, request) => lines.push(...headerLines(replies.get(request) as FastifyReply)))
    .on('wsClientError', ({ message }, _socket, request) => {
      replies.get(request)?.header('sec-websocket-version', '13');
      throw new BytelaneError('BAD_OPTION', `the WebSocket handshake is wrong: ${message}`);
    });

  return (request, reply, opened) => {
    const head = upgradeHead(request.raw);
    if (!head) throw new BytelaneError('BAD_OPTION', 'GET opens a WebSocket here; send a body with POST');
    if (service.clients.stopping) throw new BytelaneError('BUSY', 'the server is shutting down; connect again');
    replies.set(request.raw, reply);
    webSockets.handleUpgrade(request.raw, request.raw.socket, head, (webSocket) => {
      reply.code(101);
      const channel = new Channel(service, request, webSocket as DeferringWebSocket);
      try {
        opened(channel);
      } catch (error) {
        channel.fail(error);
      }
    });
    reply.hijack();
  };
}
