import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { WebSocket } from 'ws';
import { spells } from './contest.js';

export const FEED = { source: 'tcp://127.0.0.1:0', framing: 'u16le', layout: '{ t: u32le, acc: f32le[3] }' };

const ACC = [...Float32Array.of(0.5834127, -3.1709645, 9.2718315)];
const FRAME = Buffer.concat([Uint8Array.of(16, 0, 0, 0, 0, 0), new Uint8Array(Float32Array.from(ACC).buffer)]);
/** Items are numbered with ten digits throughout, so that all have one length as JSON. */
const FIRST = 1e9;
const DIGITS = 10;
const BEFORE_NUMBER = '[{"t":'.length;

/** One device and its subscribers. Parsing every answer would measure the driver, so it checks numbers and lengths. */
export class Rig {
  readonly #device: Socket;
  readonly #subscribers: WebSocket[] = [];
  /** Of an item's JSON and the character after it. */
  #itemLength = 0;
  #sent = 0;
  #delivered = 0;
  #onMessage: () => void = () => {};

  private constructor(device: Socket) {
    this.#device = device;
  }

  static async open(host: string, subscribers: number): Promise<Rig> {
    const [{ source }] = (await (await fetch(`http://${host}/v1/feeds`)).json()) as { source: string }[];
    const rig = new Rig(connect({ host: '127.0.0.1', port: Number(new URL(source).port), noDelay: true }));
    for (let count = 0; count < subscribers; count++) await rig.#subscribe(`ws://${host}/v1/feeds/imu`);
    await rig.#sendOne();
    return rig;
  }

  /** Items a second that reach every subscriber, with at most `window` on their way. */
  rate(seconds: number, window: number): Promise<number> {
    const [start, before] = [performance.now(), this.#sent];
    return new Promise((resolve) => {
      this.#onMessage = (): void => {
        const elapsed = (performance.now() - start) / 1000;
        while (elapsed < seconds && this.#behind <= window / 2) this.#send(window / 2);
        if (this.#behind === 0) resolve((this.#sent - before) / elapsed);
      };
      this.#onMessage();
    });
  }

  /** Milliseconds from the device to each subscriber, for items that are sent one after another has reached all. */
  async delays(seconds: number): Promise<number[]> {
    const delays: number[] = [];
    for (const end = performance.now() + 1000 * seconds; performance.now() < end; ) await this.#sendOne(delays);
    return delays;
  }

  close(): void {
    this.#device.destroy();
    for (const socket of this.#subscribers) socket.removeAllListeners('close').terminate();
  }

  get #behind(): number {
    return this.#sent - this.#delivered / this.#subscribers.length;
  }

  #send(count: number): void {
    const frames = Buffer.alloc(count * FRAME.length, FRAME);
    for (let at = 2; at < frames.length; at += FRAME.length) frames.writeUInt32LE(FIRST + this.#sent++, at);
    this.#device.write(frames);
  }

  #sendOne(delays: number[] = []): Promise<void> {
    const start = performance.now();
    this.#send(1);
    return new Promise((resolve) => {
      this.#onMessage = (): void => {
        delays.push(performance.now() - start);
        if (this.#behind === 0) resolve();
      };
    });
  }

  async #subscribe(url: string): Promise<void> {
    const socket = new WebSocket(url, { skipUTF8Validation: true });
    let next = FIRST;
    socket.on('message', (message: Buffer) => {
      if (next === FIRST && !spells(message, [{ t: FIRST, acc: ACC }])) throw new Error(`${url} gives a wrong item.`);
      this.#itemLength ||= message.length - 1;
      const count = (message.length - 1) / this.#itemLength;
      const numberOf = (index: number): number => {
        const at = index * this.#itemLength + BEFORE_NUMBER;
        return Number(message.toString('latin1', at, at + DIGITS));
      };
      if (numberOf(0) !== next || numberOf(count - 1) !== next + count - 1) throw new Error(`${url} missed an item.`);
      next += count;
      this.#delivered += count;
      this.#onMessage();
    });
    socket.on('close', (code) => {
      throw new Error(`${url} closed with ${code}.`);
    });
    this.#subscribers.push(socket);
    await once(socket, 'open');
  }
}
