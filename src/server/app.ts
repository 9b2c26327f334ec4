import { randomBytes } from 'node:crypto';
import { type IncomingMessage, STATUS_CODES } from 'node:http';
import { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import Fastify, { type FastifyInstance, type FastifyReply, type FastifyRequest, LogController } from 'fastify';
import { collectDefaultMetrics } from 'prom-client';
import { BytelaneError } from '../errors.js';
import { awaitingContinue } from './http/body.js';
import { Exchange } from './http/exchange.js';
import { ArrivingHeads } from './http/heads.js';
import { MAX_HEADERS } from './http/limits.js';
import { mount } from './mount.js';
import { notFound } from './not-found.js';
import type { ServiceOptions } from './plugin.js';
import { failureOf, HttpFault, PROBLEM_TYPE } from './problems.js';
import { Service } from './service.js';
import { readSettings } from './settings.js';

/** Longer than a proxy keeps idle connections, so that the proxy is the one to close them. */
const KEEP_ALIVE = 75_000;
/** Connections beyond the limit that are still accepted, to be told BUSY or to probe. */
const SPARE_CONNECTIONS = 256;

export interface AppOptions extends ServiceOptions {
  /** Default: `info`. */
  readonly logLevel?: string;
  /** Where the log's JSON lines go. Default: standard output. */
  readonly logStream?: { write(line: string): void };
  /** Milliseconds for which `close` keeps answering with /readyz failing, so that proxies can move on. Default: 0. */
  readonly closeDelay?: number;
}

/** Keeps the id that a proxy or caller gave, if it is safe to log. */
function requestIds(): (request: IncomingMessage) => string {
  const instance = randomBytes(4).toString('hex');
  let count = 0;
  return ({ headers }) => {
    const given = headers['x-request-id'];
    return typeof given === 'string' && /^[\w.:-]{1,64}$/.test(given) ? given : `${instance}-${++count}`;
  };
}

function malformed({ code }: NodeJS.ErrnoException, timeout: number): BytelaneError {
  if (code === 'ERR_HTTP_REQUEST_TIMEOUT') return new BytelaneError('TIMEOUT', `the headers took over ${timeout} s`);
  if (code !== 'HPE_HEADER_OVERFLOW') return new BytelaneError('BAD_OPTION', `the request is not valid HTTP (${code})`);
  const advice = 'send long layouts as the fields of a form';
  return new HttpFault('headers-too-large', `the URL and headers are over ${MAX_HEADERS} bytes; ${advice}`);
}

/** Answers what never became a request. */
function refuseConnection(service: Service, heads: ArrivingHeads, error: BytelaneError, socket: Socket): void {
  if (socket.writable) service.metrics.errors.inc({ code: error.code });
  if (socket.writable && !heads.isAnswering(socket)) {
    const body = JSON.stringify(failureOf(error));
    const headers = `Content-Type: ${PROBLEM_TYPE}\r\nContent-Length: ${Buffer.byteLength(body)}\r\nConnection: close`;
    socket.end(`HTTP/1.1 ${error.status} ${STATUS_CODES[error.status]}\r\n${headers}\r\n\r\n${body}`);
    // A reset could overtake the answer, so a client that is still sending has a moment to stop.
    setTimeout(() => socket.destroy(), 1000).unref();
  } else if (!socket.writableEnded) socket.destroy();
}

/** Errors of Fastify's own that blame the request, such as a malformed URL, get the same body as all others. */
function answerOther(service: Service, error: unknown, request: FastifyRequest, reply: FastifyReply): void {
  const { statusCode = 500, message } = error as { statusCode?: number; message: string };
  const known = statusCode < 500 ? new BytelaneError('BAD_OPTION', message.slice(0, 200)) : error;
  void new Exchange(service, request, reply).fail(known);
}

function closeGracefully(app: FastifyInstance, { clients }: Service, closeDelay: number): void {
  app.addHook('preClose', async () => {
    clients.stop(() => app.server.closeAllConnections());
    await sleep(closeDelay);
    // Node closes only the connections that are idle at this moment, and not those that have never spoken.
    const sweep = setInterval(() => {
      app.server.closeIdleConnections();
      for (const socket of clients.sockets) if (socket instanceof Socket && socket.bytesRead === 0) socket.destroy();
    }, 20).unref();
    app.server.once('close', () => clearInterval(sweep));
  });
}

/** The whole service as a Fastify app that is not yet listening. */
export function createApp({ logStream, closeDelay = 0, ...values }: AppOptions = {}): FastifyInstance {
  const service = new Service(readSettings({ values }));
  const { timeout, logLevel, maxConnections } = service.settings;
  const app: FastifyInstance = Fastify({
    logger: logLevel !== 'silent' && { level: logLevel, stream: logStream },
    logController: new LogController({ disableRequestLogging: true }),
    genReqId: requestIds(),
    keepAliveTimeout: KEEP_ALIVE,
    return503OnClosing: false,
    http: {
      maxHeaderSize: MAX_HEADERS,
      requestTimeout: 0,
      headersTimeout: Math.round(timeout * 1000),
      connectionsCheckingInterval: Math.min(1000, Math.round(timeout * 250)),
    },
    clientErrorHandler: (error, socket) => refuseConnection(service, heads, malformed(error, timeout), socket),
    frameworkErrors: (error, request, reply) => answerOther(service, error, request, reply),
  });

  const heads: ArrivingHeads = new ArrivingHeads(app, service, (socket) => {
    // Paused, so that no more of the head is collected while the client hears why.
    refuseConnection(service, heads, service.budget.refusal(), socket.pause());
  });
  app.server.maxConnections = maxConnections + SPARE_CONNECTIONS;
  app.server.on('connection', (socket) => service.clients.admit(socket));
  app.server.on('checkContinue', (request, response) => {
    awaitingContinue.add(response);
    app.server.emit('request', request, response);
  });
  collectDefaultMetrics({ register: service.metrics.registry });

  closeGracefully(app, service, closeDelay);
  app.setErrorHandler((error, request, reply) => answerOther(service, error, request, reply));
  app.register(async (scope) => {
    mount(scope, service, { pages: true, requestLevel: 'info' });
    scope.setNotFoundHandler(notFound);
  });
  return app;
}
