import type { Socket } from 'node:net';
import { performance } from 'node:perf_hooks';

/** A chunk or a message. Its memory is never written to again. */
export interface Arrival {
  readonly bytes: Uint8Array;
  /** Microseconds since 1970. */
  readonly time: number;
  /** For logs: an address, a port's path or a topic. */
  readonly peer: string;
}

/** What a source does for its line. */
export interface Driver {
  /** Where it counts against `max-connections`. */
  readonly socket?: Socket;
  /** Only where the sender can be made to wait, and loses nothing by it. */
  throttle?(paused: boolean): void;
  /** Resolves when the system has taken the bytes. */
  write?(bytes: Uint8Array): Promise<void>;
  close(): void | Promise<void>;
}

/** Ends a line that we have closed while its device may have had more to say. */
export class Cut extends Error {}

/** Roughly what a waiting arrival costs beside its bytes. */
const OVERHEAD = 512;
const READ_AHEAD = 64 * 1024;
const TICK_MS = 10;
/** A line is drained when it has had nothing to read for this many ticks in all. */
const IDLE_TICKS = 10;
const LONGEST_DRAIN_MS = 5000;

export function costOf({ bytes }: Arrival): number {
  return bytes.length + OVERHEAD;
}

let epoch = performance.timeOrigin;

/** Date has no microseconds, and the fine clock does not follow when the system's is set. */
export function timeOfDay(): number {
  const [fine, coarse] = [performance.now(), Date.now()];
  if (Math.abs(epoch + fine - coarse) > 50) epoch = coarse - fine;
  return Math.round((epoch + fine) * 1000);
}

/** One way of hearing a device: a connection, an open port or a subscription. A source fills it, and one reader takes. */
export class Line {
  readonly peer: string;
  readonly driver: Driver;
  /** Decides whether there is room for an arrival. What it refuses is lost. */
  admit: (arrival: Arrival) => boolean = () => true;
  /** The cost of the arrivals that wait. */
  queued = 0;
  #arrivals: Arrival[] = [];
  #ending: { readonly error: Error | undefined; readonly closed: Promise<unknown> } | undefined;
  #wake: (() => void) | undefined;
  #draining: NodeJS.Timeout | undefined;

  constructor(peer: string, driver: Driver) {
    this.peer = peer;
    this.driver = driver;
  }

  get open(): boolean {
    return this.#ending === undefined;
  }

  /** What broke it, if anything has. */
  get failure(): Error | undefined {
    return this.#ending?.error;
  }

  receive(bytes: Uint8Array, peer: string = this.peer): void {
    const arrival = { bytes, time: timeOfDay(), peer };
    if (!this.open || !this.admit(arrival)) return;
    this.#arrivals.push(arrival);
    this.queued += costOf(arrival);
    if (this.queued >= READ_AHEAD) this.driver.throttle?.(true);
    this.#wake?.();
  }

  /** Closes it after what has arrived. Without an error, the device has said all that it had to. */
  end(error?: Error): void {
    if (!this.open) return;
    // A device that is gone may refuse to be closed.
    const closed = Promise.resolve().then(() => this.driver.close());
    this.#ending = { error, closed: closed.catch(() => {}) };
    clearInterval(this.#draining);
    this.#wake?.();
  }

  /** Closes it, and gives up what has not been taken. */
  cut(reason: Error): void {
    this.#arrivals = [];
    this.queued = 0;
    this.end(reason);
  }

  /** Reads on until the reader has caught up with the device, and then ends with a Cut, unless the device ends first. */
  drain(reason: string): void {
    if (!this.open || this.#draining) return;
    const deadline = performance.now() + LONGEST_DRAIN_MS;
    let idle = 0;
    this.#draining = setInterval(() => {
      if (this.#wake) idle++;
      if (idle >= IDLE_TICKS || performance.now() > deadline) this.end(new Cut(reason));
    }, TICK_MS);
  }

  /** Yields all that has arrived since the last time, and at the end throws what broke the line. */
  async *arrivals(): AsyncGenerator<readonly Arrival[], void> {
    try {
      while (this.open || this.#arrivals.length > 0) {
        if (this.#arrivals.length === 0) {
          await new Promise<void>((resolve) => {
            this.#wake = resolve;
          });
          this.#wake = undefined;
          continue;
        }
        if (this.queued >= READ_AHEAD) this.driver.throttle?.(false);
        this.queued = 0;
        yield this.#arrivals.splice(0);
      }
      if (this.failure) throw this.failure;
    } finally {
      this.cut(new Cut('its reader has stopped'));
      await this.#ending?.closed;
    }
  }
}
