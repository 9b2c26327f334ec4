import { setTimeout as sleep } from 'node:timers/promises';
import type { NatsConnection } from '@nats-io/transport-node';
import type { FastifyBaseLogger } from 'fastify';
import { Backoff } from '../../../backoff.js';
import { type NatsServer, NatsServers } from './servers.js';
import { Splice } from './splice.js';
import { HEARTBEAT_MS, type Topic } from './topic.js';

const CONNECT_MS = 2000;
/** Time for a subscription or a message to cross a cluster. */
const CROSSING_MS = 200;
const SUBJECT_PREFIX = 'bytelane.feeds.';
const UNREACHABLE = 'NATS cannot be reached';
const DENIED = `NATS denies publishing or subscribing under ${SUBJECT_PREFIX}*`;

/** One connection to one server. */
interface Leg {
  readonly server: NatsServer;
  readonly connection: NatsConnection;
  hear(subject: string, message: Uint8Array): void;
}

/** The connection to NATS, made again whenever it is lost. */
export class NatsLink {
  /** Why feeds are down, while they are. */
  trouble: string | undefined = UNREACHABLE;
  readonly #servers: NatsServers;
  readonly #log: FastifyBaseLogger;
  readonly #topics = new Map<string, Topic>();
  readonly #closing = new AbortController();
  /** For each server, the failure that was last logged. */
  readonly #complaints = new Map<string, string>();
  #leg: Leg | undefined;
  /** What waits to be sent while the link moves to another server. */
  #held: [subject: string, message: Uint8Array][] | undefined;
  #moving: Promise<void> | undefined;
  /** Ends the time for which the topics are attached. */
  #lose: (reason: Error) => void = () => {};
  #running: Promise<void> | undefined;

  constructor(setting: string, log: FastifyBaseLogger) {
    this.#servers = new NatsServers(setting);
    this.#log = log;
  }

  /** Only before `start`. */
  add(feedName: string, topic: Topic): void {
    this.#topics.set(SUBJECT_PREFIX + feedName, topic);
  }

  /** Resolves after the first attempts, whatever their outcome, and soon in any case: jobs do not need NATS. */
  async start(): Promise<void> {
    await import('./connect.js');
    await new Promise<void>((attempted) => {
      setTimeout(attempted, CONNECT_MS).unref();
      this.#running = this.#run(attempted);
    });
  }

  async close(): Promise<void> {
    this.#closing.abort();
    await this.#moving;
    const connection = this.#leg?.connection;
    if (connection) {
      for (const topic of this.#topics.values()) topic.sayGoodbye();
      await Promise.race([connection.flush().catch(() => {}), sleep(HEARTBEAT_MS, undefined, { ref: false })]);
      await connection.close();
    }
    await this.#running;
  }

  async #run(attempted: () => void): Promise<void> {
    const { signal } = this.#closing;
    let left: NatsServer | undefined;
    for (const backoff = new Backoff(); !signal.aborted; await backoff.pause(signal)) {
      this.#leg = await this.#openAny(this.#servers.order(left), this.#passOn);
      if (this.#leg) {
        const { name, message } = await this.#serve(this.#leg, attempted);
        const { server, connection } = this.#leg;
        this.#leg = this.#held = undefined;
        this.trouble = name === 'PermissionViolationError' ? DENIED : UNREACHABLE;
        this.#complain(server, message);
        left = server;
        await connection.close();
      } else this.trouble = UNREACHABLE;
      attempted();
    }
  }

