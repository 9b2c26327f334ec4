import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { unknownOption } from '../bytes/arguments.js';
import { BytelaneError, didYouMean, nearest, quote } from '../errors.js';
import { type Declarations, type GivenOptions, readOptions } from '../jobs/declare.js';
import { layoutOption } from '../jobs/layout-option.js';
import { JOB_OPTIONS, type JobName, LAYOUT_OPTIONS } from '../jobs/options.js';
import type { Run } from '../jobs/run.js';
import { startJob } from '../jobs/start.js';
import { startTool, TOOLS, type ToolName } from '../jobs/tools/index.js';
import { explain } from '../layout/explain.js';
import { addFeeds } from './feeds/index.js';
import { acceptedSpelling } from './http/accept.js';
import { Exchange } from './http/exchange.js';
import { answerStreamed } from './http/streamed.js';
import { answerWhole } from './http/whole.js';
import type { Service } from './service.js';
import { UNLISTED } from './unlisted.js';
import { Session } from './websocket/session.js';
import { webSocketUpgrader } from './websocket/upgrade.js';

/** The options of HTTP itself, which no job sees. */
export const HTTP_OPTIONS = {
  stream: { type: 'boolean', description: 'Lift the body limit, and answer while the body still arrives' },
} as const satisfies Declarations;

function splitQuery(request: FastifyRequest): [options: GivenOptions, streams: boolean | undefined] {
  const query = request.query as GivenOptions;
  for (const name in query) {
    // The job that refuses an unknown option does not know of this one.
    if (name !== 'stream' && didYouMean(name, ['stream'])) throw unknownOption('HTTP', name, ['stream']);
  }
  if (query.stream === undefined) return [query, false];
  const { stream, ...options } = query;
  return [options, readOptions('HTTP', HTTP_OPTIONS, { stream }).stream];
}

function answer(
  service: Service,
  request: FastifyRequest,
  reply: FastifyReply,
  start: (options: GivenOptions) => Run,
): void {
  const [options, streams] = splitQuery(request);
  const exchange = new Exchange(service, request, reply);
  (streams ? answerStreamed : answerWhole)(exchange, () => start(options)).catch((error: unknown) =>
    exchange.fail(error),
  );
}

function withAccepted(options: GivenOptions, { headers }: FastifyRequest): GivenOptions {
  const to = options.to === undefined ? acceptedSpelling(headers.accept) : undefined;
  return to ? { ...options, to } : options;
}

/** The routes under /v1. */
export function addApi(app: FastifyInstance, service: Service): void {
  const { context } = service;
  const messageContext = { ...context, messages: true };
  const upgrade = webSocketUpgrader(app, service);

  for (const name of Object.keys(JOB_OPTIONS) as JobName[]) {
    app.post(`/${name}`, UNLISTED, (request, reply) => {
      answer(service, request, reply, (options) =>
        startJob(name, name === 'decode' ? withAccepted(options, request) : options, context),
      );
    });
    const preHandler = (request: FastifyRequest, reply: FastifyReply): void =>
      upgrade(request, reply, (channel) => {
        try {
          channel.listener = new Session(service, channel, startJob(name, splitQuery(request)[0], messageContext));
        } catch (error) {
          channel.fail(error);
        }
      });
    app.get(`/${name}`, { ...UNLISTED, preHandler }, () => {});
  }

  app.post<{ Params: { name: string } }>('/bytes/:name', UNLISTED, (request, reply) => {
    const { name } = request.params;
    if (!Object.hasOwn(TOOLS, name)) {
      const advice = `the nearest is ${nearest(name, Object.keys(TOOLS))}`;
      throw new BytelaneError('NOT_FOUND', `there is no byte tool ${quote(name)}; ${advice}`);
    }
    answer(service, request, reply, (options) => startTool(name as ToolName, options, context));
  });

  app.get('/explain', UNLISTED, (request) =>
    explain(layoutOption(readOptions('explain', LAYOUT_OPTIONS, request.query as GivenOptions), context)),
  );

  addFeeds(app, service, upgrade);

  // A browser's preflight; the origin check has set its headers.
  app.options('/*', UNLISTED, (_request, reply) => {
    reply.code(204).send();
  });
}
