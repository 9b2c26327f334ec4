import { unescape as unescapeUrl } from 'node:querystring';
import { setTimeout as sleep } from 'node:timers/promises';
import type { ConnectionOptions, NatsConnection } from '@nats-io/transport-node';
import type { FastifyBaseLogger } from 'fastify';
import { Backoff } from '../../../backoff.js';
import { BytelaneError } from '../../../errors.js';
import type { Topic } from './topic.js';

const HEARTBEAT_MS = 1000;
const CONNECT_MS = 2000;
const SUBJECT_PREFIX = 'bytelane.feeds.';

/** The client takes credentials and TLS as options, not from the URL. No message repeats a URL, for its password. */
function connectionOptions(setting: string): ConnectionOptions {
  const urls = setting.split(',').map((text) => {
    const whole = text.includes('://') ? text : `nats://${text}`;
    const url = URL.canParse(whole) ? new URL(whole) : undefined;
    if (url?.hostname && (url.protocol === 'nats:' || url.protocol === 'tls:')) return url;
    throw new BytelaneError('BAD_OPTION', 'nats must be a URL such as nats://localhost:4222 or tls://user:pass@host');
  });
  const [user, pass] = [urls[0].username, urls[0].password].map((part) => unescapeUrl(part));
  return {
    servers: urls.map((url) => url.host),
    ...(pass ? { user, pass } : user && { token: user }),
    ...(urls[0].protocol === 'tls:' && { tls: {} }),
    name: 'bytelane',
    timeout: CONNECT_MS,
    pingInterval: 2 * HEARTBEAT_MS,
    // The client's own reconnection hides which messages were lost.
    reconnect: false,
  };
}

/** The connection to NATS, made again whenever it is lost. */
export class NatsLink {
  connected = false;
  readonly #options: ConnectionOptions;
  readonly #log: FastifyBaseLogger;
  readonly #topics = new Map<string, Topic>();
  readonly #closing = new AbortController();
  #connection: NatsConnection | undefined;
  #running: Promise<void> | undefined;

  constructor(setting: string, log: FastifyBaseLogger) {
    this.#options = connectionOptions(setting);
    this.#log = log;
  }

  /** Only before `start`. */
  add(feedName: string, topic: Topic): void {
    this.#topics.set(SUBJECT_PREFIX + feedName, topic);
  }

  /** Resolves after the first attempt, whatever its outcome: jobs do not need NATS. */
  start(): Promise<void> {
    return new Promise((attempted) => {
      this.#running = this.#run(attempted);
    });
  }

  async close(): Promise<void> {
    this.#closing.abort();
    const connection = this.#connection;
    if (connection) {
      for (const topic of this.#topics.values()) topic.sayGoodbye();
      await Promise.race([connection.flush().catch(() => {}), sleep(HEARTBEAT_MS, undefined, { ref: false })]);
      await connection.close();
    }
    await this.#running;
  }

  async #run(attempted: () => void): Promise<void> {
    const { connect } = await import('@nats-io/transport-node');
    const { signal } = this.#closing;
    let complaint: string | undefined;
    for (const backoff = new Backoff(); !signal.aborted; await backoff.pause(signal)) {
      const failure = await connect(this.#options)
        .then((connection) => this.#serve(connection, attempted))
        .catch((error: Error) => error);
      const reason = failure?.message || 'the connection closed';
      if (!signal.aborted && (this.connected || reason !== complaint)) {
        this.#log.warn({ reason }, 'NATS cannot be reached; feeds are down until it is back');
      }
      complaint = reason;
      this.connected = false;
      attempted();
    }
  }

  /** Lasts as long as the connection, and gives what ended it. */
  async #serve(connection: NatsConnection, onReady: () => void): Promise<Error | undefined> {
    let failure: Error | undefined;
    const drop = (reason: Error): void => {
      failure ??= reason;
      void connection.close();
    };
    const heartbeat = setInterval(() => {
      for (const topic of this.#topics.values()) {
        if (topic.deaf) drop(new Error('our own messages no longer come back'));
        else if (topic.connected) topic.beat();
      }
    }, HEARTBEAT_MS);
    try {
      if (this.#closing.signal.aborted) return undefined;
      this.#connection = connection;
      for (const [subject, topic] of this.#topics) {
        connection.subscribe(subject, {
          callback: (error, message) => (error ? drop(error) : topic.receive(message.data)),
        });
        // What is sent on a connection that has just closed shows as a gap, like any other loss.
        const send = (message: Uint8Array): void =>
          void (connection.isClosed() || connection.publish(subject, message));
        topic.attach({ maxPayload: connection.info?.max_payload ?? 0, send });
      }
      this.connected = true;
      this.#log.info({ server: connection.getServer() }, 'connected to NATS');
      onReady();
      return (await connection.closed()) ?? failure;
    } finally {
      clearInterval(heartbeat);
      this.#connection = undefined;
      for (const topic of this.#topics.values()) topic.detach();
      await connection.close();
    }
  }
}
