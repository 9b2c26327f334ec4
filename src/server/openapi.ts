import { createRequire } from 'node:module';
import swagger, { type StaticDocumentSpec } from '@fastify/swagger';
import swaggerUi from '@fastify/swagger-ui';
import type { FastifyInstance } from 'fastify';
import { BytelaneError, ERRORS } from '../errors.js';
import { GUESS_OPTIONS, GUESS_SUMMARY } from '../guess/job.js';
import type { Declaration, Declarations } from '../jobs/declare.js';
import { SUBSCRIBE_OPTIONS } from '../jobs/feed-options.js';
import { ITEM_OPTIONS, JOB_OPTIONS, JOB_SUMMARIES, type JobName } from '../jobs/options.js';
import { PROTOCOL_NAMES } from '../jobs/protocols.js';
import { TOOLS, type ToolName } from '../jobs/tools/index.js';
import { EXAMPLES, type Example } from './examples.js';
import { HTTP_OPTIONS } from './http/options.js';
import { failureOf, HTTP_FAULTS, PROBLEM_TYPE } from './problems.js';
import { UNLISTED } from './unlisted.js';

const { version } = createRequire(import.meta.url)('../../package.json') as { version: string };

const OVER_WEBSOCKET =
  'The same path and query open a WebSocket. Binary messages are pieces of one stream, and an empty text message ends it.';
const CONTENT_SECURITY = "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'";

const BINARY = { type: 'string', format: 'binary' };

const PROBLEM = {
  type: 'object',
  required: ['type', 'title', 'status', 'code', 'detail'],
  properties: {
    type: { type: 'string', format: 'uri' },
    title: { type: 'string' },
    status: { type: 'integer' },
    code: { type: 'string', enum: [...Object.keys(ERRORS), 'INTERNAL'] },
    detail: { type: 'string' },
    item: { type: 'integer', description: 'Counted from 0' },
    path: { type: 'string', description: 'The value within the item' },
    offset: { type: 'integer', description: 'Counted from the first input byte' },
    line: { type: 'integer' },
    column: { type: 'integer' },
  },
  example: failureOf(
    new BytelaneError('TRUNCATED', 'acc[2] needs 4 bytes at offset 22, but only 1 is left', {
      item: 1,
      path: 'acc[2]',
      offset: 22,
    }),
  ),
};

function schemaOf({ type }: Declaration): object {
  if (typeof type !== 'string') return { type: typeof type[0] === 'number' ? 'integer' : 'string', enum: type };
  return type === 'integer'
    ? { type, minimum: 0 }
    : { type: type === 'text' ? 'string' : type === 'numeral' ? 'number' : type };
}

function parametersOf(options: Declarations, query: Example['query'] = {}): object[] {
  return Object.entries(options).map(([name, declaration]) => ({
    name,
    in: 'query',
    required: declaration.required ?? false,
    description: declaration.description,
    schema: schemaOf(declaration),
    example: query[name],
  }));
}

function responses(description: string, content?: object, status = 200): object {
  return { [status]: { description, content }, default: { $ref: '#/components/responses/Problem' } };
}

function requestBody(example: string | undefined): object {
  return {
    description: 'Read as `from` says, and it may be gzipped. In a form, the file is the input and fields are options.',
    content: {
      'text/plain': { schema: { type: 'string' }, example },
      'application/octet-stream': { schema: BINARY },
      'multipart/form-data': { schema: { type: 'object', required: ['file'], properties: { file: BINARY } } },
    },
  };
}

