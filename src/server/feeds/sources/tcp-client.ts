import { once } from 'node:events';
import { connect } from 'node:net';
import { Backoff } from '../../../backoff.js';
import type { Address } from '../definition.js';
import { readDevice } from './connection.js';
import { type Intake, KEEP_ALIVE, type Source } from './types.js';

const CONNECT_MS = 5000;

/** Connects to one device, and again whenever the connection ends. */
export class TcpClient implements Source {
  readonly address: Address;
  readonly #intake: Intake;
  #term: AbortController | undefined;

  constructor(address: Address, intake: Intake) {
    this.address = address;
    this.#intake = intake;
  }

  lead(leading: boolean): void {
    this.stop();
    if (!leading) return;
    this.#term = new AbortController();
    void this.#stayConnected(this.#term.signal);
  }

  stop(): void {
    this.#term?.abort();
  }

  async #stayConnected(signal: AbortSignal): Promise<void> {
    const { log } = this.#intake;
    let complaint: string | undefined;
    for (const backoff = new Backoff(); !signal.aborted; await backoff.pause(signal)) {
      const reason = await this.#visit(signal).catch((error: NodeJS.ErrnoException) => error.code ?? error.message);
      if (reason !== complaint && !signal.aborted) log.warn({ reason }, 'no connection to the device; trying again');
      complaint = reason;
    }
  }

  /** Lasts as long as one connection. */
  async #visit(signal: AbortSignal): Promise<string> {
    const { host, port } = this.address;
    const socket = connect({ host, port, timeout: CONNECT_MS, ...KEEP_ALIVE });
    const hangUp = (): void => void socket.destroy();
    signal.addEventListener('abort', hangUp);
    try {
      socket.once('timeout', () => socket.destroy(new Error('it does not answer')));
      await once(socket, 'connect', { signal });
      socket.setTimeout(0);
      this.#intake.log.info('connected to the device');
      await readDevice(socket, this.#intake);
      return 'the connection ended';
    } finally {
      signal.removeEventListener('abort', hangUp);
    }
  }
}
