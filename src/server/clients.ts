import type { Http2Session } from 'node:http2';
import type { Socket } from 'node:net';
import { BytelaneError } from '../errors.js';
import type { Settings } from './settings.js';

/** How long a shutdown waits for clients, in milliseconds. */
const GRACE = 8000;

/** A request in progress, a WebSocket, or a device's connection. */
export interface Client {
  /** Called about once a second, to give up on a peer that has stalled. */
  check(): void;
  /** The server is stopping: finish what is pending, and close. */
  shutDown(): void;
  /** The grace is over: close now. */
  cutOff(): void;
}

/** Counts connections, and watches all clients with one timer, so that no request or message has to set its own. */
export class Clients {
  /** A coarse clock in milliseconds. It stands still while the process does, so that no client is blamed for that. */
  now = 0;
  stopping = false;
  readonly sockets: Set<Socket | Http2Session> = new Set();
  readonly #watched = new Set<Client>();
  readonly #settings: Settings;
  readonly #timer: NodeJS.Timeout;
  #grace: NodeJS.Timeout | undefined;

  constructor(settings: Settings) {
    this.#settings = settings;
    const period = Math.min(1000, settings.timeout * 125);
    this.#timer = setInterval(() => {
      this.now += period;
      for (const client of this.#watched) client.check();
    }, period).unref();
  }

  /** Counts the connection until it closes, unless that would exceed the limit. */
  admit(socket: Socket | Http2Session): boolean {
    if (this.sockets.has(socket)) return true;
    if (this.sockets.size >= this.#settings.maxConnections) return false;
    if (socket.destroyed) return true;
    this.sockets.add(socket);
    socket.once('close', () => this.sockets.delete(socket));
    return true;
  }

  /** The fault for a connection that was not admitted. */
  refusal(): BytelaneError {
    const limit = `its limit of ${this.#settings.maxConnections} connections (max-connections)`;
    return new BytelaneError('BUSY', `the server is at ${limit}; retry shortly`);
  }

  /** Whether more than this many timeouts have passed since `now` had that value. */
  overdue(since: number, timeouts = 1): boolean {
    return this.now - since > timeouts * this.#settings.timeout * 1000;
  }

  watch(client: Client): void {
    this.#watched.add(client);
  }

  forget(client: Client): void {
    this.#watched.delete(client);
  }

  /** Asks every client to finish. Any that is left after the grace is cut off, and then `onExpiry` is called. */
  stop(onExpiry?: () => void): void {
    if (this.stopping) return;
    this.stopping = true;
    for (const client of this.#watched) client.shutDown();
    this.#grace = setTimeout(() => {
      for (const client of this.#watched) client.cutOff();
      onExpiry?.();
    }, GRACE);
  }

  close(): void {
    clearInterval(this.#timer);
    clearTimeout(this.#grace);
  }
}
