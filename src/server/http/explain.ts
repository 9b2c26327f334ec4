import type { FastifyReply, FastifyRequest } from 'fastify';
import { MAX_MESSAGE, STEP } from '../../bytes/limits.js';
import { BytelaneError } from '../../errors.js';
import type { Explanation } from '../../layout/index.js';
import type { Service } from '../service.js';
import { Exchange } from './exchange.js';
import { deliver } from './replies.js';

/** Roughly what a field takes beside its path and type, both in memory and in JSON. */
const FIELD_COST = 64;
const AT_ONCE = 2 ** 20;

type Field = Explanation['fields'][number];

function* jsonOf(others: object, fieldsFromLast: Field[]): Generator<string> {
  let text = JSON.stringify({ ...others, fields: [] }).slice(0, -']}'.length);
  // Writing a path joins its parts into one string, so a field is let go as soon as it is written.
  for (let field = fieldsFromLast.pop(); field; field = fieldsFromLast.pop()) {
    text += JSON.stringify(field) + (fieldsFromLast.length > 0 ? ',' : '');
    if (text.length < STEP) continue;
    yield text;
    text = '';
  }
  yield `${text}]}`;
}

/** Each path repeats the names above it, so a short layout can have a long explanation. That is written as it is read. */
export function sendExplanation(
  service: Service,
  request: FastifyRequest,
  reply: FastifyReply,
  explanation: Explanation,
): void {
  const { fields, ...others } = explanation;
  const lengths = fields.map(({ path, type }) => path.length + type.length + FIELD_COST);
  const length = lengths.reduce((total, each) => total + each, 0);
  if (length > MAX_MESSAGE) {
    throw new BytelaneError('TOO_LARGE', `the explanation would be over ${MAX_MESSAGE} bytes; use shorter names`);
  }
  if (length <= AT_ONCE) {
    reply.send(explanation);
    return;
  }
  const held = fields.length * 3 * FIELD_COST + AT_ONCE;
  reply.type('application/json; charset=utf-8');
  void deliver(new Exchange(service, request, reply), 200, jsonOf(others, [...fields].reverse()), held);
}
