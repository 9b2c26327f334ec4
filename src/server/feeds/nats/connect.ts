import { once } from 'node:events';
import { connect, isIP, type Socket } from 'node:net';
import { checkServerIdentity, type ConnectionOptions as TlsOptions } from 'node:tls';
import { type NatsConnection, NatsConnectionImpl, setTransportFactory } from '@nats-io/transport-node';
import { NodeTransport, nodeResolveHost } from '@nats-io/transport-node/lib/node_transport.js';
import { hostOf, type NatsServer } from './servers.js';

/**
 * The client's own transport leaves its socket open when a server accepts and then says nothing. It has no option for
 * that, so its minor version is pinned, and a test counts the sockets.
 */
class TidyTransport extends NodeTransport {
  override async dial({ hostname, port }: { hostname: string; port: number }): Promise<Socket> {
    this.socket = connect({ host: hostname, port, noDelay: true });
    await once(this.socket, 'connect');
    return this.socket;
  }

  override close(error?: Error): Promise<void> {
    if (!this.connected) this.socket?.destroy();
    return super.close(error);
  }
}

/** Left to itself, the client checks the certificate of an IP address against `localhost`. */
function tlsOptions(names: readonly string[]): TlsOptions {
  return {
    servername: isIP(names[0]) ? undefined : names[0],
    checkServerIdentity(_name, certificate): Error | undefined {
      const faults = names.map((name) => checkServerIdentity(name, certificate));
      return faults.includes(undefined) ? undefined : faults[0];
    },
  };
}

/** One attempt at one server. The client's own reconnection would hide which messages were lost. */
export async function connectTo(server: NatsServer, timeout: number): Promise<NatsConnection> {
  const { address, credentials, tlsNames } = server;
  const attempt = (names: readonly string[] | undefined): Promise<NatsConnection> => {
    setTransportFactory({ factory: () => new TidyTransport(), dnsResolveFn: nodeResolveHost });
    const options = { name: 'bytelane', timeout, pingInterval: 2000, reconnect: false };
    return NatsConnectionImpl.connect({
      servers: address,
      ...credentials,
      ...options,
      ...(names && { tls: tlsOptions(names) as object }),
    });
  };
  return attempt(tlsNames).catch((error: NodeJS.ErrnoException) => {
    // The server has asked for TLS although the URL does not.
    if (!tlsNames && error.code === 'ERR_TLS_CERT_ALTNAME_INVALID') return attempt([hostOf(address)]);
    throw error;
  });
}
