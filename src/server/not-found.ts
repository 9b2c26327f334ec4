import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { BytelaneError, didYouMean, quote } from '../errors.js';
import { HttpFault } from './problems.js';

const METHODS = ['GET', 'HEAD', 'POST'] as const;
const KNOWN = ['/v1/decode', '/v1/encode', '/v1/convert', '/v1/explain', '/v1/feeds'];

/** The handler for a request without a route: 405 if the path has others, and otherwise 404. */
export function notFound({ method, url, server }: FastifyRequest, reply: FastifyReply): never {
  const [path] = url.split('?', 1);
  const detail = `there is no ${method} ${quote(path)}`;
  const allowed = METHODS.filter((each) => server.findRoute({ method: each, url: path }));
  if (allowed.length > 0 && !allowed.some((each) => each === method)) {
    reply.header('allow', allowed.join(', '));
    throw new HttpFault('method-not-allowed', `${detail}; use ${allowed.includes('POST') ? 'POST' : 'GET'}`);
  }
  throw new BytelaneError('NOT_FOUND', detail + (didYouMean(path, KNOWN) || '; /docs lists the routes'));
}

/** Answers other methods on the paths that `addRoutes` adds. A host keeps its own routes there, and its 404 elsewhere. */
export function refusingOtherMethods(app: FastifyInstance, addRoutes: () => void): void {
  const prefixes = new Set<string>();
  app.addHook('onRoute', ({ routePath }) => {
    const prefix = /^\/[\w.]+/.exec(routePath)?.[0];
    if (prefix) prefixes.add(prefix);
  });
  addRoutes();
  for (const prefix of prefixes) app.register(async (scope) => void scope.setNotFoundHandler(notFound), { prefix });
}
