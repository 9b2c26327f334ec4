import { BytelaneError } from '../errors.js';
import type { GivenOptions } from '../jobs/declare.js';
import type { Endpoint } from './endpoint.js';
import { ConnectionError, faultIn } from './faults.js';
import { type Socket, socketMaker } from './socket.js';

export type Message = Uint8Array | string;

/** With this much unsent or unread, sending and reading wait. */
const HIGH_WATER = 2 ** 20;
/** Counted for each unread message beside its bytes, so that many tiny ones weigh something too. */
const MESSAGE_COST = 128;
/** A browser tells nobody when its send buffer has drained. */
const POLL_MS = 4;
const NORMAL = 1000;
const GOING_AWAY = 1001;
const MESSAGE_TOO_BIG = 1009;

function closeFault(code: number, reason: string): Error | undefined {
  if (code === NORMAL) return undefined;
  if (code === GOING_AWAY) return new BytelaneError('BUSY', 'the server is shutting down; connect again');
  if (code === MESSAGE_TOO_BIG) return new BytelaneError('TOO_LARGE', "a message is above the server's limit");
  return new ConnectionError(`the connection to the server broke (WebSocket code ${code}${reason && `: ${reason}`})`);
}

/** A WebSocket to the server, with backpressure in both directions and its faults as errors. */
export class Channel {
  readonly #socket: Socket;
  readonly #signal: AbortSignal | undefined;
  readonly #onAbort = (): void => this.close(this.#signal?.reason);
  readonly #inbox: Message[] = [];
  #unread = 0;
  #paused = false;
  #opened = false;
  #ended = false;
  #fault: unknown;
  readonly #waiters: (() => void)[] = [];
  /** Beyond this much unread, the channel ends with BUSY. A browser cannot stop reading, so it needs a bound. */
  maxUnread = Number.POSITIVE_INFINITY;

  private constructor(socket: Socket, signal: AbortSignal | undefined) {
    this.#socket = socket;
    this.#signal = signal;
    signal?.addEventListener('abort', this.#onAbort);
    socket.onopen = (): void => {
      this.#opened = true;
      this.#wake();
    };
    socket.onmessage = ({ data }: MessageEvent<Message | ArrayBuffer>): void =>
      this.#receive(data instanceof ArrayBuffer ? new Uint8Array(data) : data);
    // A close follows every error.
    socket.onerror = (): void => {};
    socket.onclose = ({ code, reason }: CloseEvent): void => this.#end(closeFault(code, reason));
  }

  static async open(endpoint: Endpoint, route: string, options: GivenOptions, signal?: AbortSignal): Promise<Channel> {
    const url = endpoint.url(route, options);
    url.protocol = url.protocol.replace('http', 'ws');
    const makeSocket = await socketMaker();
    signal?.throwIfAborted();
    const channel = new Channel(makeSocket(url, endpoint), signal);
    while (!channel.#opened && !channel.#ended) await channel.#change();
    if (channel.#opened) return channel;
    // Browsers hide why a handshake was refused, but a plain request meets the same refusal and shows it.
    await endpoint.request('explain', { layout: 'u8' }, signal);
    throw new ConnectionError(`${url.origin} refused the WebSocket; a proxy on the way must pass upgrades`);
  }

  /** Resolves when there is room for more; to false where the channel has ended. */
  async send(message: Message): Promise<boolean> {
    if (this.#ended) return false;
    const socket = this.#socket;
    const tellsWhenWritten = socket.pause !== undefined;
    socket.send(message, () => this.#wake());
    while (!this.#ended && (this.#unread > HIGH_WATER || socket.bufferedAmount > HIGH_WATER)) {
      if (!tellsWhenWritten && this.#unread <= HIGH_WATER) setTimeout(() => this.#wake(), POLL_MS);
      await this.#change();
    }
    return !this.#ended;
  }

  /** Every message that arrives; then the fault, unless the server closed normally. */
  async *messages(): AsyncGenerator<Message, void> {
    while (this.#inbox.length > 0 || !this.#ended) {
      if (this.#inbox.length === 0) await this.#change();
      for (const message of this.#inbox.splice(0)) {
        this.#signal?.throwIfAborted();
        this.#count(-message.length - MESSAGE_COST);
        yield message;
      }
    }
    if (this.#fault !== undefined) throw this.#fault;
  }

  /** Leaves at once. `fault` is what `messages` will throw. */
  close(fault?: unknown): void {
    if (this.#ended) return;
    this.#end(fault);
    // A closing handshake would wait behind all that is unsent or unread.
    if (this.#paused || this.#socket.bufferedAmount > 0) this.#socket.terminate?.();
    this.#socket.close(NORMAL);
  }

  #receive(message: Message): void {
    if (this.#ended) return;
    const fault = typeof message === 'string' && message.startsWith('{"$error":') ? faultIn(message) : undefined;
    if (fault) {
      this.close(fault);
    } else if (this.#unread > this.maxUnread) {
      this.close(new BytelaneError('BUSY', 'values arrive faster than they are taken; use pick or where to get fewer'));
    } else {
      this.#inbox.push(message);
      this.#count(message.length + MESSAGE_COST);
    }
  }

  #count(bytes: number): void {
    this.#unread += bytes;
    if (this.#paused !== this.#unread > HIGH_WATER) {
      this.#paused = !this.#paused;
      if (this.#paused) this.#socket.pause?.();
      else this.#socket.resume?.();
    }
    this.#wake();
  }

  #end(fault: unknown): void {
    if (this.#ended) return;
    this.#ended = true;
    this.#fault = fault;
    this.#signal?.removeEventListener('abort', this.#onAbort);
    this.#wake();
  }

  #change(): Promise<void> {
    return new Promise((resolve) => this.#waiters.push(resolve));
  }

  #wake(): void {
    for (const resolve of this.#waiters.splice(0)) resolve();
  }
}
