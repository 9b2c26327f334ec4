// Four kinds of Nasdaq ITCH 5.0 message, 21 to 38 bytes with their length, and the loops that one would write for them.
import { KiB, seeded } from './data.js';

export const ITCH_FRAMING = 'u16';
export const ITCH_LAYOUT = `
  type: ascii[1], locate: u16, tracking: u16, time: u48
  body: switch(type){
    "A": { order: u64, side: ascii[1], shares: u32, stock: ascii[8], price: u32 }
    "D": { order: u64 }
    "E": { order: u64, shares: u32, match: u64 }
    "X": { order: u64, shares: u32 }
  }`;

type Tagged<Type, Body> = { length: number; type: Type; locate: number; tracking: number; time: number; body: Body };

export type Message =
  | Tagged<'A', { order: bigint; side: string; shares: number; stock: string; price: number }>
  | Tagged<'D', { order: bigint }>
  | Tagged<'E', { order: bigint; shares: number; match: bigint }>
  | Tagged<'X', { order: bigint; shares: number }>;

const STOCKS = ['AAPL', 'MSFT', 'INTC', 'CSCO', 'QQQ', 'F', 'GOOGL', 'AMZN'].map((name) => name.padEnd(8));

/** In a random order, so that no branch can be predicted. Most add or delete an order. */
export function itchMessages(count: number): Message[] {
  const random = seeded();
  const below = (limit: number): number => Math.floor(random() * limit);
  return Array.from({ length: count }, (_, index): Message => {
    const [locate, tracking, time] = [below(8000), below(4), 34_200e9 + 50_000 * index + below(50_000)];
    const [order, shares, kind] = [BigInt(below(3e8)), 100 * (1 + below(50)), random()];
    if (kind < 0.4) return { length: 19, type: 'D', locate, tracking, time, body: { order } };
    if (kind < 0.45) return { length: 23, type: 'X', locate, tracking, time, body: { order, shares } };
    if (kind < 0.55) {
      return { length: 31, type: 'E', locate, tracking, time, body: { order, shares, match: BigInt(below(1e7)) } };
    }
    const body = { order, side: 'BS'[below(2)], shares, stock: STOCKS[below(STOCKS.length)], price: below(5e6) };
    return { length: 36, type: 'A', locate, tracking, time, body };
  });
}

export function writeItch(messages: readonly Message[]): Buffer {
  let size = 0;
  for (const { length } of messages) size += 2 + length;
  const bytes = Buffer.alloc(size);
  const view = new DataView(bytes.buffer, bytes.byteOffset, size);
  let at = 0;
  for (const { length, type, locate, tracking, time, body } of messages) {
    view.setUint16(at, length);
    view.setUint8(at + 2, type.charCodeAt(0));
    view.setUint16(at + 3, locate);
    view.setUint16(at + 5, tracking);
    view.setUint16(at + 7, time / 2 ** 32);
    view.setUint32(at + 9, time);
    view.setBigUint64(at + 13, body.order);
    if (type === 'A') {
      view.setUint8(at + 21, body.side.charCodeAt(0));
      view.setUint32(at + 22, body.shares);
      for (let index = 0; index < 8; index++) bytes[at + 26 + index] = body.stock.charCodeAt(index);
      view.setUint32(at + 34, body.price);
    } else if (type !== 'D') {
      view.setUint32(at + 21, body.shares);
      if (type === 'E') view.setBigUint64(at + 25, body.match);
    }
    at += 2 + length;
  }
  return bytes;
}

/** `wide` makes the value of a u64, since JSON.stringify takes no bigint. */
function readBody(type: string, bytes: Buffer, view: DataView, at: number, wide: (value: bigint) => unknown): object {
  const order = wide(view.getBigUint64(at));
  switch (type) {
    case 'A':
      return {
        order,
        side: String.fromCharCode(bytes[at + 8]),
        shares: view.getUint32(at + 9),
        stock: bytes.toString('latin1', at + 13, at + 21),
        price: view.getUint32(at + 21),
      };
    case 'D':
      return { order };
    case 'E':
      return { order, shares: view.getUint32(at + 8), match: wide(view.getBigUint64(at + 12)) };
    case 'X':
      return { order, shares: view.getUint32(at + 8) };
    default:
      throw new Error(`No message has the type ${type}.`);
  }
}

const asBigint = (value: bigint): bigint => value;
const asText = (value: bigint): string => value.toString();

export function readItch(bytes: Buffer): object[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const messages: object[] = [];
  for (let at = 0; at < bytes.length; ) {
    const length = view.getUint16(at);
    const type = String.fromCharCode(bytes[at + 2]);
    messages.push({
      length,
      type,
      locate: view.getUint16(at + 3),
      tracking: view.getUint16(at + 5),
      time: view.getUint16(at + 7) * 2 ** 32 + view.getUint32(at + 9),
      body: readBody(type, bytes, view, at + 13, asBigint),
    });
    at += 2 + length;
  }
  return messages;
}

/** Lines without the length, in pieces as a job gives them. No object outlives its line. */
export function itchToNdjson(bytes: Buffer): Buffer[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const pieces: Buffer[] = [];
  let text = '';
  for (let at = 0; at < bytes.length; at += 2 + view.getUint16(at)) {
    const type = String.fromCharCode(bytes[at + 2]);
    const message = {
      type,
      locate: view.getUint16(at + 3),
      tracking: view.getUint16(at + 5),
      time: view.getUint16(at + 7) * 2 ** 32 + view.getUint32(at + 9),
      body: readBody(type, bytes, view, at + 13, asText),
    };
    text += `${JSON.stringify(message)}\n`;
    if (text.length < 64 * KiB) continue;
    pieces.push(Buffer.from(text));
    text = '';
  }
  return [...pieces, Buffer.from(text)];
}

/** The expected text, made from the messages and not from their bytes. */
export function ndjsonOf(messages: readonly Message[]): Buffer {
  const replace = (key: string, value: unknown): unknown =>
    key === 'length' ? undefined : typeof value === 'bigint' ? String(value) : value;
  return Buffer.from(messages.map((message) => `${JSON.stringify(message, replace)}\n`).join(''));
}
