import type { OutgoingHttpHeaders, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { BytelaneError } from '../../errors.js';
import { Account } from '../budget.js';
import type { Client } from '../clients.js';
import { Outbox, textPiece } from '../outbox.js';
import type { Failure, Service } from '../service.js';

export const PROBLEM_TYPE = 'application/problem+json';

/** What any socket takes without waiting. */
const SENT_AT_ONCE = 16 * 1024;

const CLIENT_LEFT = new Error('the client has closed the connection');

function problemHeaders({ code }: Failure, length: number): OutgoingHttpHeaders {
  return {
    'content-type': PROBLEM_TYPE,
    'content-length': length,
    ...(code === 'BUSY' && { 'retry-after': '1' }),
    ...(code === 'UNAUTHORIZED' && { 'www-authenticate': 'Bearer' }),
    ...(code === 'TIMEOUT' && { connection: 'close' }),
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
  readonly response: ServerResponse;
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
  readonly #reply: FastifyReply;
  #discardingSince: number | undefined;

  constructor(service: Service, request: FastifyRequest, reply: FastifyReply) {
    this.service = service;
    this.request = request;
    this.response = reply.raw;
    this.#reply = reply.hijack();
    this.account = new Account(service.budget);
    this.outbox = new Outbox(service, this.account, ({ bytes }, sent) => this.response.write(bytes, sent));
    this.response.on('close', () => this.#close());
    service.clients.watch(this);
  }

  /** Sends the status and headers. */
  begin(status: number, headers: OutgoingHttpHeaders): void {
    if (this.service.clients.stopping) headers.connection = 'close';
    this.response.writeHead(status, Object.assign(this.#reply.getHeaders(), headers));
  }

  /** Ends an answer that is complete. */
  async finish(): Promise<void> {
    // At shutdown Node drops a connection whose answer has ended, whether that has been sent or not.
    if (this.outbox.unsent > SENT_AT_ONCE) await this.outbox.drained();
    // To close a socket with unread input resets it, and a client that is still sending would lose the answer.
    if (!this.request.raw.complete) await this.#discardBody();
    this.response.end();
  }

  /** Answers with the error's status or, if it is too late for that, breaks the answer off. */
  async fail(error: unknown, asLine = false): Promise<void> {
    if (this.stopped === CLIENT_LEFT) return;
    const failure = this.service.report(error, this.request);
    if (!this.response.headersSent) {
      const body = textPiece(JSON.stringify(failure));
      this.begin(failure.status, problemHeaders(failure, body.bytes.length));
      this.outbox.send(body);
      if (failure.code === 'TIMEOUT') this.response.end();
      else await this.finish();
      return;
    }
    if (asLine) this.outbox.send(textPiece(`${JSON.stringify({ $error: failure })}\n`));
    const discarded = this.request.raw.complete ? undefined : this.#discardBody();
    await this.outbox.drained();
    // HTTP/1.0 has no last chunk to leave out, so an orderly close would pass for the end of the answer.
    const mustReset = this.request.raw.httpVersion === '1.0';
    if (discarded && !mustReset && this.request.raw.httpVersionMajor === 1) this.response.socket?.end();
    await discarded;
    if (mustReset) reset(this.response.socket);
    this.response.destroy();
  }

  check(): void {
    const { clients, settings } = this.service;
    // A pipelined answer that is still waiting for the socket hears nothing of its end.
    if (this.request.raw.socket.destroyed) this.#close();
    else if (this.outbox.stall) {
      this.service.report(this.outbox.stall, this.request);
      this.cutOff();
    } else if (this.#discardingSince !== undefined && clients.overdue(this.#discardingSince)) this.cutOff();
    else if (this.waitingSince !== undefined && clients.overdue(this.waitingSince)) {
      this.#stop(new BytelaneError('TIMEOUT', `no more of the body came for ${settings.timeout} s; send it all`));
    }
  }

  shutDown(): void {
    this.onShutDown?.();
  }

  cutOff(): void {
    this.#stop(CLIENT_LEFT);
    this.response.destroy();
    this.request.raw.socket.destroy?.();
  }

  #discardBody(): Promise<void> {
    this.account.keepOnly(this.outbox.unsent);
    this.#discardingSince = this.service.clients.now;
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
