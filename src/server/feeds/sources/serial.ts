import { performance } from 'node:perf_hooks';
import { unescape as unescapeUrl } from 'node:querystring';
import { setTimeout as sleep } from 'node:timers/promises';
import { BytelaneError } from '../../../errors.js';
import type { Declarations } from '../../../jobs/declare.js';
import { refuseUrl, splitUrl } from './address.js';
import { Line } from './line.js';
import { optionalPackage } from './optional.js';
import type { DialledSource } from './types.js';

type SerialPortModule = typeof import('serialport');
type Port = Awaited<ReturnType<SerialPortModule['SerialPort']['binding']['open']>>;

const OPTIONS = {
  baud: { type: 'integer', description: 'Bits a second (default: 9600)' },
  parity: { type: ['none', 'even', 'odd'], description: 'Default: none' },
  dataBits: { type: [5, 6, 7, 8], description: 'Default: 8' },
  stopBits: { type: [1, 2], description: 'Default: 1' },
} as const satisfies Declarations;

const WATCH_MS = 1000;
/** Devices on a shared pair of wires take a pause of 3.5 characters for the start of a frame. */
const TURNAROUND_BITS = 4 * 11;
const SHORTEST_TURNAROUND_MS = 2;

export function loadSerialPort(): Promise<SerialPortModule> {
  return optionalPackage('serialport', import('serialport'));
}

/** It has no throttle: nothing makes a serial device wait, and the system's small buffer would overflow unnoticed. */
function lineOf(port: Port, path: string, baud: number): Line {
  let lastHeard = 0;
  const line = new Line(path, {
    async write(bytes): Promise<void> {
      const wait = lastHeard + Math.max(SHORTEST_TURNAROUND_MS, (1000 * TURNAROUND_BITS) / baud) - performance.now();
      if (wait > 0) await sleep(Math.ceil(wait));
      await port.write(Buffer.from(bytes));
    },
    close: () => port.close(),
  });
  const lose = (cause: unknown): void => line.end(new Error('the port is gone', { cause }));
  const read = async (): Promise<void> => {
    for (const room = Buffer.allocUnsafe(64 * 1024); line.open; ) {
      const { bytesRead } = await port.read(room, 0, room.length);
      lastHeard = performance.now();
      line.receive(Buffer.from(room.subarray(0, bytesRead)));
    }
  };
  // A port that is unplugged between two reads gives no bytes and no error for ever. Any other call on it fails.
  const watch = async (): Promise<void> => {
    for (; line.open; await sleep(WATCH_MS, undefined, { ref: false })) await port.drain();
  };
  read().catch(lose);
  watch().catch(lose);
  return line;
}

export function serialSource(url: string): DialledSource {
  const [place, { baud = 9600, ...format }] = splitUrl(url, OPTIONS);
  const path = unescapeUrl(place);
  if (!/^(?:\/.+|COM\d+)$/i.test(path)) refuseUrl('serial:///dev/PORT, with three slashes, or serial://COM3', url);
  if (baud < 1 || baud >= 2 ** 31)
    throw new BytelaneError('BAD_OPTION', `baud must be a rate such as 9600, not ${baud}`);
  return {
    carries: 'endless',
    writable: true,
    url,
    prepare: loadSerialPort,
    async dial(): Promise<Line> {
      const { SerialPort } = await loadSerialPort();
      const port = await SerialPort.binding.open({ path, baudRate: baud, ...format }).catch((error: Error) => {
        const advice = /denied/i.test(error.message) ? "; join the port's group, such as dialout" : '';
        throw new Error(error.message.replace(/^Error:? /, '') + advice);
      });
      return lineOf(port, path, baud);
    },
  };
}
