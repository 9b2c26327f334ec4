import type { PathPart } from '../../bytes/fault.js';
import { STEP } from '../../bytes/limits.js';
import { needleSearch } from '../../bytes/tools/search.js';
import { fromTypedHex } from '../../bytes/typed-hex.js';
import { BufferWriter } from '../../bytes/writer.js';
import { BytelaneError } from '../../errors.js';
import { preview } from '../../formats/preview.js';
import { isLeaf, type Steps, type Typed } from '../../layout/index.js';
import { isWithin, pathOf } from './columns.js';
import type { Decoding, Selection } from './decoding.js';
import { partsOf } from './tree.js';

export interface Needle {
  /** The type that a number is written in. */
  readonly type?: string;
  readonly bytes: Uint8Array;
}

export interface Match extends Needle {
  readonly offset: number;
}

/** A number in the narrowest integer that holds it, and as a float, in both byte orders. */
function numberNeedles(text: string): Needle[] {
  const isWhole = /^-?\d+$|^0x[\da-f]+$/i.test(text);
  if (!Number.isFinite(Number(text))) throw new BytelaneError('BAD_OPTION', 'Give a number, such as 1500 or -21.5.');
  const whole = isWhole ? BigInt(text) : 0n;
  const wrap = whole < 0n ? BigInt.asIntN : BigInt.asUintN;
  const bits = isWhole ? [8, 16, 32, 64].find((width) => wrap(width, whole) === whole) : undefined;
  const integer = bits ? [`${whole < 0n ? 'i' : 'u'}${bits}`] : [];
  const floats = Number.isFinite(Math.fround(Number(text))) ? ['f32', 'f64'] : ['f64'];
  return [...integer, ...floats]
    .flatMap((name) => (name.endsWith('8') ? name : [`${name}be`, `${name}le`]))
    .map((type) => {
      const value = /^[iu]64/.test(type) ? whole : Number(text);
      return { type, bytes: new BufferWriter().array(type as 'f64', [value as number]).bytes() };
    });
}

/** Throws where the text is not of that kind. */
export function needlesOf(kind: string, text: string): Needle[] {
  if (kind === 'number') return numberNeedles(text.trim());
  const bytes = kind === 'text' ? new TextEncoder().encode(text) : fromTypedHex(text.trim());
  if (!bytes?.length) throw new BytelaneError('BAD_OPTION', 'Give pairs of hex digits, such as aa 55.');
  return [{ bytes }];
}

/** The first match that starts at `from` or later, or else the first of all. */
export function* findBytes(bytes: Uint8Array, needles: readonly Needle[], from: number): Steps<Match | undefined> {
  for (let at = from; at < bytes.length; at += STEP) {
    const matches = needles.flatMap((needle) => {
      const [offset] = needleSearch(needle.bytes, 1).scan(bytes.subarray(at, at + STEP + needle.bytes.length - 1), at);
      return offset === undefined ? [] : { ...needle, offset };
    });
    if (matches.length > 0) return matches.sort((one, other) => one.offset - other.offset)[0];
    yield;
  }
  return from > 0 ? yield* findBytes(bytes, needles, 0) : undefined;
}

function* leavesIn(typed: Typed, steps: readonly PathPart[]): Generator<[readonly PathPart[], Typed]> {
  if (isLeaf(typed.shape)) yield [steps, typed];
  for (const [step, part] of partsOf(typed)) yield* leavesIn(part, [...steps, step]);
}

/** The next value in the rows that is this number, or whose text or name holds this text. It goes round. */
export function* findValue(decoding: Decoding, text: string, after: Selection): Steps<Selection | undefined> {
  const { rows } = decoding;
  const wanted = text.trim().toLowerCase();
  const matches = ({ shape, value }: Typed): boolean => {
    const shown = shape.kind === 'text' && value !== null ? String(value) : preview({ shape, value });
    const isNumber = shape.kind === 'number' && !Number.isNaN(Number(shown));
    if (!isNumber) return shape.kind !== 'bytes' && shown.toLowerCase().includes(wanted);
    return shown === wanted || (Number(shown) === Number(wanted) && Math.abs(Number(shown)) < 2 ** 53);
  };
  const first = after.row >= 0 ? after.row : rows.firstOf(after.item);
  for (let turn = 0; turn <= rows.count && rows.count > 0; turn++) {
    const row = (first + turn) % rows.count;
    const place = rows.placeOf(row);
    let isAfter = turn > 0 || after.row < 0 || after.path === undefined;
    for (const [steps, leaf] of leavesIn(decoding.rowValue(row), place.steps)) {
      if (isAfter && matches(leaf)) return decoding.selectValue(place.item, steps);
      isAfter ||= isWithin(pathOf(steps), after.path as string);
      yield;
    }
  }
  return undefined;
}
