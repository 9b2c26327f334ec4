import type { Socket } from 'node:net';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { Account } from '../budget.js';
import type { Service } from '../service.js';
import { MAX_HEADERS, SMALL } from './limits.js';

/** In milliseconds. */
const PERIOD = 50;

/** Counts a long URL and headers for as long as their request or WebSocket lasts. Throws BUSY. */
export function budgetHead({ budget }: Service, { raw }: FastifyRequest, reply: FastifyReply): void {
  // The query is held twice: as it came, and parsed.
  const cost = raw.rawHeaders.reduce((length, text) => length + text.length, 2 * (raw.url?.length ?? 0));
  if (cost <= SMALL) return;
  const account = new Account(budget);
  const release = (): void => {
    account.close();
    raw.socket.off?.('close', release);
  };
  account.add(cost);
  // A pipelined answer that is still waiting for the socket hears nothing of its end.
  raw.socket.once?.('close', release);
  reply.raw.once('close', release);
  account.check();
}

interface Connection {
  readonly account: Account;
  /** What it had read before the head that is now arriving. */
  start: number;
  request?: FastifyRequest['raw'];
  response?: FastifyReply['raw'];
}

/**
 * Counts the heads that are still arriving on a server of our own. Node collects them without telling anyone, so each
 * connection is asked how much it has read since its last request.
 */
export class ArrivingHeads {
  readonly #connections = new Map<Socket, Connection>();

  /** `refuse` is called for a connection whose head the budget cannot hold. */
  constructor(app: FastifyInstance, { budget }: Service, refuse: (socket: Socket) => void) {
    const connections = this.#connections;
    const forget = (socket: Socket): void => {
      connections.get(socket)?.account.close();
      connections.delete(socket);
    };
    app.server.on('connection', (socket: Socket) => {
      if (connections.has(socket)) return;
      connections.set(socket, { account: new Account(budget), start: 0 });
      socket.once('close', () => forget(socket));
    });
    app.addHook('onRequest', ({ raw: request }, { raw: response }, done) => {
      const { socket } = request;
      const connection = connections.get(socket);
      if (connection) {
        connection.account.keepOnly(0);
        connection.start = socket.bytesRead;
        connection.request = request;
        connection.response = response;
        request.once('end', () => {
          connection.start = socket.bytesRead;
        });
      }
      done();
    });

    const timer = setInterval(() => {
      for (const [socket, connection] of connections) {
        if (connection.response?.statusCode === 101) forget(socket);
        else if (!this.#book(socket, connection)) refuse(socket);
      }
    }, PERIOD).unref();
    app.addHook('onClose', async () => clearInterval(timer));
  }

  /** Whether an answer is on its way, which anything else written to the socket would corrupt. */
  isAnswering(socket: Socket): boolean {
    const response = this.#connections.get(socket)?.response;
    // One that has no socket yet waits behind another.
    return response !== undefined && !response.writableFinished && (response.headersSent || !response.socket);
  }

  /** Returns whether the connection may go on. */
  #book(socket: Socket, connection: Connection): boolean {
    const { account, request, response, start } = connection;
    if (response?.writableFinished && request?.readableEnded) connection.request = connection.response = undefined;
    const isInBody = request !== undefined && (!request.complete || request.readableLength > 0);
    const length = isInBody ? 0 : Math.min(socket.bytesRead - start, MAX_HEADERS);
    account.keepOnly(length > SMALL ? length : 0);
    return length <= SMALL || !account.overdrawn;
  }
}