  /** Attaches the topics until the link is lost, and gives the reason for that. */
  async #serve({ server, connection }: Leg, onReady: () => void): Promise<Error> {
    const topics = [...this.#topics.values()];
    const lost = new Promise<Error>((resolve) => {
      this.#lose = resolve;
    });
    const proven = (): void => {
      if (!topics.every((topic) => topic.connected)) return;
      this.trouble = undefined;
      this.#complaints.clear();
      this.#log.info({ server: server.address }, 'connected to NATS');
      onReady();
    };
    const maxPayload = connection.info?.max_payload ?? 0;
    const crossing = connection.info?.cluster ? CROSSING_MS : 0;
    for (const [subject, topic] of this.#topics) {
      topic.attach({ maxPayload, crossing, send: (message) => this.#send(subject, message), proven });
    }
    if (topics.length === 0) proven();
    const heartbeat = setInterval(() => {
      if (topics.some((topic) => topic.deaf)) this.#lose(new Error('our own messages no longer come back in time'));
      else for (const topic of topics) topic.beat();
    }, HEARTBEAT_MS);
    if (connection.isClosed() || this.#closing.signal.aborted) this.#lose(new Error('the connection closed'));
    const reason = await lost;
    clearInterval(heartbeat);
    for (const topic of topics) topic.detach();
    return reason;
  }

  readonly #passOn = (subject: string, message: Uint8Array): void => this.#topics.get(subject)?.receive(message);

  #send(subject: string, message: Uint8Array): void {
    try {
      if (this.#held) this.#held.push([subject, message]);
      else this.#leg?.connection.publish(subject, message);
    } catch (error) {
      this.#lose(error as Error);
    }
  }

  async #openAny(servers: readonly NatsServer[], hear: Leg['hear']): Promise<Leg | undefined> {
    const { connectTo } = await import('./connect.js');
    for (const server of servers) {
      if (this.#closing.signal.aborted) break;
      const connection = await connectTo(server, CONNECT_MS).catch((error: Error) =>
        this.#complain(server, error.message),
      );
      if (!connection || connection.isClosed()) continue;
      const leg = { server, connection, hear };
      for (const subject of this.#topics.keys()) {
        connection.subscribe(subject, {
          callback: (error, message) => void (error || leg.hear(subject, message.data)),
        });
      }
      void this.#watch(leg);
      return leg;
    }
    return undefined;
  }

  /** Follows what the server says of itself and of its cluster. */
  async #watch(leg: Leg): Promise<void> {
    const { server, connection } = leg;
    const discover = (): void => {
      const { connect_urls: addresses, tls_required: isEncrypted = false } = connection.info ?? {};
      if (addresses) this.#servers.discover(server, isEncrypted, addresses);
    };
    discover();
    let failure: Error | undefined;
    for await (const status of connection.status()) {
      // A server that is about to leave lists only the others.
      if (status.type === 'update') discover();
      if (status.type === 'ldm' && leg === this.#leg) this.#moving ??= this.#leave(leg);
      if (status.type !== 'error') continue;
      failure ??= status.error;
      void connection.close();
    }
    failure ??= (await connection.closed()) ?? new Error('the connection closed');
    if (leg === this.#leg) this.#lose(failure);
  }

  /** Moves to another server before this one shuts down. If that goes wrong, the sequence numbers show the gap. */
  async #leave(old: Leg): Promise<void> {
    const splice = new Splice(this.#passOn);
    const others = this.#servers.order().filter(({ address }) => address !== old.server.address);
    old.hear = (subject, message): void => splice.fromOld(subject, message);
    const next = await this.#openAny(others, (subject, message) => splice.fromNew(subject, message));
    if (next) {
      await sleep(CROSSING_MS);
      // What we send by the new way must not overtake what we have sent by the old.
      if (this.#leg === old) this.#held = [];
      await sleep(CROSSING_MS);
    }
    const held = this.#held ?? [];
    this.#held = this.#moving = undefined;
    const moves = next !== undefined && this.#leg === old && !next.connection.isClosed();
    if (moves) {
      this.#leg = next;
      this.#log.info({ server: next.server.address }, 'moved to another NATS server, as the last is shutting down');
    } else old.hear = this.#passOn;
    for (const [subject, message] of held) this.#send(subject, message);
    if (moves) splice.join();
    await (moves ? old : next)?.connection.close();
  }

  #complain({ address }: NatsServer, reason: string): void {
    if (this.#closing.signal.aborted || this.#complaints.get(address) === reason) return;
    this.#complaints.set(address, reason);
    this.#log.warn({ server: address, reason }, 'no connection to a NATS server; feeds are down until one answers');
  }
}
