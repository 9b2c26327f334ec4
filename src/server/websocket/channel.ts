import type { Socket } from 'node:net';
import type { FastifyRequest } from 'fastify';
import { WebSocket } from 'ws';
import { STEP } from '../../bytes/limits.js';
import { BytelaneError } from '../../errors.js';
import type { Piece } from '../../jobs/run.js';
import { Account } from '../budget.js';
import type { Client } from '../clients.js';
import { Outbox, plainPiece } from '../outbox.js';
import type { Service } from '../service.js';

export const NORMAL_CLOSURE = 1000;
export const GOING_AWAY = 1001;

const CLOSE_CODES: Readonly<Record<number, number>> = { 408: 1013, 413: 1009, 422: 1007, 500: 1011, 503: 1013 };
const BAD_REQUEST = 1008;

/** Roughly what ws keeps for each read of an unfinished message, beside its bytes. */
const READ_OVERHEAD = 256;

/**
 * On a message that it refuses, ws closes at once. This leaves that to the channel, which has more to say first. ws has
 * no public way to do so, or to tell how much of a message it holds, so package.json pins the version that is tested.
 */
export class DeferringWebSocket extends WebSocket {
  override close(code?: number, reason?: string | Buffer): void {
    const isRefusal = reason === undefined && code !== undefined && code >= 1007 && code <= 1009;
    if (!isRefusal) super.close(code, reason);
  }
}

function refusalOf({ code }: NodeJS.ErrnoException, maxMessage: number): BytelaneError | undefined {
  switch (code) {
    case 'WS_ERR_INVALID_UTF8':
      return new BytelaneError('BAD_TEXT', 'a text message is not UTF-8; send bytes as a binary message');
    case 'WS_ERR_TOO_MANY_BUFFERED_PARTS':
      return new BytelaneError('TOO_LARGE', 'a message came in too many parts; send several smaller messages');
    case 'WS_ERR_UNSUPPORTED_MESSAGE_LENGTH':
    case 'WS_ERR_UNSUPPORTED_DATA_PAYLOAD_LENGTH':
      return new BytelaneError('TOO_LARGE', `a message is over ${maxMessage} bytes (max-message); send smaller ones`);
    default:
      return undefined;
  }
}

/** The size on the wire of a client's frame. */
function frameSize(payload: number): number {
  return payload + (payload < 126 ? 6 : payload < 65_536 ? 8 : 14);
}

/** What uses a channel. Without one, messages are ignored and the channel closes as soon as it is told to. */
export interface Listener {
  message?(bytes: Uint8Array, isBinary: boolean): void;
  /** All messages of one read from the socket have been given. */
  burstEnded?(): void;
  /** No more messages will come. Send what is pending, and then call `close`. */
  inputEnded?(close: () => void): void;
  /** Nothing more can be sent. */
  closed?(): void;
}

/** One WebSocket, with the budget, the timeouts and the closing rules that apply to it. */
export class Channel implements Client {
  readonly account: Account;
  readonly outbox: Outbox;
  listener: Listener = {};
  /** The type of the messages that `outbox` sends. */
  sendsText = true;
  closing = false;
  readonly #service: Service;
  readonly #request: FastifyRequest;
  readonly #webSocket: WebSocket;
  readonly #socket: Socket;
  #insideMessage = false;
  #lastHeard: number;
  #pinged = false;
  /** Bytes and reads that have not yet become a message. */
  #partial = 0;
  #partialReads = 0;
  #partialCost = 0;
  #completed = false;

