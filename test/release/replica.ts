import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import type { createApp } from '../../src/server/index.js';
import type { Options } from './ask.js';

/** A feed, and the NATS message in which a released replica passed on its items. */
export interface Replicated {
  feed: Options;
  /** What was posted. */
  hex: string;
  /** The checksum of the feed's definition that `message` carries. */
  fingerprint: number;
  message: string;
  /** What a subscriber got first. */
  line: string;
}

export const FINGERPRINT_AT = 10;

/** As much of NATS as one client needs, so that this runs wherever Node does. */
async function listenAsNats() {
  const subscriptions = new Map<string, { socket: Socket; id: string }>();
  const published: { subject: string; message: Buffer }[] = [];
  const deliver = (subject: string, message: Buffer) => {
    const { socket, id } = subscriptions.get(subject) ?? {};
    socket?.write(`MSG ${subject} ${id} ${message.length}\r\n${message.toString('latin1')}\r\n`, 'latin1');
  };
  const server = createServer({ noDelay: true }, (socket) => {
    let pending = '';
    socket.on('error', () => {}).write('INFO {"version":"2.10.0","proto":1,"headers":true,"max_payload":1048576}\r\n');
    socket.setEncoding('latin1').on('data', (text) => {
      pending += text;
      for (let end = pending.indexOf('\r\n'); end >= 0; end = pending.indexOf('\r\n')) {
        const [verb, subject, ...rest] = pending.slice(0, end).split(' ');
        const next = end + 2 + (verb === 'PUB' ? Number(rest.at(-1)) + 2 : 0);
        if (next > pending.length) return;
        if (verb === 'PING') socket.write('PONG\r\n');
        if (verb === 'SUB') subscriptions.set(subject, { socket, id: rest[rest.length - 1] });
        if (verb === 'PUB') {
          const message = Buffer.from(pending.slice(end + 2, next - 2), 'latin1');
          published.push({ subject, message });
          deliver(subject, message);
        }
        pending = pending.slice(next);
      }
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { server, port: (server.address() as AddressInfo).port, published, deliver };
}

/** A replica with these feeds, each named by its index. The caller closes it. */
export async function startReplica(create: typeof createApp, feeds: Options[]) {
  const nats = await listenAsNats();
  const app = create({ logLevel: 'silent', nats: `nats://127.0.0.1:${nats.port}`, feeds: { ...feeds } as never });
  const url = await app.listen({ host: '127.0.0.1', port: 0 });
  return {
    subscribe: (feed: number) => fetch(`${url}/v1/feeds/${feed}`),
    /** Posts the bytes, and gives the message that carried them to the other replicas. */
    async post(feed: number, hex: string) {
      const body = Buffer.from(hex, 'hex');
      const response = await fetch(`${url}/v1/feeds/${feed}`, { method: 'POST', body });
      const sent = nats.published.findLast(
        ({ subject, message }) => subject === `bytelane.feeds.${feed}` && (message[1] & 1) === 1,
      );
      if (!response.ok || !sent) throw new Error(`feed ${feed} published nothing: ${await response.text()}`);
      return sent.message;
    },
    hear: (feed: number, message: Buffer) => nats.deliver(`bytelane.feeds.${feed}`, message),
    async close() {
      const closed = app.close();
      app.server.closeAllConnections();
      await closed;
      nats.server.close();
    },
  };
}
