import { once } from 'node:events';
import { connect } from 'node:net';
import { onTestFinished } from 'vitest';

/** A TCP connection on which a test speaks for itself. It keeps all that it is sent, unless it is paused. */
export async function openConnection(port: number) {
  const socket = connect(port, '127.0.0.1');
  const chunks: Buffer[] = [];
  const text = () => Buffer.concat(chunks).toString('latin1');
  const closed = new Promise<string>((resolve) => socket.on('close', () => resolve(text())));
  socket.on('data', (chunk) => chunks.push(chunk)).on('error', () => {});
  onTestFinished(() => void socket.destroy());
  await once(socket, 'connect');
  const write = (data: string | Uint8Array) =>
    new Promise<void>((resolve, reject) => socket.write(data, (error) => (error ? reject(error) : resolve())));
  return { socket, write, text, closed };
}
