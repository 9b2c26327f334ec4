import { randomBytes } from 'node:crypto';
import { connect, type Socket } from 'node:net';
import { frameHead, requestHead, UPGRADE } from '../../test/support/wire.js';
import { MiB } from './bench.js';

const FRAMED = 'layout=f32[]&framing=u32';
const NOISE = randomBytes(2 * MiB);
const ZEROS = Buffer.alloc(4 * MiB);

/** Sends the parts, and throws away what comes back. */
function speak(port: number, ...parts: (string | Uint8Array)[]): Socket {
  const socket = connect(port, '127.0.0.1').on('error', () => {});
  for (const part of parts) socket.write(part);
  return socket.resume();
}

function overWebSocket(port: number, query: string, ...parts: Uint8Array[]): Socket {
  return speak(port, requestHead(`GET /v1/decode?${query}`, UPGRADE), ...parts);
}

function overHttp(port: number, query: string, declared: number, ...parts: Uint8Array[]): Socket {
  return speak(port, requestHead(`POST /v1/decode?${query}`, { 'content-length': declared }), ...parts);
}

function trickle(socket: Socket): Socket {
  const timer = setInterval(() => socket.write('x'), 50);
  return socket.on('close', () => clearInterval(timer));
}

function vanish(socket: Socket, after: number): Socket {
  setTimeout(() => socket.destroyed || socket.resetAndDestroy(), after);
  return socket;
}

export function declareFrame(port: number, length: number): Socket {
  return overWebSocket(port, FRAMED, frameHead(4), Buffer.from(Uint32Array.of(length).buffer).swap32());
}

export function declareMessage(port: number, length: number): Socket {
  return overWebSocket(port, FRAMED, frameHead(length));
}

export function declareBody(port: number, length: number): Socket {
  return overHttp(port, FRAMED, length);
}

export function postWithoutReading(port: number, query: string, body: Uint8Array): Socket {
  return overHttp(port, query, body.length, body).pause();
}

/** Clients that misbehave, each in one way. */
export const ROGUES: Readonly<Record<string, (port: number) => Socket>> = {
  silent: (port) => speak(port),
  'trickles headers': (port) => trickle(speak(port, 'POST /v1/decode HTTP/1.1\r\nX-Slow: ')),
  'trickles a body': (port) => trickle(declareBody(port, MiB)),
  'trickles a message': (port) => trickle(declareMessage(port, MiB)),
  'stalls in a body': (port) => overHttp(port, FRAMED, 60 * MiB, NOISE.subarray(0, 300_000)),
  'lies about a frame': (port) => declareFrame(port, 60 * MiB),
  'declares too long a frame': (port) => declareFrame(port, 2 ** 32 - 1),
  'declares too long a message': (port) => declareMessage(port, 2 ** 40),
  'sends more than it declared': (port) => overHttp(port, FRAMED, 10, NOISE.subarray(0, 5000)),
  'sends garbage for HTTP': (port) => speak(port, NOISE.subarray(0, 5000)),
  'sends garbage for WebSocket frames': (port) => overWebSocket(port, FRAMED, NOISE.subarray(0, 5000)),
  'sends garbage for data': (port) => overWebSocket(port, 'layout=utf8[u8]', frameHead(5000), NOISE.subarray(0, 5000)),
  'never reads an answer': (port) => postWithoutReading(port, 'layout=temperature:u8', ZEROS),
  'never reads a stream': (port) => postWithoutReading(port, 'layout=temperature:u8&stream=true', ZEROS),
  'never reads its messages': (port) => overWebSocket(port, 'layout=temperature:u8', frameHead(2 * MiB), NOISE).pause(),
  'vanishes in a body': (port) => vanish(overHttp(port, FRAMED, 4 * MiB, NOISE), 50),
  'vanishes in an answer': (port) => vanish(overHttp(port, 'layout=f32', NOISE.length, NOISE), 30),
  'vanishes from a WebSocket': (port) => vanish(overWebSocket(port, 'layout=f32', frameHead(2 * MiB), NOISE), 30),
};
