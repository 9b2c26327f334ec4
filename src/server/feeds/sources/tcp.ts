import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { setImmediate as nextRound } from 'node:timers/promises';
import { readHostAndPort, refuseUrl, spellHostAndPort, splitUrl } from './address.js';
import { Cut, Line } from './line.js';
import { CONNECT_MS, type DialledSource, KEEP_ALIVE, type ListeningSource } from './types.js';

/** The most connections that wait in the system to be accepted. */
const BACKLOG = 511;

function lineOf(socket: Socket): Line {
  const line = new Line(`${socket.remoteAddress}:${socket.remotePort}`, {
    socket,
    throttle: (paused) => void (paused ? socket.pause() : socket.resume()),
    write: (bytes) =>
      new Promise((resolve, reject) => socket.write(bytes, (error) => (error ? reject(error) : resolve()))),
    close: () => void socket.destroy(),
  });
  socket.on('data', (chunk: Buffer) => line.receive(chunk));
  socket.on('end', () => line.end());
  socket.on('error', (error) => line.end(error));
  socket.on('close', () => line.end(new Cut('the connection was closed')));
  return line;
}

/** Takes connections from any number of devices. */
export function tcpListener(url: string): ListeningSource {
  let address = readHostAndPort(splitUrl(url, {})[0]) ?? refuseUrl('tcp://HOST:PORT', url);
  const server = createServer(KEEP_ALIVE);
  let accepted = 0;
  return {
    carries: 'stream',
    get url(): string {
      return `tcp://${spellHostAndPort(address)}`;
    },
    async listen(accept, warn): Promise<void> {
      server.on('connection', (socket) => {
        accepted++;
        accept(lineOf(socket));
      });
      await once(server.listen({ ...address, backlog: BACKLOG }), 'listening');
      address = { ...address, port: (server.address() as AddressInfo).port };
      server.on('error', (error) => warn('a device could not be accepted', error));
    },
    async stop(): Promise<void> {
      // A device that waits to be accepted believes that it is connected, and may have sent already.
      for (let round = 0, before = -1; accepted !== before && round < BACKLOG; round++) {
        before = accepted;
        await nextRound().then(() => nextRound());
      }
      server.close();
    },
  };
}

/** Connects to one device. */
export function tcpClient(url: string): DialledSource {
  const address = readHostAndPort(splitUrl(url, {})[0]);
  if (!address?.port) refuseUrl('tcp-client://HOST:PORT', url);
  return {
    carries: 'stream',
    writable: true,
    url: `tcp-client://${spellHostAndPort(address)}`,
    async dial(signal): Promise<Line> {
      const socket = connect({ ...address, timeout: CONNECT_MS, noDelay: true, ...KEEP_ALIVE });
      socket.once('timeout', () => socket.destroy(new Error('it does not answer')));
      try {
        await once(socket, 'connect', { signal });
      } catch (error) {
        socket.destroy();
        throw error;
      }
      return lineOf(socket.setTimeout(0));
    },
  };
}
