import { cutOff, Fault } from '../../bytes/fault.js';
import { spendOnBytes } from '../../bytes/meters.js';
import { counted } from '../../errors.js';
import type { Cursor, Read } from '../cursor.js';
import { SUSPENDED } from '../progress.js';
import { Reservation } from '../reservation.js';
import type { NumberShape } from '../shape.js';
import type { Sink, Write } from '../sink.js';
import type { Count, Node, RegionNode } from '../tree.js';
import { countReader, countText, reservationFor, statedBy, wrongLength, zeroCounter } from './counts.js';
import { type Kind, type ReadCompiler, UNKNOWN, type WriteCompiler } from './kind.js';
import { repeated, sized } from './measure.js';
import { wrapperShape } from './wrapper.js';

// size u8         03 [01 02 03]          the value takes just these
// size u8 loose   02 [01 02] (00)        what is missing reads as zeros
//                 04 [01 02 03 xx]       what is left over is ignored

const MAX_ZEROS = 65_536;
const LEAST_ZEROS = 256;

export function regionNode(inner: Node, count: Count, isLoose: boolean): RegionNode {
  const own = repeated({ ...sized(1), align: inner.align, startAlign: inner.startAlign }, count);
  const minSize = count.kind === 'fixed' || isLoose ? own.minSize : own.minSize + inner.minSize;
  const weight = inner.weight + (count.kind === 'fixed' ? 0 : own.weight);
  return { kind: 'region', inner, count, isLoose, ...own, minSize, isPlain: false, weight };
}

/** Places are counted from the item's start. */
interface Inside {
  readonly start: number;
  readonly size: number;
  at: number;
  /** The region's bytes with zeros after them, once the value has asked for more. */
  padded?: Uint8Array;
}

/** Holds the cursor within the region. */
function enter(cursor: Cursor, { start, size, at, padded }: Inside, isLoose: boolean): void {
  const first = cursor.itemStart + start;
  if (padded) {
    cursor.load(padded, cursor.origin + first).itemStart = -start;
    cursor.narrow(padded.length);
    cursor.zeros = padded.length - size;
  } else if (first + size <= cursor.end) cursor.narrow(first + size);
  // An unrolled region whose end has not come.
  else cursor.complete = false;
  cursor.isLoose = isLoose && cursor.zeros < MAX_ZEROS;
  cursor.at = cursor.itemStart + at;
}

function pad(cursor: Cursor, inside: Inside): void {
  const { start, size, padded } = inside;
  const first = cursor.itemStart + start;
  const wanted = cursor.awaited - (padded ? 0 : first) - size;
  const zeros = Math.min(MAX_ZEROS, Math.max(LEAST_ZEROS, wanted, padded ? 16 * (padded.length - size) : 0));
  inside.padded = new Uint8Array(size + zeros);
  inside.padded.set(cursor.bytes.subarray(first, first + size));
  cursor.awaited = 0;
  cursor.built += zeros >> 6;
  spendOnBytes(zeros);
  if (size > 0) cursor.countRereading(size, first + size);
}

function leftover(size: number, taken: number, offset: number): Fault {
  const advice = 'add the other fields, end it in rest: bytes[], or write loose after its size';
  return new Fault(
    'LEFTOVER',
    `at offset ${offset} has ${counted(size, 'byte')}, but takes ${taken}; ${advice}`,
    offset,
  );
}

function regionReader({ inner, count, isLoose, isUnrolled }: RegionNode, compiler: ReadCompiler): Read {
  const readSize = countReader(count, compiler, 'size');
  const read = compiler.reader(inner);
  return (cursor) => {
    let inside = cursor.resume<Inside>();
    if (!inside) {
      const before = cursor.at;
      const size = readSize(cursor);
      if (size === SUSPENDED) return size;
      const start = cursor.at;
      cursor.at = before;
      if (start + size > cursor.end && !isUnrolled) return cursor.lacking(start - before + size);
      inside = { start: start - cursor.itemStart, size, at: start - cursor.itemStart };
    }
    const outer = cursor.bounds();
    const { start, size } = inside;
    const first = cursor.itemStart + start;
    for (;;) {
      let value: unknown;
      enter(cursor, inside, isLoose);
      try {
        value = read(cursor);
      } finally {
        inside.at = cursor.at - cursor.itemStart;
        cursor.restore(outer).at = cursor.itemStart + inside.at;
      }
      if (value !== SUSPENDED) {
        if (inside.at < start + size && !isLoose) throw leftover(size, inside.at - start, cursor.origin + first);
        cursor.at = first + size;
        return value;
      }
      if (cursor.awaited === 0) return cursor.suspend(inside);
      if (!isUnrolled) pad(cursor, inside);
      else if (cursor.complete) throw cutOff(size, cursor.end - first, cursor.origin + first);
      else {
        cursor.awaited = Math.min(cursor.awaited, first + size);
        return cursor.suspend(inside);
      }
    }
  };
}

