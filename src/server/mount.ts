import { Http2ServerRequest } from 'node:http2';
import { performance } from 'node:perf_hooks';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { BytelaneError } from '../errors.js';
import { Access } from './access.js';
import { addApi } from './api.js';
import { leaveBodiesUnread } from './http/body.js';
import { Exchange } from './http/exchange.js';
import { closeAfter } from './http/headers.js';
import { budgetHead } from './http/heads.js';
import { budgetReplies, PROBE } from './http/replies.js';
import { refusingOtherMethods } from './not-found.js';
import { addOpenApi } from './openapi.js';
import type { Service } from './service.js';
import { UNLISTED } from './unlisted.js';
import { addWorkbench } from './workbench.js';

const SWITCHING_PROTOCOLS = 101;
const CLIENT_LEFT = 499;

export interface Mounting {
  /** Whether to add the paths beside /v1. */
  readonly pages: boolean;
  /** The level of each request's log line. */
  readonly requestLevel: 'info' | 'debug';
}

/** Counts and logs the request when it ends. The line has the route but not the query, which may hold data. */
function observe(service: Service, request: FastifyRequest, { raw }: FastifyReply, level: 'info' | 'debug'): void {
  const started = performance.now();
  raw.on('close', () => {
    const ms = performance.now() - started;
    const route = request.routeOptions.url ?? 'none';
    const status = raw.headersSent || raw.statusCode !== 200 ? raw.statusCode : CLIENT_LEFT;
    service.metrics.requests.inc({ route, status });
    if (status !== SWITCHING_PROTOCOLS) service.metrics.latency.observe({ route }, ms / 1000);
    const code = service.failures.get(request);
    const line = { method: request.method, route, status, code, ms: Math.round(ms * 10) / 10 };
    request.log[code === undefined && PROBE.test(route) ? 'debug' : level](line, 'request');
  });
}

function addProbes(app: FastifyInstance, service: Service, access: Access): void {
  app.get('/healthz', UNLISTED, () => ({ status: 'ok' }));
  app.get('/readyz', UNLISTED, () => {
    const reasons = service.readiness.flatMap((reason) => reason() ?? []);
    if (reasons.length > 0) throw new BytelaneError('BUSY', reasons.join('; '));
    return { status: 'ready' };
  });
  app.get('/metrics', UNLISTED, (request, reply) => {
    access.checkOrigin(request, reply);
    access.checkToken(request);
    reply.type(service.metrics.registry.contentType);
    return service.metrics.registry.metrics();
  });
}

function guard(service: Service, access: Access, request: FastifyRequest, reply: FastifyReply): void {
  access.checkOrigin(request, reply);
  if (request.method !== 'OPTIONS') access.checkToken(request);
  const { raw } = request;
  // Over HTTP/2, `socket` stands for one stream. A request from `inject` has no connection to count.
  const connection = raw instanceof Http2ServerRequest ? raw.stream.session : raw.socket;
  if (connection?.destroyed === undefined || service.clients.admit(connection)) return;
  closeAfter(reply);
  throw service.clients.refusal();
}

/** Adds the service's routes, hooks and error handler to a Fastify scope. */
export function mount(app: FastifyInstance, service: Service, { pages, requestLevel }: Mounting): void {
  const access = new Access(service.settings);

  leaveBodiesUnread(app);
  budgetReplies(app, service);
  app.addHook('onRequest', (request, reply, done) => {
    if (!reply.hasHeader('x-request-id')) reply.header('x-request-id', request.id);
    observe(service, request, reply, requestLevel);
    budgetHead(service, request, reply);
    done();
  });
  app.setErrorHandler((error, request, reply) => {
    // Any other is for the handler above, such as a host's for the errors of its own hooks.
    if (!(error instanceof BytelaneError)) throw error;
    void new Exchange(service, request, reply).fail(error);
  });
  app.addHook('preClose', async () => service.clients.stop());
  app.addHook('onClose', async () => {
    service.clients.close();
    service.runs.close();
  });

  app.register(
    async (api) => {
      api.addHook('onRequest', (request, reply, done) => {
        guard(service, access, request, reply);
        done();
      });
      refusingOtherMethods(api, () => addApi(api, service));
    },
    { prefix: '/v1' },
  );

  if (!pages) return;
  app.register(async (probes) => refusingOtherMethods(probes, () => addProbes(probes, service, access)));
  app.register(addOpenApi);
  app.register(addWorkbench);
}
