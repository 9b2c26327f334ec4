import { BytelaneError } from '../errors.js';
import { type Destination, standardOutput } from './destination.js';

const NEWLINE = 0x0a;

/** Writes to a destination no faster than it takes the bytes, and throws what goes wrong there. */
export class Printer {
  readonly #destination: Destination;
  #written: Promise<void> = Promise.resolve();
  #failure: Error | undefined;
  #inLine = false;

  constructor(destination: Destination) {
    this.#destination = destination;
    destination.stream.on('error', (error) => {
      this.#failure ??= error;
    });
  }

  /** `release` is called when the bytes are no longer needed, whether or not they could be written. */
  async write(bytes: Uint8Array, release?: () => void): Promise<void> {
    if (bytes.length > 0) this.#inLine = bytes[bytes.length - 1] !== NEWLINE;
    const { stream } = this.#destination;
    this.#written = new Promise((resolve) => {
      stream.write(bytes, (error) => {
        this.#failure ??= error ?? undefined;
        release?.();
        resolve();
      });
    });
    if (stream.writableNeedDrain || stream.errored || this.#failure) await this.flush();
  }

  async flush(): Promise<void> {
    await this.#written;
    if (this.#failure) throw this.#failure;
  }

  /** On a terminal, keeps the prompt or a message off the output's last line. */
  endLine(): void {
    if (this.#inLine && this.#destination.isTerminal) this.#destination.stream.write('\n');
    this.#inLine = false;
  }
}

/** Writes all of `text` to standard output, or throws. */
export async function printText(text: string): Promise<void> {
  const printer = new Printer(standardOutput());
  await printer.write(Buffer.from(text));
  await printer.flush();
}

export function refuseBinary(to: string): never {
  const advice = 'pipe or redirect it, or choose a text format, such as csv';
  throw new BytelaneError('BAD_OPTION', `--to ${to} is binary, and would garble the terminal; ${advice}`);
}
