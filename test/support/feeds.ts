import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { expect, onTestFinished } from 'vitest';
import type { FeedSummary } from '../../src/client/index.js';
import { openSocket } from './server.js';

export const SAMPLES = { framing: 'u16le', layout: '{ from: u8, n: u32le, text: utf8[] }' };

export interface Sample {
  from: number;
  n: number;
  text: string;
}

export function samples(count: number, from = 0, textOf = (n: number) => 'x'.repeat(n % 5)): Sample[] {
  return Array.from({ length: count }, (_, n) => ({ from, n, text: textOf(n) }));
}

/** The frames of SAMPLES, written without the library. */
export function framesOf(items: Sample[]): Buffer {
  return Buffer.concat(
    items.flatMap(({ from, n, text }) => {
      const head = Buffer.alloc(7);
      head.writeUInt16LE(5 + Buffer.byteLength(text));
      head.writeUInt32LE(n, head.writeUInt8(from, 2));
      return [head, Buffer.from(text)];
    }),
  );
}

export const GAP = { code: 'BUSY', detail: expect.stringContaining('gap') };

export const eventually = <Value>(read: () => Value) => expect.poll(read, { timeout: 30_000, interval: 20 });

/** A port that was free a moment ago. */
export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** Collects the log of a server in this process: pass it among the options. */
export function logged() {
  const lines: Record<string, unknown>[] = [];
  return [
    lines,
    { logLevel: 'debug', logStream: { write: (line: string) => void lines.push(JSON.parse(line)) } },
  ] as const;
}

/** Of a server's first feed. */
export async function summaryOf(url: string): Promise<FeedSummary> {
  return (await (await fetch(`${url}/v1/feeds`)).json())[0];
}

export async function sourcePort(url: string): Promise<number> {
  return Number((await summaryOf(url)).source?.split(':').at(-1));
}

export function post(url: string, body: Uint8Array): Promise<Response> {
  return fetch(`${url}/v1/feeds/live`, { method: 'POST', body: body as BodyInit });
}

export function send(url: string, items: unknown, headers = {}): Promise<Response> {
  return fetch(`${url}/v1/feeds/live/send`, { method: 'POST', body: JSON.stringify(items), headers });
}

/** A device that connects to the feed's listener. */
export async function connectDevice(url: string) {
  const socket = connect({ host: '127.0.0.1', port: await sourcePort(url), noDelay: true });
  onTestFinished(() => void socket.destroy());
  await once(socket, 'connect');
  const closed = new Promise((resolve) =>
    socket
      .on('error', () => {})
      .on('close', resolve)
      .resume(),
  );
  return { socket, closed };
}

/** A device that waits to be connected to. */
export async function listenAsDevice(port = 0) {
  const sockets = new Set<Socket>();
  let heard = '';
  const server = createServer((socket) => {
    sockets.add(socket);
    device.accepted++;
    socket
      .on('error', () => {})
      .on('close', () => sockets.delete(socket))
      .on('data', (chunk) => {
        heard += chunk.toString('hex');
      });
  });
  const switchOff = () => {
    server.close();
    for (const socket of sockets) socket.destroy();
  };
  onTestFinished(switchOff);
  await once(server.listen(port, '127.0.0.1'), 'listening');
  const send = (bytes: Uint8Array) => {
    for (const socket of sockets) socket.write(bytes);
  };
  const device = {
    source: `tcp-client://127.0.0.1:${(server.address() as AddressInfo).port}`,
    sockets,
    accepted: 0,
    send,
    switchOff,
    /** All that it has been sent, in hex. */
    heard: () => heard,
  };
  return device;
}

/** A plain WebSocket on the feed `live`. `items` and `fault` read its JSON messages. */
export async function subscribe(url: string, query = '') {
  const opened = await openSocket(`${url.replace('http', 'ws')}/v1/feeds/live?${query}`);
  const parsed: { $error?: { code: string; detail: string } }[] = [];
  const all = () => {
    for (const message of opened.messages.slice(parsed.length)) parsed.push(JSON.parse(String(message)));
    return parsed;
  };
  return { ...opened, items: () => all().filter(Array.isArray).flat(), fault: () => all().at(-1)?.$error };
}
