import { Fault, shown } from '../../bytes/fault.js';
import type { IntegerRange } from '../../bytes/numbers.js';
import { counted } from '../../errors.js';
import type { Cursor } from '../cursor.js';
import { linearText } from '../expr/linear.js';
import type { Formula, Key } from '../expr/tree.js';
import { SUSPENDED } from '../progress.js';
import { Reservation, tooManyFor } from '../reservation.js';
import type { NumberShape } from '../shape.js';
import type { Sink } from '../sink.js';
import type { ArrayNode, Count, Marker } from '../tree.js';
import { bareValue } from '../values.js';
import { type NameOf, type ReadCompiler, UNKNOWN, type WriteCompiler } from './kind.js';

// The counts of arrays, text and bytes, and the sizes of regions.

/** The count of `[]`. */
export const REST = -1;

export type ReadCount = (cursor: Cursor) => number | typeof SUSPENDED;

export function countText(count: ArrayNode['count'] | Marker, nameOf: NameOf): string {
  switch (count.kind) {
    case 'fixed':
      return String(count.value);
    case 'prefix':
      return nameOf(count.node, '');
    case 'formula':
      return formulaText(count.formula);
    case 'until':
      return `until ${count.condition.text}`;
    case 'marker':
      return `to ${count.text}`;
    case 'rest':
      return '';
  }
}

function formulaText({ linear, text }: Formula): string {
  return (linear && linearText(linear)) ?? text;
}

/** `n = 5`, or else the expression. */
function sourceOf({ linear, text }: Formula, { scope }: Cursor | Sink): string {
  const held = linear && scope[linear.field.variable.slot];
  const key = held instanceof Reservation ? held.resolve() : held;
  return linear && typeof key !== 'object' ? `${linear.field.text} = ${key}` : text;
}

function isCount(value: Key | null): boolean {
  return typeof value === 'bigint' ? value >= 0n : Number.isInteger(value) && (value as number) >= 0;
}

function noCount(value: Key | null, source: string, noun: string, offset?: number): Fault {
  const what =
    value === null
      ? `has no ${noun}, as ${source} uses a value that is absent or null`
      : `has a ${noun} of ${shown(value)}, from ${source}`;
  return new Fault(
    'BAD_VALUE',
    `${offset === undefined ? '' : `at offset ${offset} `}${what}; check the layout`,
    offset,
  );
}

/** Reads a prefix, if there is one, and gives the number of elements or REST. */
export function countReader(count: Count, compiler: ReadCompiler, noun = 'count'): ReadCount {
  if (count.kind === 'fixed') return () => count.value;
  if (count.kind === 'rest') return (cursor) => (cursor.hasRest() ? REST : SUSPENDED);
  const read = count.kind === 'prefix' ? compiler.reader(count.node) : compiler.evaluator(count.formula);
  return (cursor) => {
    const { at } = cursor;
    const given = read(cursor);
    if (given === SUSPENDED) return given;
    const value = (typeof given === 'number' ? given : bareValue(given)) as Key | null;
    if (isCount(value)) return Math.min(Number(value), Number.MAX_SAFE_INTEGER);
    const source = count.kind === 'formula' ? sourceOf(count.formula, cursor) : 'its prefix';
    throw noCount(value, source, noun, cursor.offsetOf(at));
  };
}

/** The field that a count or size is linear in, where that has been left for it to work out. */
export function reservationFor({ linear }: Formula, sink: Sink): Reservation | undefined {
  const held = linear && sink.scope[linear.field.variable.slot];
  return held instanceof Reservation && !held.isSettled ? held : undefined;
}

/** What an expression asks for, after working its field out from `length` where that is given. */
export function statedBy(
  formula: Formula,
  compiler: WriteCompiler,
): (sink: Sink, length?: number) => Key | null | typeof UNKNOWN {
  const evaluate = compiler.evaluator(formula);
  return (sink, length) => {
    if (length !== undefined && formula.linear) reservationFor(formula, sink)?.solve(formula.linear, length);
    return evaluate(sink);
  };
}

export function wrongLength(count: Count, sink: Sink, length: number, stated: Key | null, noun: string): Fault {
  const has = `has ${counted(length, noun)}`;
  if (count.kind !== 'formula')
    return new Fault('BAD_VALUE', `${has}, but the layout asks for ${stated}; make them agree`);
  const { formula } = count;
  const { linear } = formula;
  if (stated === null) return noCount(null, formula.text, 'count');
  if (linear && (BigInt(length) * linear.over - linear.plus) % linear.times !== 0n) {
    const rule = formulaText(formula).replace(/ - (\d+)$/, ' + -$1');
    return new Fault(
      'BAD_VALUE',
      `${has}, which ${linearText(linear) ? rule : formula.text} cannot be; change its length`,
    );
  }
  return new Fault('BAD_VALUE', `${has}, but ${sourceOf(formula, sink)} asks for ${Number(stated)}; make them agree`);
}

/** Writes a count prefix, or checks a length against the count that the layout states. */
export function countWriter(count: Count, compiler: WriteCompiler, noun: string): (sink: Sink, length: number) => void {
  if (count.kind === 'rest') {
    return (sink) => {
      sink.hasTakenRest = true;
    };
  }
  if (count.kind === 'prefix') {
    const write = compiler.writer(count.node);
    const range = (compiler.shapeOf(count.node) as NumberShape).range as IntegerRange;
    return (sink, length) => {
      if (length > range.safeMax) throw tooManyFor(range, `has ${counted(length, noun)}`);
      write(sink, length);
    };
  }
  const stated = count.kind === 'fixed' ? () => count.value : statedBy(count.formula, compiler);
  return (sink, length) => {
    const asked = stated(sink, length);
    if (asked !== length && asked !== UNKNOWN) throw wrongLength(count, sink, length, asked, noun);
  };
}

/** For a value that is left as zeros: writes its prefix, if it has one, and gives its count. */
export function zeroCounter(count: Count, compiler: WriteCompiler): (sink: Sink) => number {
  const stated = count.kind === 'formula' ? statedBy(count.formula, compiler) : undefined;
  const writeCount = countWriter(count, compiler, 'element');
  return (sink) => {
    const asked = count.kind === 'fixed' ? count.value : stated?.(sink);
    if (asked === UNKNOWN) return 0;
    if (stated && isCount(asked as Key)) return Number(asked);
    const length = count.kind === 'fixed' ? count.value : 0;
    if (stated) throw wrongLength(count, sink, length, asked as Key | null, 'element');
    writeCount(sink, length);
    return length;
  };
}
