import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { BytelaneError, nearest, quote } from '../errors.js';
import { GUESS_OPTIONS, startGuess } from '../guess/job.js';
import { type Declarations, type GivenOptions, readOptions } from '../jobs/declare.js';
import { layoutOption } from '../jobs/layout-option.js';
import { ITEM_OPTIONS, JOB_OPTIONS, type JobName } from '../jobs/options.js';
import { listProtocols, protocolText, withLayout } from '../jobs/protocols.js';
import type { Run } from '../jobs/run.js';
import { startJob } from '../jobs/start.js';
import { startTool, TOOLS, type ToolName } from '../jobs/tools/index.js';
import { explain } from '../layout/index.js';
import { addFeeds } from './feeds/index.js';
import { acceptedFormat } from './http/accept.js';
import { Body } from './http/body.js';
import { Exchange } from './http/exchange.js';
import { sendExplanation } from './http/explain.js';
import { givenOptions, refuseOptionsInJson, withoutStream, withWhereOptionsGo } from './http/options.js';
import { answerStreamed } from './http/streamed.js';
import { answerWhole } from './http/whole.js';
import type { Service } from './service.js';
import { UNLISTED } from './unlisted.js';
import { Session } from './websocket/session.js';
import { webSocketUpgrader } from './websocket/upgrade.js';

type Start = (options: GivenOptions) => Run;

async function runBody(exchange: Exchange, known: Declarations, start: Start): Promise<void> {
  const { request } = exchange;
  const body = new Body(exchange);
  const fields = await body.fields();
  const [options, streams] = withoutStream(givenOptions(request, fields));
  const startRun = (): Run => {
    try {
      return start(options);
    } catch (error) {
      throw withWhereOptionsGo(error, fields !== undefined);
    }
  };
  if (streams) return answerStreamed(body, startRun);
  return answerWhole(body, startRun, (chunks) => {
    if (Object.keys(options).length === 0) refuseOptionsInJson(request, chunks, known);
  });
}

function withAccepted(options: GivenOptions, reply: FastifyReply): GivenOptions {
  const to = options.to === undefined ? acceptedFormat(reply) : undefined;
  return to ? { ...options, to } : options;
}

/** The routes under /v1. */
export function addApi(app: FastifyInstance, service: Service): void {
  const { context } = service;
  const messageContext = { ...context, messages: true };
  const upgrade = webSocketUpgrader(app, service);
  const answer = (request: FastifyRequest, reply: FastifyReply, known: Declarations, start: Start): void => {
    const exchange = new Exchange(service, request, reply);
    runBody(exchange, known, start).catch((error: unknown) => exchange.fail(error));
  };

  for (const name of Object.keys(JOB_OPTIONS) as JobName[]) {
    app.post(`/${name}`, UNLISTED, (request, reply) => {
      answer(request, reply, JOB_OPTIONS[name], (options) =>
        startJob(name, name === 'decode' ? withAccepted(options, reply) : options, context),
      );
    });
    app.get(`/${name}`, UNLISTED, (request, reply) => {
      upgrade(request, reply, (channel) => {
        const [options] = withoutStream(request.query as GivenOptions);
        channel.listener = new Session(service, channel, startJob(name, options, messageContext));
      });
    });
  }

  app.post<{ Params: { name: string } }>('/bytes/:name', UNLISTED, (request, reply) => {
    const name = request.params.name as ToolName;
    if (!Object.hasOwn(TOOLS, name)) {
      const advice = `the nearest is ${nearest(name, Object.keys(TOOLS))}`;
      throw new BytelaneError('NOT_FOUND', `there is no byte tool ${quote(name)}; ${advice}`);
    }
    answer(request, reply, TOOLS[name].options, (options) => startTool(name, options, context));
  });

  app.post('/guess', UNLISTED, (request, reply) => {
    answer(request, reply, GUESS_OPTIONS, (options) => startGuess(options, context));
  });

  app.get('/explain', UNLISTED, (request, reply) => {
    const options = withLayout('explain', readOptions('explain', ITEM_OPTIONS, request.query as GivenOptions));
    sendExplanation(service, request, reply, explain(layoutOption(options, context)));
  });

  app.get('/protocols', UNLISTED, listProtocols);
  app.get<{ Params: { name: string } }>('/protocols/:name', UNLISTED, ({ params }) =>
    protocolText(params.name, 'NOT_FOUND'),
  );

  addFeeds(app, service, upgrade);

  // A browser's preflight; the origin check has set its headers.
  app.options('/*', UNLISTED, (_request, reply) => {
    reply.code(204).send();
  });
}
