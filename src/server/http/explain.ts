import type { FastifyReply, FastifyRequest } from 'fastify';
import type { GivenOptions } from '../../jobs/declare.js';
import type { Service } from '../service.js';
import type { ServedRun } from '../turns.js';
import { Exchange } from './exchange.js';
import { deliver } from './replies.js';

const AT_ONCE = 2 ** 20;

async function* outputOf(run: ServedRun): AsyncGenerator<Uint8Array, void> {
  for (const step of run.end()) {
    if (step instanceof Promise) await step;
    else if (step) {
      const bytes = Buffer.from(step.bytes);
      step.release();
      yield bytes;
    }
  }
}

/** A short one is an ordinary reply, which a host's hooks see. A long one is written as it is read. */
export async function sendExplanation(
  service: Service,
  request: FastifyRequest,
  reply: FastifyReply,
): Promise<unknown> {
  const run = service.runs.start({ name: 'explain', options: request.query as GivenOptions });
  reply.raw.once('close', () => run.close());
  const output = outputOf(run);
  const first: Uint8Array[] = [];
  try {
    for (let length = 0; length <= AT_ONCE; ) {
      const { done, value } = await output.next();
      if (done) return reply.type(run.contentType).send(Buffer.concat(first).toString());
      first.push(value);
      length += value.length;
    }
    const all = async function* (): AsyncGenerator<Uint8Array> {
      yield* first.splice(0);
      yield* output;
    };
    return await deliver(new Exchange(service, request, reply.type(run.contentType)), 200, all(), run.held + AT_ONCE);
  } catch (error) {
    // A client that has left has closed the run.
    if (request.raw.socket.destroyed) return reply.hijack();
    throw error;
  } finally {
    run.close();
  }
}