/** Pads or cuts what was written from `start` on. Says whether only zeros had to go. */
function resize(sink: Sink, start: number, size: number): boolean {
  if (sink.at - start - size > MAX_ZEROS || sink.bytes.subarray(start + size, sink.at).some(Boolean)) return false;
  if (start + size < sink.at) {
    sink.fixedUpTo = Math.max(sink.fixedUpTo, sink.at);
    sink.claims?.release(start + size, sink.at);
  }
  sink.at = start;
  sink.take(size);
  return true;
}

/** Holds what was written from `start` on to the size that the layout states. */
function sizeChecker({ count, isLoose }: RegionNode, compiler: WriteCompiler): (sink: Sink, start: number) => void {
  const formula = count.kind === 'formula' ? count.formula : undefined;
  const stated = formula ? statedBy(formula, compiler) : () => (count.kind === 'fixed' ? count.value : UNKNOWN);
  const isSize = (size: unknown): size is number => Number.isSafeInteger(size) && (size as number) >= 0;
  return (sink, start) => {
    // `convert` keeps the zeros cut, where they still can be.
    const kept = isLoose && sink.recounts && formula && reservationFor(formula, sink)?.hasGuess && stated(sink);
    if (isSize(kept)) resize(sink, start, kept);
    const length = sink.at - start;
    const size = stated(sink, length);
    if (size === length || size === UNKNOWN || (isLoose && isSize(size) && resize(sink, start, size))) return;
    // A size within it may yet change its width.
    if (sink.isStale) return;
    if (!isLoose || !isSize(size)) throw wrongLength(count, sink, length, size, 'byte');
    const advice = 'only zeros may be cut, so raise the size or leave it out';
    throw new Fault('BAD_VALUE', `has ${counted(length, 'byte')}, but its size is ${size}; ${advice}`);
  };
}

function regionWriter(node: RegionNode, compiler: WriteCompiler): Write {
  const { inner, count } = node;
  const write = compiler.writer(inner);
  const check = sizeChecker(node, compiler);
  const prefix = count.kind === 'prefix' && {
    shape: compiler.shapeOf(count.node) as NumberShape,
    write: compiler.writer(count.node),
  };
  return (sink, value) => {
    const state = sink.resume<{ size: Reservation | false; start: number; hadTakenRest: boolean }>() ?? {
      size: prefix && new Reservation(sink, prefix.shape, prefix.write),
      start: sink.at,
      hadTakenRest: sink.hasTakenRest,
    };
    if (write(sink, value) === SUSPENDED) return sink.suspend(state);
    sink.hasTakenRest = state.hadTakenRest;
    if (state.size) state.size.settle(sink.at - state.start);
    else check(sink, state.start);
    return undefined;
  };
}

export const regionKind: Kind<RegionNode> = {
  name({ inner, count, isLoose }, outer, nameOf) {
    const name = `${nameOf(inner, '')} size ${countText(count, nameOf)}${isLoose ? ' loose' : ''}`;
    return outer ? `(${name})${outer}` : name;
  },
  shape: wrapperShape,
  read: regionReader,
  write: regionWriter,
  skip({ inner, count, isLoose }, compiler) {
    if (count.kind !== 'prefix' || isLoose) {
      const sizeOf = zeroCounter(count, compiler);
      return (sink) => sink.take(sizeOf(sink));
    }
    return (sink) => {
      const size = new Reservation(sink, compiler.shapeOf(count.node) as NumberShape, compiler.writer(count.node));
      const start = sink.at;
      compiler.skipper(inner)(sink);
      size.settle(sink.at - start);
    };
  },
  plan: ({ inner, count, isLoose }, compiler) => ({
    op: 'region',
    inner: compiler.part(inner),
    extent: compiler.extent(count),
    isLoose,
  }),
};
