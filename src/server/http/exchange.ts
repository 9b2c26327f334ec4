import type { OutgoingHttpHeaders, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { BytelaneError } from '../../errors.js';
import { Account } from '../budget.js';
import type { Client } from '../clients.js';
import { Outbox, plainPiece } from '../outbox.js';
import { type Failure, PROBLEM_TYPE } from '../problems.js';
import type { Service } from '../service.js';
import { addToList, closeAfter } from './headers.js';

/** What any socket takes without waiting. */
const SENT_AT_ONCE = 16 * 1024;

const CLIENT_LEFT = new Error('the client has closed the connection');

function problemHeaders({ code, status }: Failure, length: number): OutgoingHttpHeaders {
  return {
    'content-type': PROBLEM_TYPE,
    'content-length': length,
    ...(code === 'BUSY' && { 'retry-after': '1' }),
    ...(code === 'UNAUTHORIZED' && { 'www-authenticate': 'Bearer' }),
    ...(status === 415 && { 'accept-encoding': 'gzip' }),
  };
}

function reset(socket: Socket | null): void {
  try {
    socket?.resetAndDestroy();
  } catch {
    // Only a plain TCP socket can be reset.
  }
}

/** One HTTP request and its answer, taken over from Fastify, with the budget and the timeouts that apply to it. */
export class Exchange implements Client {
  readonly service: Service;
  readonly request: FastifyRequest;
  readonly reply: FastifyReply;
  readonly response: ServerResponse;
  readonly isHttp2: boolean;
  readonly account: Account;
  readonly outbox: Outbox;
  /** Why no more work should be done for it. */
  stopped: Error | undefined;
  /** While the body is awaited, the time of its last chunk. */
  waitingSince: number | undefined;
  /** Tells whatever waits for input that the exchange has stopped. */
  onStop: ((reason: Error) => void) | undefined;
  /** For an answer that would never end by itself. Others are left to finish. */
  onShutDown: (() => void) | undefined;
  /** Since when nothing is left but for the client to finish sending, or to take the last bytes. */
  #doneSince: number | undefined;

  constructor(service: Service, request: FastifyRequest, reply: FastifyReply) {
    this.service = service;
    this.request = request;
    this.response = reply.raw;
    this.reply = reply.hijack();
    this.isHttp2 = request.raw.httpVersionMajor === 2;
    this.account = new Account(service.budget);
    this.outbox = new Outbox(service, this.account, ({ bytes }, sent) => this.response.write(bytes, sent));
    this.response.on('close', () => this.#close());
    service.clients.watch(this);
  }

  /** Sends the status and headers. */
  begin(status: number, headers: OutgoingHttpHeaders): void {
    const { reply } = this;
    // A host's later hook may have replaced what the origin check had set.
    if (reply.hasHeader('access-control-allow-origin')) addToList(reply, 'vary', 'Origin');
    if (this.service.clients.stopping) closeAfter(reply);
    this.response.writeHead(status, Object.assign(reply.getHeaders(), headers));
  }

  /** Ends an answer that is complete. */
  async finish(): Promise<void> {
    // At shutdown Node drops a connection whose answer has ended, whether that has been sent or not.
    if (this.outbox.unsent > SENT_AT_ONCE) await this.outbox.drained();
    const discarded = this.request.raw.complete ? undefined : this.#discardBody();
    // To close a socket with unread input resets it, and a client that is still sending would lose the answer.
    if (discarded && !this.isHttp2) {
      this.response.flushHeaders();
      await discarded;
    }
    this.#doneSince = this.service.clients.now;
    this.response.end();
  }

  /** Answers with the error's status or, if it is too late for that, breaks the answer off. */
  async fail(error: unknown, asLine = false): Promise<void> {
    if (this.stopped === CLIENT_LEFT) return;
    const failure = this.service.report(error, this.request);
    if (!this.response.headersSent) {
      // A header from a host's hook may be one that Node refuses to write.
      await this.#sendProblem(failure).catch(() => this.cutOff());
      return;
    }
    if (asLine) this.outbox.send(plainPiece(`${JSON.stringify({ $error: failure })}\n`));
    const discarded = this.request.raw.complete ? undefined : this.#discardBody();
    await this.outbox.drained();
    // HTTP/1.0 has no last chunk to leave out, so an orderly close would pass for the end of the answer.
    const mustReset = this.request.raw.httpVersion === '1.0';
    if (discarded && !this.isHttp2) {
      if (!mustReset) this.response.socket?.end();
      await discarded;
    }
    if (mustReset) reset(this.response.socket);
    this.#breakOff();
  }

  check(): void {
    const { clients, settings } = this.service;
    // A pipelined answer that is still waiting for the socket hears nothing of its end.
    if (this.request.raw.socket.destroyed) this.#close();
    else if (this.outbox.stall) {
      this.service.report(this.outbox.stall, this.request);
      this.cutOff();
    } else if (this.#doneSince !== undefined && clients.overdue(this.#doneSince)) {
      const fault = new BytelaneError('TIMEOUT', 'the client did not finish after its answer');
      if (!this.service.failures.has(this.request)) this.service.report(fault, this.request);
      this.cutOff();
    } else if (this.waitingSince !== undefined && clients.overdue(this.waitingSince)) {
      this.#stop(new BytelaneError('TIMEOUT', `no more of the body came for ${settings.timeout} s; send it all`));
    }
  }

  shutDown(): void {
    this.onShutDown?.();
  }

  cutOff(): void {
    this.#stop(CLIENT_LEFT);
    this.#breakOff();
    if (!this.isHttp2) this.request.raw.socket.destroy?.();
  }

  async #sendProblem(failure: Failure): Promise<void> {
    const body = plainPiece(JSON.stringify(failure));
    const hasStalled = failure.code === 'TIMEOUT' && !this.isHttp2;
    if (hasStalled) closeAfter(this.reply);
    this.account.keepOnly(0);
    this.begin(failure.status, problemHeaders(failure, body.bytes.length));
    if (this.request.method !== 'HEAD') this.outbox.send(body);
    if (hasStalled) this.response.end();
    else await this.finish();
  }

  // Without an error, HTTP/2 closes the stream with code 0, and the answer looks whole.
  #breakOff(): void {
    const isWhole = this.response.writableEnded && this.outbox.unsent === 0;
    this.response.destroy(this.isHttp2 && !isWhole ? new Error('the answer was broken off') : undefined);
  }

  #discardBody(): Promise<void> {
    this.account.keepOnly(this.outbox.unsent);
    this.#doneSince = this.service.clients.now;
    return new Promise((resolve) => {
      this.onStop = (): void => resolve();
      if (this.stopped === CLIENT_LEFT || this.request.raw.readableEnded) resolve();
      this.request.raw.unpipe().once('end', resolve).resume();
    });
  }

  #stop(reason: Error): void {
    this.stopped = reason;
    this.onStop?.(reason);
  }

  #close(): void {
    this.#stop(CLIENT_LEFT);
    this.outbox.close();
    this.account.close();
    this.service.clients.forget(this);
  }
}
