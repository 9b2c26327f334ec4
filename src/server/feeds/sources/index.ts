import type { Address } from '../definition.js';
import { TcpClient } from './tcp-client.js';
import { TcpListener } from './tcp-listener.js';
import type { Intake, Source } from './types.js';
import { UdpListener } from './udp-listener.js';

const SOURCES = { tcp: TcpListener, udp: UdpListener, 'tcp-client': TcpClient };

export function sourceAt(address: Address, intake: Intake): Source {
  return new SOURCES[address.kind](address, intake);
}
