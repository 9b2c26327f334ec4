import { BytelaneError } from '../errors.js';
import type { Endpoint } from './endpoint.js';

/** What the WebSocket of browsers and that of `ws` have in common, and the flow control that only `ws` has. */
export type Socket = Pick<
  WebSocket,
  'binaryType' | 'bufferedAmount' | 'close' | 'onclose' | 'onerror' | 'onmessage' | 'onopen'
> & {
  send(message: Uint8Array | string, written?: () => void): void;
  pause?(): void;
  resume?(): void;
  terminate?(): void;
};

const KEEP_ALIVE_MS = 15_000;
const HANDSHAKE_MS = 30_000;

function inNode(): boolean {
  return (globalThis as { process?: { versions?: { node?: string } } }).process?.versions?.node !== undefined;
}

function browserSocket(url: URL, { token }: Endpoint): Socket {
  if (token && !/^[\w!#$%&'*+.^`|~-]+$/.test(token)) {
    const advice = 'choose one of letters, digits, - and _';
    throw new BytelaneError('BAD_OPTION', `a browser cannot send this token with a WebSocket; ${advice}`);
  }
  const socket = new WebSocket(url, token ? ['bytelane', `bearer.${token}`] : []);
  socket.binaryType = 'arraybuffer';
  return socket as Socket;
}

/**
 * Gives what opens a WebSocket here. Node uses `ws` even where it has a WebSocket of its own, which cannot stop
 * reading. Bundlers for browsers resolve `ws` to its stub.
 */
export async function socketMaker(): Promise<(url: URL, endpoint: Endpoint) => Socket> {
  if (!inNode()) return browserSocket;
  const { default: NodeSocket } = await import('ws');
  return (url, { headers }) => {
    const socket = new NodeSocket(url, {
      headers,
      perMessageDeflate: false,
      handshakeTimeout: HANDSHAKE_MS,
      // One item may come back as a message of any size that the server allows.
      maxPayload: 0,
    });
    // Otherwise a quiet feed could not be told from a server that vanished.
    socket.once('upgrade', (response) => response.socket.setKeepAlive(true, KEEP_ALIVE_MS));
    return socket as unknown as Socket;
  };
}
