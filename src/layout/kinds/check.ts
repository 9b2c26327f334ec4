import { checksumAround } from '../../bytes/checksums/index.js';
import { fieldMismatchText } from '../../bytes/checksums/mismatch.js';
import { Fault, shown } from '../../bytes/fault.js';
import { spendOnBytes } from '../../bytes/meters.js';
import type { Cursor } from '../cursor.js';
import type { Formula, Key } from '../expr/tree.js';
import { type Progress, SUSPENDED } from '../progress.js';
import { Reservation } from '../reservation.js';
import type { NumberShape } from '../shape.js';
import type { CheckNode, Node } from '../tree.js';
import { bareValue } from '../values.js';
import { type Kind, UNKNOWN } from './kind.js';
import { withFormulas } from './measure.js';
import { numberKey } from './scalar.js';
import { wrapperShape } from './wrapper.js';

//  its struct      from=1          the field   to=3
//  [   ·   |   covered   ·   ·   |  00 00  |  ·  ]   and then one more byte

export type CheckSettings = Pick<CheckNode, 'checksum' | 'field' | 'start' | 'from' | 'to' | 'extra'>;

export function checkNode(inner: Node, settings: CheckSettings): CheckNode {
  return { kind: 'check', inner, ...settings, ...withFormulas(inner, settings.from, settings.to, settings.extra) };
}

/** As input offsets. */
interface Range {
  readonly structStart: number;
  readonly start: number;
  readonly end: number;
  readonly fieldStart: number;
  readonly fieldEnd: number;
  /** -1 for none. */
  readonly extra: number;
}

function refuse(what: string, offset: number | undefined): never {
  throw new Fault('BAD_VALUE', offset === undefined ? what : `at offset ${offset} ${what}`, offset);
}

function outside(offset: number | undefined): never {
  return refuse('has a checksum range that does not lie within its item; check from and to', offset);
}

/** Gives the range of a check at `place`; undefined where `encode` does not know it yet. */
function rangeFinder<Own extends Progress>(
  node: CheckNode,
  evaluator: (formula: Formula) => (progress: Own) => Key | null | symbol,
  isReading: boolean,
): (progress: Own, place: number) => Range | undefined {
  const [from, to, then] = [node.from, node.to, node.extra].map((formula) => formula && evaluator(formula));
  return (progress, place) => {
    const fieldStart = progress.origin + place / progress.unit;
    const offset = isReading ? Math.floor(fieldStart) : undefined;
    const [first, last, extra] = [from ? from(progress) : 0, to ? to(progress) : 0, then ? then(progress) : -1];
    if (first === UNKNOWN || last === UNKNOWN || extra === UNKNOWN) return undefined;
    if (then && !(Number.isInteger(extra) && (extra as number) >= 0 && (extra as number) <= 0xff)) {
      refuse(`has then=${shown(extra)}, which is no byte; it must be 0 to 255`, offset);
    }
    const structStart = progress.scope[node.start.slot] as number;
    const [start, end] = [structStart + Number(first ?? Number.NaN), fieldStart + Number(last ?? Number.NaN)];
    if (![start, end, fieldStart].every(Number.isInteger))
      refuse('needs a checksum range of whole bytes; check from and to', offset);
    if (
      start > end ||
      start < progress.offsetOf(Math.max(isReading ? progress.itemStart : progress.itemStart * progress.unit, 0))
    )
      outside(offset);
    return {
      structStart,
      start,
      end,
      fieldStart,
      fieldEnd: fieldStart + node.minSize / progress.unit,
      extra: extra as number,
    };
  };
}

function sumOf({ checksum }: CheckNode, bytes: Uint8Array, origin: number, range: Range): number | bigint {
  const { start, end, fieldStart, fieldEnd, extra } = range;
  return numberKey(
    checksumAround(checksum, bytes, start - origin, end - origin, fieldStart - origin, fieldEnd - origin, extra),
  );
}

function verify(node: CheckNode, cursor: Cursor, range: Range, stored: number | bigint): void {
  const { bytes, origin } = cursor;
  if (range.end > cursor.offset || range.start < origin) outside(range.fieldStart);
  cursor.countRereading(range.end - range.start, cursor.at);
  if (sumOf(node, bytes, origin, range) === numberKey(stored)) return;
  const [first, last] = [Math.max(0, Math.floor(cursor.itemStart / cursor.unit)), cursor.offset - origin];
  const predicate = (): string => {
    const [structStart, start, end, fieldStart, fieldEnd] = [
      range.structStart,
      range.start,
      range.end,
      range.fieldStart,
      range.fieldEnd,
    ].map((offset) => offset - origin);
    const mismatch = {
      checksum: node.checksum,
      bytes,
      start,
      end,
      fieldStart,
      fieldEnd,
      stored,
      extra: range.extra,
      first,
      last,
    };
    return `at offset ${range.fieldStart} ${fieldMismatchText(mismatch, structStart)}`;
  };
  throw new Fault('BAD_CHECKSUM', predicate, range.fieldStart);
}

export const checkKind: Kind<CheckNode> = {
  name: ({ inner, checksum }, outer, nameOf) => `${nameOf(inner, outer)} check(${checksum.name})`,
  shape: wrapperShape,
  read(node, compiler) {
    const read = compiler.reader(node.inner);
    const rangeAt = rangeFinder(node, compiler.evaluator, true);
    return (cursor) => {
      const place = cursor.resume<number>() ?? cursor.at - cursor.itemStart;
      const value = read(cursor);
      if (value === SUSPENDED) return cursor.suspend(place);
      if (cursor.trusts) return value;
      const range = rangeAt(cursor, cursor.itemStart + place) as Range;
      const stored = bareValue(value) as number;
      if (range.end <= range.fieldEnd) verify(node, cursor, range, stored);
      else cursor.postpone({ node, end: range.end, settle: () => verify(node, cursor, range, stored) });
      return value;
    };
  },
  write(node, compiler) {
    const write = compiler.writer(node.inner);
    const shape = compiler.shapeOf(node.inner) as NumberShape;
    const rangeAt = rangeFinder(node, compiler.evaluator, false);
    return (sink): undefined => {
      const range = rangeAt(sink, sink.at);
      const reservation = new Reservation(sink, shape, write);
      sink.derived = reservation;
      if (!range) return;
      const settle = (): void => {
        if (range.end > sink.offset && sink.isStale) return;
        if (range.end > sink.offset) outside(undefined);
        spendOnBytes(range.end - range.start);
        reservation.settle(sumOf(node, sink.bytes, 0, range));
        sink.fixedUpTo = Math.max(sink.fixedUpTo, range.end);
      };
      if (range.end <= range.fieldEnd) settle();
      else sink.postpone({ node, end: range.end, settle });
    };
  },
  plan(node, compiler) {
    const [from, to, extra] = [node.from, node.to, node.extra].map((formula) => formula && compiler.term(formula));
    return {
      op: 'check',
      inner: compiler.part(node.inner),
      checksum: node.checksum,
      start: node.start.slot,
      from,
      to,
      extra,
    };
  },
};
