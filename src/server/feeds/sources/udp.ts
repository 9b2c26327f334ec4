import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { BlockList, isIP, isIPv6 } from 'node:net';
import { networkInterfaces } from 'node:os';
import { BytelaneError } from '../../../errors.js';
import type { Declarations } from '../../../jobs/declare.js';
import { type HostAndPort, readHostAndPort, refuseUrl, spellHostAndPort, splitUrl } from './address.js';
import { Line } from './line.js';
import type { DialledSource, FeedSource, ListeningSource } from './types.js';

/** Asked of the system, which may grant less. What overflows it is lost before we can know. */
const RECEIVE_BUFFER = 4 * 2 ** 20;
const WATCH_MS = 1000;

const OPTIONS = {
  interface: { type: 'text', description: 'The address or name of the interface on which to join the group' },
} as const satisfies Declarations;

function isMulticast(host: string): boolean {
  const groups = new BlockList();
  groups.addSubnet('224.0.0.0', 4);
  groups.addSubnet('ff00::', 8, 'ipv6');
  return isIP(host) !== 0 && groups.check(host.split('%')[0], isIPv6(host) ? 'ipv6' : 'ipv4');
}

async function bind({ host, port }: HostAndPort, reuseAddr: boolean): Promise<Socket> {
  const socket = createSocket({ type: isIPv6(host) ? 'udp6' : 'udp4', reuseAddr });
  try {
    const listening = once(socket, 'listening');
    socket.bind(port, host);
    await listening;
  } catch (error) {
    socket.close();
    throw error;
  }
  return socket;
}

/** Some systems refuse a size above their limit, where others grant the limit. */
function widenBuffer(socket: Socket, size = RECEIVE_BUFFER): void {
  try {
    socket.setRecvBufferSize(size);
  } catch {
    if (size > 2 * socket.getRecvBufferSize()) widenBuffer(socket, size / 2);
  }
}

function lineOf(socket: Socket, name: string): Line {
  widenBuffer(socket);
  const line = new Line(name, { close: () => void socket.close() });
  socket.on('message', (datagram, { address, port }) => line.receive(datagram, `${address}:${port}`));
  return line;
}

function listener(given: HostAndPort): ListeningSource {
  let address = given;
  return {
    carries: 'messages',
    get url(): string {
      return `udp://${spellHostAndPort(address)}`;
    },
    async listen(accept, warn): Promise<void> {
      const socket = await bind(address, false);
      address = { ...address, port: socket.address().port };
      socket.on('error', (error) => warn('a datagram could not be received', error));
      accept(lineOf(socket, this.url));
    },
    stop: async (): Promise<void> => {},
  };
}

/** The interface as `addMembership` takes it: an address for IPv4, and a scope for IPv6. Undefined while it is down. */
function findInterface(wanted: string, family: 'IPv4' | 'IPv6'): string | undefined {
  for (const [name, addresses = []] of Object.entries(networkInterfaces())) {
    const suitable = addresses.filter((each) => each.family === family);
    const found = suitable.find(({ address }) => name === wanted || address === wanted.split('%')[0]);
    if (found) return family === 'IPv4' ? found.address : `::%${process.platform === 'win32' ? found.scopeid : name}`;
  }
  return undefined;
}

/** Every member of a group gets every datagram, so it is dialled. */
function member(group: HostAndPort, wanted: string | undefined): DialledSource {
  const url = `udp://${spellHostAndPort(group)}${wanted === undefined ? '' : `?interface=${wanted}`}`;
  const family = isIPv6(group.host) ? 'IPv6' : 'IPv4';
  return {
    carries: 'messages',
    url,
    async dial(): Promise<Line> {
      const via = wanted && findInterface(wanted, family);
      if (wanted && !via) throw new Error(`there is no interface ${wanted} that is up, with an ${family} address`);
      // Bound to the group, it hears no other group on that port. Windows does not allow that.
      const own = via?.startsWith('::%') && !group.host.includes('%') ? group.host + via.slice(2) : group.host;
      const any = family === 'IPv6' ? '::' : '0.0.0.0';
      const socket = await bind({ ...group, host: process.platform === 'win32' ? any : own }, true);
      try {
        socket.addMembership(group.host, via);
      } catch (error) {
        socket.close();
        throw new Error(`the group cannot be joined (${(error as Error).message}); name the interface`);
      }
      const line = lineOf(socket, url);
      // The system says nothing when the interface goes, and the membership with it.
      const watch = setInterval(() => {
        if (wanted && !findInterface(wanted, family)) line.end(new Error(`the interface ${wanted} is down`));
      }, WATCH_MS);
      socket.on('error', (error) => line.end(error)).on('close', () => clearInterval(watch));
      return line;
    },
  };
}

export function udpSource(url: string): FeedSource {
  const [place, options] = splitUrl(url, OPTIONS);
  const address = readHostAndPort(place) ?? refuseUrl('udp://HOST:PORT', url);
  if (isMulticast(address.host)) return member(address, options.interface);
  if (options.interface === undefined) return listener(address);
  throw new BytelaneError('BAD_OPTION', 'interface is for a multicast group, such as udp://239.1.2.3:5000');
}
