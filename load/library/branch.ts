// One kind of tagged message, as columns.
import { tableFromIPC } from '@uwdata/flechette';
import { createJob } from 'bytelane';
import { ITCH_FRAMING, ITCH_LAYOUT, itchMessages, writeItch } from '../harness/itch.js';
import { race } from '../harness/race.js';
import type { Outcome, Row } from '../harness/results.js';

const COUNT = 100_000;
const ADD_ORDER = 0x41;
const SIZE = 38;

/** As a count of rows is not known beforehand, the arrays have room for the most. Text stays bytes, unchecked. */
function byHand(bytes: Buffer) {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const most = Math.floor(bytes.length / SIZE);
  const [type, side, stock] = [new Uint8Array(most), new Uint8Array(most), new Uint8Array(8 * most)];
  const [locate, tracking, time] = [new Uint16Array(most), new Uint16Array(most), new Float64Array(most)];
  const [order, shares, price] = [new BigUint64Array(most), new Uint32Array(most), new Uint32Array(most)];
  let rows = 0;
  for (let at = 0; at < bytes.length; at += 2 + view.getUint16(at)) {
    if (bytes[at + 2] !== ADD_ORDER) continue;
    type[rows] = bytes[at + 2];
    locate[rows] = view.getUint16(at + 3);
    tracking[rows] = view.getUint16(at + 5);
    time[rows] = view.getUint16(at + 7) * 2 ** 32 + view.getUint32(at + 9);
    order[rows] = view.getBigUint64(at + 13);
    side[rows] = bytes[at + 21];
    shares[rows] = view.getUint32(at + 22);
    for (let index = 0; index < 8; index++) stock[8 * rows + index] = bytes[at + 26 + index];
    price[rows++] = view.getUint32(at + 34);
  }
  return { rows, type, locate, tracking, time, order, side, shares, stock, price };
}

function rowsOf(made: ReturnType<typeof byHand> | Uint8Array[]): unknown[] {
  if (Array.isArray(made)) return tableFromIPC(Buffer.concat(made), { useBigInt: true }).toArray();
  const { rows, type, locate, tracking, time, order, side, shares, stock, price } = made;
  const text = (bytes: Uint8Array, at: number, size = 1): string =>
    String.fromCharCode(...bytes.subarray(at * size, (at + 1) * size));
  return Array.from({ length: rows }, (_, at) => ({
    type: text(type, at),
    locate: locate[at],
    tracking: tracking[at],
    time: time[at],
    body: { order: order[at], side: text(side, at), shares: shares[at], stock: text(stock, at, 8), price: price[at] },
  }));
}

function toArrow(): Promise<Outcome> {
  const messages = itchMessages(COUNT);
  const bytes = writeItch(messages);
  const options = { layout: ITCH_LAYOUT, framing: ITCH_FRAMING, branch: 'A', to: 'arrow' } as const;
  return race<ReturnType<typeof byHand> | Uint8Array[]>({
    unit: 'M messages/s',
    amount: COUNT / 1e6,
    expected: messages.filter(({ type }) => type === 'A').map(({ length: _, ...row }) => row),
    comparable: rowsOf,
    contenders: [
      { name: 'bytelane', run: () => createJob('decode', options).end(bytes) },
      { name: 'a hand loop that fills typed arrays', target: 1, run: () => byHand(bytes) },
    ],
  });
}

export const BRANCH_ROWS: readonly Row[] = [
  { id: 'tagged-arrow', work: 'one branch of 100,000 ITCH messages to Arrow', measure: toArrow },
];
