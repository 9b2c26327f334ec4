import { BufferWriter } from '../../bytes/writer.js';
import { byId, showText } from '../dom.js';

/** As much of Web Serial as is used here. TypeScript's own types lack it. */
interface Port {
  readonly readable: ReadableStream<Uint8Array> | null;
  open(options: {
    baudRate: number;
    parity: string;
    dataBits: number;
    stopBits: number;
    bufferSize: number;
  }): Promise<void>;
  close(): Promise<void>;
}

export interface SerialEvents {
  onOpen(name: string): void;
  /** All that has come so far. Earlier bytes never change. */
  onBytes(bytes: Uint8Array): void;
  /** It has ended without being stopped. */
  onClose(reason: string): void;
}

const LONGEST_CAPTURE = 64 * 2 ** 20;
/** The default of 255 bytes overruns while the page draws. */
const PORT_BUFFER = 2 ** 20;
const PARITIES: Readonly<Record<string, string>> = { N: 'none', E: 'even', O: 'odd' };

const { serial } = navigator as { serial?: { requestPort(): Promise<Port> } };

/** Captures what a serial port receives, where the browser has Web Serial. It never writes to the port. */
export class SerialCapture {
  readonly #events: SerialEvents;
  #reader: ReadableStreamDefaultReader<Uint8Array> | undefined;

  constructor(events: SerialEvents) {
    this.#events = events;
    byId('serial').hidden = !serial;
    byId('serial').addEventListener('click', () => byId<HTMLDialogElement>('serial-dialog').showModal());
    byId('serial-cancel').addEventListener('click', () => byId<HTMLDialogElement>('serial-dialog').close());
    byId('serial-form').addEventListener('submit', () => void this.#connect());
  }

  /** Nothing more is reported of the port. */
  stop(): void {
    this.#reader?.cancel().catch(() => undefined);
    this.#reader = undefined;
  }

  async #connect(): Promise<void> {
    const baudRate = byId<HTMLInputElement>('baud').valueAsNumber;
    const format = byId<HTMLSelectElement>('serial-format').value;
    const [dataBits, parity, stopBits] = [Number(format[0]), PARITIES[format[1]], Number(format[2])];
    let port: Port;
    try {
      port = await (serial as NonNullable<typeof serial>).requestPort();
      await port.open({ baudRate, dataBits, parity, stopBits, bufferSize: PORT_BUFFER });
    } catch (error) {
      const { name, message } = error as Error;
      // That name means that no port was chosen.
      if (name !== 'NotFoundError')
        showText(byId('hex-mistake'), `Not opened: ${message} Is another program using it?`);
      return;
    }
    this.#events.onOpen(`${baudRate.toLocaleString('en')} baud, ${format}`);
    const reader = (port.readable as ReadableStream<Uint8Array>).getReader();
    this.#reader = reader;
    const reason = await this.#read(reader).catch((error: Error) => `The port failed: ${error.message}`);
    if (this.#reader === reader) this.#events.onClose(reason);
    reader.releaseLock();
    // A port that has been unplugged is closed already.
    await port.close().catch(() => undefined);
  }

  async #read(reader: ReadableStreamDefaultReader<Uint8Array>): Promise<string> {
    const capture = new BufferWriter();
    while (capture.length < LONGEST_CAPTURE) {
      const { done, value } = await reader.read();
      if (done || this.#reader !== reader) return 'The port was closed.';
      this.#events.onBytes(capture.bytes(value).bytes());
    }
    return 'The capture stopped at 64 MiB. A feed or bytelane decode runs for any time.';
  }
}
