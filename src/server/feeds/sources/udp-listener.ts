import { createSocket, type RemoteInfo, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { isIPv6 } from 'node:net';
import type { Found } from '../../../jobs/items/source.js';
import { Account } from '../../budget.js';
import type { Address } from '../definition.js';
import { readWhole } from '../publication.js';
import type { Intake, Source } from './types.js';

/** Asked of the system, which may grant less. What overflows it is lost before the server can know. */
const RECEIVE_BUFFER = 4 * 2 ** 20;
/** Roughly what a waiting datagram costs beside its bytes. */
const OVERHEAD = 2048;

/** Each datagram is a whole input: no frame spans two, as they may be lost or overtake one another. */
export class UdpListener implements Source {
  address: Address;
  readonly #intake: Intake;
  readonly #account: Account;
  #socket: Socket | undefined;

  constructor(address: Address, intake: Intake) {
    this.address = address;
    this.#intake = intake;
    this.#account = new Account(intake.service.budget);
  }

  async listen(): Promise<void> {
    const { host, port } = this.address;
    const socket = createSocket(isIPv6(host) ? 'udp6' : 'udp4', (datagram, sender) => this.#receive(datagram, sender));
    this.#socket = socket;
    const listening = once(socket, 'listening');
    socket.bind(port, host);
    await listening;
    this.address = { ...this.address, port: socket.address().port };
    socket.on('error', (error) => this.#intake.log.error({ err: error }, 'a datagram could not be received'));
    try {
      socket.setRecvBufferSize(RECEIVE_BUFFER);
    } catch (error) {
      this.#intake.log.warn({ err: error }, 'the receive buffer keeps its default size, so bursts may be lost');
    }
  }

  stop(): void {
    this.#socket?.close();
    this.#socket = undefined;
  }

  #receive(datagram: Uint8Array, { address, port }: RemoteInfo): void {
    const intake = this.#intake;
    const reader = intake.definition.reader();
    const founds: Found[] = [];
    try {
      for (const found of readWhole(reader, datagram)) if (found) founds.push(found);
    } catch (error) {
      intake.refused(error, `${address}:${port}`);
    }
    intake.counters.bytes += datagram.length;
    intake.counters.skipped += reader.stats.skipped;
    intake.service.metrics.totals.receivedBytes += datagram.length;
    if (founds.length === 0) return;
    if (this.#account.overdrawn) {
      intake.drop(founds, 'there was no room for a datagram (max-buffered)');
      return;
    }
    const cost = datagram.length + OVERHEAD;
    this.#account.add(cost);
    void intake.offer(founds).then(() => this.#account.add(-cost));
  }
}