  constructor(service: Service, request: FastifyRequest, webSocket: DeferringWebSocket) {
    this.#service = service;
    this.#request = request;
    this.#webSocket = webSocket;
    this.#socket = request.raw.socket;
    this.#lastHeard = service.clients.now;
    this.account = new Account(service.budget);
    this.outbox = new Outbox(service, this.account, (piece, sent) => this.#write(piece, sent));

    const onControl = (data: Buffer): void => {
      this.#partial -= frameSize(data.length);
    };
    webSocket.on('message', (data: Buffer, isBinary) => this.#onMessage(data, isBinary));
    webSocket.on('ping', onControl).on('pong', onControl);
    webSocket.on('error', (error) => this.#onError(error));
    webSocket.on('close', () => this.#onClose());
    // This comes after the listener of ws, which has by then given out the messages in the chunk.
    this.#socket.on('data', (chunk: Buffer) => this.#afterRead(chunk.length));
    service.clients.watch(this);
    service.metrics.totals.webSockets++;
  }

  pause(): void {
    if (!this.closing) this.#webSocket.pause();
  }

  resume(): void {
    if (!this.#webSocket.isPaused) return;
    this.#lastHeard = this.#service.clients.now;
    this.#webSocket.resume();
  }

  /** Closes after what is already in the outbox. */
  close(code: number, reason = ''): void {
    this.#webSocket.close(code, reason);
    this.resume();
    this.#stopListener();
  }

  /** Tells the client of a fault, and closes with the code for it. */
  fail(error: unknown): void {
    if (this.closing) return;
    const failure = this.#service.report(error, this.#request);
    // Only control frames may come between the fragments of a message.
    if (!this.#insideMessage) {
      this.sendsText = true;
      this.outbox.send(plainPiece(JSON.stringify({ $error: failure })));
    }
    this.close(CLOSE_CODES[failure.status] ?? BAD_REQUEST, `${failure.code}: ${failure.title}`);
  }

  check(): void {
    const { clients, settings } = this.#service;
    if (this.closing) return;
    if (this.outbox.stall) this.fail(this.outbox.stall);
    else if (this.#webSocket.isPaused || !clients.overdue(this.#lastHeard, 0.5)) this.#pinged = false;
    else if (!this.#pinged) {
      this.#pinged = true;
      this.#webSocket.ping();
    } else if (clients.overdue(this.#lastHeard)) {
      this.fail(new BytelaneError('TIMEOUT', `nothing was heard for ${settings.timeout} s; read, to answer pings`));
    }
  }

  shutDown(): void {
    this.#endInput(() => this.close(GOING_AWAY, 'the server is shutting down'));
  }

  cutOff(): void {
    this.#webSocket.terminate();
  }

  #write({ bytes, endsMessage }: Piece, sent: (error?: Error) => void): void {
    // The answers to a burst of messages leave in one system call.
    if (this.#socket.writableCorked === 0) {
      this.#socket.cork();
      process.nextTick(this.#uncork);
    }
    this.#insideMessage = !endsMessage;
    this.#webSocket.send(bytes, { binary: !this.sendsText, fin: endsMessage }, sent);
  }

  readonly #uncork = (): void => this.#socket.uncork();

  #onMessage(data: Buffer, isBinary: boolean): void {
    this.#partial -= frameSize(data.length);
    this.#completed = true;
    this.#service.metrics.totals.receivedBytes += data.length;
    this.listener.message?.(data, isBinary);
  }

  #afterRead(length: number): void {
    this.#lastHeard = this.#service.clients.now;
    this.#pinged = false;
    const broughtData = this.#bookPartial(length);
    if (this.#webSocket.readyState !== WebSocket.OPEN) this.#stopListener();
    // A pong asks for no memory, so it is never the reason for BUSY.
    if (broughtData && !this.closing) {
      try {
        this.account.check();
        this.listener.burstEnded?.();
      } catch (error) {
        this.fail(error);
      }
    }
    // The client's closing frame lies beyond a long message, which ws would collect on the way to it.
    if (this.closing && this.#partialCost > STEP) this.#socket.removeAllListeners('data').end();
  }

  /** Returns whether the read held any part of a message. */
  #bookPartial(length: number): boolean {
    const completed = this.#completed;
    // The headers of fragments go unnoticed, but what is left after a message cannot exceed the read that ended it.
    this.#partial = Math.max(0, Math.min(this.#partial + length, completed ? length : Number.POSITIVE_INFINITY));
    this.#partialReads = completed || this.#partial === 0 ? 0 : this.#partialReads + 1;
    this.#completed = false;
    const cost = this.#partial + this.#partialReads * READ_OVERHEAD;
    const growth = cost - this.#partialCost;
    this.account.add(growth);
    this.#partialCost = cost;
    return completed || growth > READ_OVERHEAD;
  }

  #onError(error: Error): void {
    const refusal = refusalOf(error, this.#service.settings.maxMessage);
    if (!refusal) {
      this.#stopListener();
      return;
    }
    // ws has dropped out of reading, so what still comes is discarded and must not be counted.
    this.#socket.removeAllListeners('data');
    this.#endInput(() => this.fail(refusal));
  }

  #endInput(close: () => void): void {
    if (this.closing) return;
    if (this.listener.inputEnded) this.listener.inputEnded(close);
    else close();
  }

  #stopListener(): void {
    const { listener } = this;
    this.closing = true;
    this.listener = {};
    listener.closed?.();
    this.account.keepOnly(this.outbox.unsent + this.#partialCost);
  }

  #onClose(): void {
    this.#stopListener();
    this.outbox.close();
    this.account.close();
    this.#service.clients.forget(this);
    this.#service.metrics.totals.webSockets--;
  }
}
