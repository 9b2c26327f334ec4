import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { BytelaneError, nearest, quote } from '../errors.js';
import { GUESS_OPTIONS } from '../guess/job.js';
import type { Declarations, GivenOptions } from '../jobs/declare.js';
import { JOB_OPTIONS, type JobName } from '../jobs/options.js';
import { listProtocols, protocolText } from '../jobs/protocols.js';
import { TOOLS, type ToolName } from '../jobs/tools/index.js';
import { addFeeds } from './feeds/index.js';
import { acceptedFormat } from './http/accept.js';
import { Body } from './http/body.js';
import { Exchange } from './http/exchange.js';
import { sendExplanation } from './http/explain.js';
import { givenOptions, refuseOptionsInJson, withoutStream, withWhereOptionsGo } from './http/options.js';
import { answerStreamed } from './http/streamed.js';
import { answerWhole } from './http/whole.js';
import type { Service } from './service.js';
import type { RunRequest } from './thread/messages.js';
import { UNLISTED } from './unlisted.js';
import { Session } from './websocket/session.js';
import { webSocketUpgrader } from './websocket/upgrade.js';

async function runBody(exchange: Exchange, name: RunRequest['name'], known: Declarations): Promise<void> {
  const { request, reply } = exchange;
  const body = new Body(exchange);
  const fields = await body.fields();
  const [options, streams] = withoutStream(givenOptions(request, fields), known);
  const asked = { name, options: name === 'decode' ? withAccepted(options, reply) : options };
  try {
    if (streams) return await answerStreamed(body, asked);
    await answerWhole(body, asked, (chunks) => {
      if (Object.keys(options).length === 0) refuseOptionsInJson(request, chunks, known);
    });
  } catch (error) {
    throw withWhereOptionsGo(error, fields !== undefined);
  }
}

function withAccepted(options: GivenOptions, reply: FastifyReply): GivenOptions {
  const to = options.to === undefined ? acceptedFormat(reply) : undefined;
  return to ? { ...options, to } : options;
}

/** The routes under /v1. */
export function addApi(app: FastifyInstance, service: Service): void {
  const upgrade = webSocketUpgrader(app, service);
  const answer = (
    request: FastifyRequest,
    reply: FastifyReply,
    name: RunRequest['name'],
    known: Declarations,
  ): void => {
    const exchange = new Exchange(service, request, reply);
    runBody(exchange, name, known).catch((error: unknown) => exchange.fail(error));
  };

  for (const name of Object.keys(JOB_OPTIONS) as JobName[]) {
    app.post(`/${name}`, UNLISTED, (request, reply) => {
      answer(request, reply, name, JOB_OPTIONS[name]);
    });
    app.get(`/${name}`, UNLISTED, (request, reply) => {
      upgrade(request, reply, (channel) => {
        const [options] = withoutStream(request.query as GivenOptions, JOB_OPTIONS[name]);
        channel.listener = new Session(service, channel, service.runs.start({ name, options, messages: true }));
      });
    });
  }

  app.post<{ Params: { name: string } }>('/bytes/:name', UNLISTED, (request, reply) => {
    const name = request.params.name as ToolName;
    if (!Object.hasOwn(TOOLS, name)) {
      const advice = `the nearest is ${nearest(name, Object.keys(TOOLS))}`;
      throw new BytelaneError('NOT_FOUND', `there is no byte tool ${quote(name)}; ${advice}`);
    }
    answer(request, reply, name, TOOLS[name].options);
  });

  app.post('/guess', UNLISTED, (request, reply) => {
    answer(request, reply, 'guess', GUESS_OPTIONS);
  });

  app.get('/explain', UNLISTED, (request, reply) => sendExplanation(service, request, reply));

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
