import type { Claims } from '../claims.js';
import type { Cursor, Read } from '../cursor.js';
import { SUSPENDED } from '../progress.js';
import type { Sink, Write } from '../sink.js';
import type { BitOrder, Node, ShiftedNode } from '../tree.js';
import type { Kind } from './kind.js';
import { measureOf } from './measure.js';
import { wrapperShape } from './wrapper.js';

// Its bytes are brought to a byte boundary, where their own kind reads or writes them.
//   be, 3 bits in:  [...aaaaa] [aaabbbbb] [bbb.....]   ⇄   [aaaaaaaa] [bbbbbbbb]

const FIRST_COPY = 32;

export function shiftedNode(inner: Node, order: BitOrder): ShiftedNode {
  const size = inner.size === null ? null : 8 * inner.size;
  return { kind: 'shifted', inner, order, ...measureOf(inner), size, minSize: 8 * inner.minSize, isPlain: false };
}

interface Reading {
  /** In bits, from the item's start. */
  readonly start: number;
  copy: Uint8Array;
  /** How much of the copy is filled, how much the value has asked for, and how far it has been read. */
  length: number;
  wanted: number;
  at: number;
}

function copyMore({ bytes }: Cursor, reading: Reading, first: number, length: number, order: BitOrder): void {
  if (length > reading.copy.length) {
    const larger = new Uint8Array(Math.max(length, 2 * reading.copy.length));
    larger.set(reading.copy);
    reading.copy = larger;
  }
  const [base, shift] = [Math.floor(first / 8), first & 7];
  for (let index = reading.length; index < length; index++) {
    const [byte, next] = [bytes[base + index], shift > 0 ? bytes[base + index + 1] : 0];
    reading.copy[index] =
      order === 'be' ? (byte << shift) | (next >> (8 - shift)) : (byte >> shift) | (next << (8 - shift));
  }
  reading.length = Math.max(reading.length, length);
}

function shiftedReader({ order, inner }: ShiftedNode, read: Read): Read {
  return (cursor) => {
    const outer = cursor.bounds();
    const reading = cursor.resume<Reading>() ?? {
      start: cursor.at - cursor.itemStart,
      copy: new Uint8Array(0),
      length: 0,
      wanted: inner.size ?? FIRST_COPY,
      at: 0,
    };
    const first = cursor.itemStart + reading.start;
    const bytesUpTo = (place: number): number => Math.max(0, Math.floor((place - first) / 8));
    const available = bytesUpTo(cursor.end);
    for (;;) {
      copyMore(cursor, reading, first, Math.min(available, reading.wanted), order);
      cursor.load(reading.copy, cursor.offsetOf(first));
      cursor.itemStart = -Math.floor(reading.start / 8);
      cursor.unit = 1;
      cursor.at = reading.at;
      cursor.end = reading.length;
      cursor.zeros = Math.max(0, reading.length - bytesUpTo(outer.end - outer.zeros));
      cursor.limitEnd = bytesUpTo(outer.limitEnd);
      if (reading.length < available) cursor.complete = cursor.isLoose = cursor.isCut = false;
      let value: unknown;
      try {
        value = read(cursor);
      } finally {
        reading.at = cursor.at;
        cursor.restore(outer).at = first + 8 * reading.at;
      }
      if (value !== SUSPENDED) return value;
      if (cursor.awaited === 0) return cursor.suspend(reading);
      reading.wanted = Math.max(cursor.awaited, 2 * reading.length);
      cursor.awaited = reading.length < available ? 0 : Math.ceil(first / 8) + cursor.awaited;
      if (cursor.awaited > 0) return cursor.suspend(reading);
    }
  };
}

function putShifted(sink: Sink, bytes: Uint8Array, order: BitOrder): void {
  const place = sink.take(8 * bytes.length);
  const [base, shift] = [Math.floor(place / 8), place & 7];
  const spread = (before: number, own: number): number =>
    order === 'be' ? (before << (8 - shift)) | (own >> shift) : (before >> (8 - shift)) | (own << shift);
  const masks = new Uint8Array(Math.ceil(sink.at / 8) - base);
  for (let index = 0; index < masks.length; index++) {
    masks[index] = spread(index > 0 ? 0xff : 0, index < bytes.length ? 0xff : 0);
    const bits = spread(bytes[index - 1] ?? 0, bytes[index] ?? 0);
    sink.bytes[base + index] = (sink.bytes[base + index] & ~masks[index]) | bits;
  }
  sink.claims?.claim(sink.bytes, base, base + masks.length, masks);
}

interface Aside {
  readonly at: number;
  readonly used: number;
  readonly claims: Claims | undefined;
  readonly isAside: boolean;
}

/** Writes the value after all that there is, and then moves it into place. */
function shiftedWriter({ order }: ShiftedNode, write: Write): Write {
  return (sink, value) => {
    let aside = sink.resume<Aside>();
    if (!aside) {
      aside = { at: sink.at, used: sink.used, claims: sink.claims, isAside: sink.isAside };
      sink.claims = undefined;
      sink.isAside = true;
      sink.seek(sink.used, 1);
    }
    if (write(sink, value) === SUSPENDED) return sink.suspend(aside);
    const bytes = sink.bytes.slice(aside.used, sink.at);
    sink.truncate(aside.used);
    sink.claims = aside.claims;
    sink.isAside = aside.isAside;
    sink.seek(aside.at, 8);
    putShifted(sink, bytes, order);
    return undefined;
  };
}

export const shiftedKind: Kind<ShiftedNode> = {
  name: ({ inner }, outer, nameOf) => nameOf(inner, outer),
  shape: wrapperShape,
  read: (node, compiler) => shiftedReader(node, compiler.reader(node.inner)),
  write: (node, compiler) => shiftedWriter(node, compiler.writer(node.inner)),
  skip(node, compiler) {
    const write = shiftedWriter(node, (sink) => void compiler.skipper(node.inner)(sink));
    return (sink) => write(sink, undefined);
  },
  plan: ({ inner, order }, compiler) => ({ op: 'shifted', inner: compiler.part(inner), order }),
};