function operation(tag: string, name: keyof typeof EXAMPLES, summary: string, options: Declarations): object {
  const { query, body, answer } = EXAMPLES[name];
  const isJson = /^[[{]/.test(answer ?? '');
  const content = {
    [isJson ? 'application/json' : 'text/plain']: { example: isJson ? JSON.parse(answer ?? '') : answer },
  };
  return {
    tags: [tag],
    operationId: name,
    summary,
    description: name in JOB_OPTIONS ? OVER_WEBSOCKET : undefined,
    parameters: parametersOf(options, query),
    requestBody: body === undefined ? undefined : requestBody(body),
    responses: responses('The result, in the format that `to` names', content),
  };
}

function probe(summary: string, security?: []): object {
  return { get: { tags: ['Operations'], summary, security, responses: responses('All is well') } };
}

function protocolPaths(): object {
  const tags = ['Protocols'];
  const name = { name: 'name', in: 'path', required: true, schema: { type: 'string', enum: PROTOCOL_NAMES } };
  const list = { tags, operationId: 'protocols', summary: 'List the built-in protocols' };
  const text = { tags, operationId: 'protocol', summary: "Get a protocol's layout, to copy and change" };
  return {
    '/v1/protocols': { get: { ...list, responses: responses('The name and description of each') } },
    '/v1/protocols/{name}': { parameters: [name], get: { ...text, responses: responses('Its text') } },
  };
}

function feedPaths(): object {
  const tags = ['Feeds'];
  const name = { name: 'name', in: 'path', required: true, schema: { type: 'string' } };
  const subscribe = {
    tags,
    operationId: 'subscribe',
    summary: "Get a feed's items from now on",
    description: 'The answer has no end. The same path and query open a WebSocket.',
    parameters: parametersOf(SUBSCRIBE_OPTIONS),
    responses: responses('The items, in the format that `to` names', { 'application/x-ndjson': {} }),
  };
  const publish = {
    tags,
    operationId: 'publish',
    summary: 'Publish all the frames of a body, or none',
    requestBody: { content: { 'application/octet-stream': { schema: BINARY } } },
    responses: responses('The number of items', { 'application/json': { example: { count: 2 } } }, 202),
  };
  const send = {
    tags,
    operationId: 'send',
    summary: "Write items to a feed's device, encoded with its `commands`",
    requestBody: { content: { 'application/json': { schema: { type: 'array', items: {} } } } },
    responses: publish.responses,
  };
  const list = {
    tags,
    operationId: 'feeds',
    summary: 'List the feeds',
    responses: responses('Each, with its counters'),
  };
  return {
    '/v1/feeds': { get: list },
    '/v1/feeds/{name}': { parameters: [name], get: subscribe, post: publish },
    '/v1/feeds/{name}/send': { parameters: [name], post: send },
  };
}

function documentFor(prefix: string): object {
  const jobs = (Object.keys(JOB_OPTIONS) as JobName[]).map((name) => [
    `/v1/${name}`,
    { post: operation('Jobs', name, JOB_SUMMARIES[name], { ...JOB_OPTIONS[name], ...HTTP_OPTIONS }) },
  ]);
  const tools = (Object.keys(TOOLS) as ToolName[]).map((name) => [
    `/v1/bytes/${name}`,
    { post: operation('Byte tools', name, TOOLS[name].summary, { ...TOOLS[name].options, ...HTTP_OPTIONS }) },
  ]);
  return {
    openapi: '3.0.3',
    info: {
      title: 'bytelane',
      version,
      description: 'Say what the bytes are, and get typed values back, or the reverse.',
      license: { name: 'MIT' },
    },
    servers: [{ url: prefix || '/' }],
    security: [{}, { token: [] }],
    paths: {
      ...Object.fromEntries(jobs),
      '/v1/guess': { post: operation('Jobs', 'guess', GUESS_SUMMARY, GUESS_OPTIONS) },
      '/v1/explain': { get: operation('Jobs', 'explain', 'Show where the fields of a layout lie', ITEM_OPTIONS) },
      ...Object.fromEntries(tools),
      ...protocolPaths(),
      ...feedPaths(),
      '/healthz': probe('Whether the process answers', []),
      '/readyz': probe('Whether it should be sent work', []),
      '/metrics': probe('Prometheus metrics'),
    },
    components: {
      securitySchemes: { token: { type: 'http', scheme: 'bearer', description: 'Needed if the server has a token' } },
      schemas: { Problem: PROBLEM },
      responses: {
        Problem: {
          description: Object.entries(ERRORS)
            .map(([code, { status, title, remedy }]) => `- ${status} \`${code}\`: ${title}. ${remedy}`)
            .concat(Object.values(HTTP_FAULTS).map(({ code, status, title }) => `- ${status} \`${code}\`: ${title}.`))
            .join('\n'),
          content: { [PROBLEM_TYPE]: { schema: { $ref: '#/components/schemas/Problem' } } },
        },
      },
    },
  };
}

/** /openapi.json and /docs. They describe the options, which the jobs themselves check. */
export async function addOpenApi(app: FastifyInstance): Promise<void> {
  const document = documentFor(app.prefix) as StaticDocumentSpec['document'];
  app.get('/openapi.json', UNLISTED, () => document);
  await app.register(swagger, { mode: 'static', specification: { document } });
  await app.register(swaggerUi, {
    routePrefix: '/docs',
    indexPrefix: app.prefix,
    staticCSP: CONTENT_SECURITY,
    theme: { title: 'bytelane API' },
    uiConfig: { layout: 'BaseLayout', tryItOutEnabled: true },
  });
}
