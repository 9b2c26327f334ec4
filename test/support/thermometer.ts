import { once } from 'node:events';
import { createServer as createHttpServer } from 'node:http';
import { type AddressInfo, createServer } from 'node:net';
import { onTestFinished } from 'vitest';
import { WebSocketServer } from 'ws';

/** Three framed readings, cut within frames: 31.5 °C and on, 20 °C and on, and 40 °C and off. */
const CHUNKS = ['00050001013b0100', '05000200', 'c80100050003019000'].map((text) => Buffer.from(text, 'hex'));

/** Only the first asks for cooling. */
export const ANSWERS = '000300010100030002000003000300';

/** A device that sends its readings, and hangs up once each has been answered. `answered` gives those bytes in hex. */
export async function startDevice(
  transport: 'tcp' | 'websocket',
): Promise<{ port: number; answered: Promise<string> }> {
  const server = transport === 'tcp' ? createServer() : createHttpServer((_, response) => response.end());
  const answered = new Promise<string>((resolve) => {
    let received = '';
    const hear = (bytes: Buffer, hangUp: () => void) => {
      received += bytes.toString('hex');
      if (received.length < ANSWERS.length) return;
      hangUp();
      resolve(received);
    };
    if (transport === 'tcp') {
      server.on('connection', (socket) => {
        socket.on('data', (bytes) => hear(bytes, () => socket.end()));
        for (const chunk of CHUNKS) socket.write(chunk);
      });
    } else {
      new WebSocketServer({ server }).on('connection', (socket) => {
        socket.on('message', (bytes) => hear(bytes, () => socket.close()));
        for (const chunk of CHUNKS) socket.send(chunk);
      });
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return { port: (server.address() as AddressInfo).port, answered };
}
