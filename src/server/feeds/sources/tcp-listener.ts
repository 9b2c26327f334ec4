import { once } from 'node:events';
import { type AddressInfo, createServer, type Server } from 'node:net';
import type { Address } from '../definition.js';
import { readDevice } from './connection.js';
import { type Intake, KEEP_ALIVE, type Source } from './types.js';

/** Takes connections from any number of devices. */
export class TcpListener implements Source {
  address: Address;
  readonly #intake: Intake;
  readonly #server: Server;

  constructor(address: Address, intake: Intake) {
    this.address = address;
    this.#intake = intake;
    this.#server = createServer(KEEP_ALIVE, (socket) => void readDevice(socket, intake));
  }

  async listen(): Promise<void> {
    const { host, port } = this.address;
    await once(this.#server.listen({ host, port }), 'listening');
    this.address = { ...this.address, port: (this.#server.address() as AddressInfo).port };
    this.#server.on('error', (error) => this.#intake.log.error({ err: error }, 'a device could not be accepted'));
  }

  stop(): void {
    this.#server.close();
  }
}
