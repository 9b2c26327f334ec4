import { Fault, shown, unsuited } from '../../bytes/fault.js';
import { type IntegerRange, parseInteger, toFloat, toInteger } from '../../bytes/numbers.js';
import { fixedType } from '../../bytes/scalars.js';
import { didYouMean } from '../../errors.js';
import type { Overflow } from '../../kernels/types.js';
import { integerKey } from '../expr/tree.js';
import type { NumberShape } from '../shape.js';
import type { Mapping } from '../tree.js';
import { CODINGS, type Coding } from './codings.js';
import { scaler, unscaler } from './scale.js';
import { timeCount, timeText } from './time.js';

type Num = number | bigint;

export const F64 = fixedType('float', 8, 'le');

function keyOf(value: Num): Num {
  return typeof value === 'bigint' ? integerKey(value) : value;
}

/**
 * A Mapping at work, in both directions:
 *
 *     stored ──none, coding──► raw ──names, scale, time──► value
 */
export class Mapper {
  /** Of the raw number, where it is an integer. */
  readonly range: IntegerRange | undefined;
  readonly #mapping: Mapping;
  readonly #base: NumberShape;
  readonly #coding: Coding | undefined;
  readonly #labels: ReadonlyMap<Num, string> | undefined;
  readonly #scaled: ((raw: Num) => number) | undefined;
  readonly #unscaled: ((value: number) => Num) | undefined;

  constructor(mapping: Mapping, base: NumberShape) {
    const { coding, names, scale } = mapping;
    this.#mapping = mapping;
    this.#base = base;
    this.#coding = coding && CODINGS[coding](base.range as IntegerRange);
    this.range = this.#coding?.range ?? base.range;
    this.#labels = names && new Map([...names].reverse().map(([name, number]) => [keyOf(number), name]));
    this.#scaled = scale && scaler(scale, base.range !== undefined);
    this.#unscaled = scale && unscaler(scale, base.range !== undefined);
  }

  /** Undefined where the stored bits stand for no number. */
  valueOf(stored: Num): Num | string | null | undefined {
    if (this.#isNone(stored)) return null;
    const raw = this.#coding ? this.#coding.decode(stored) : stored;
    if (raw === undefined) return raw;
    const { time } = this.#mapping;
    return this.#labels?.get(keyOf(raw)) ?? (time ? timeText(raw, time) : this.#scaled ? this.#scaled(raw) : raw);
  }

  /** What a raw number is to an expression. */
  numberOf(raw: Num): Num {
    return this.#scaled ? this.#scaled(raw) : keyOf(raw);
  }

  /** The raw number for a value in any form that `encode` takes, or null for none. */
  rawOf(value: unknown, overflow: Overflow | undefined): Num | null {
    const { range } = this;
    // Columns have NaN for null.
    if (this.#mapping.none !== undefined && (value === null || (range && Number.isNaN(value)))) return null;
    const raw = this.#fitted(value, overflow);
    if (!this.#isNone(this.storedOf(raw))) return raw;
    if (!range && Number.isNaN(raw)) return null;
    if (overflow === 'clamp' && range && (raw >= range.max || raw <= range.min)) {
      return toInteger(raw >= range.max ? range.max - 1n : range.min + 1n, range);
    }
    throw new Fault('OUT_OF_RANGE', `is ${shown(value)}, which is stored as no value is; give null, or another number`);
  }

  storedOf(raw: Num | null): Num {
    if (raw === null) return this.#mapping.none as Num;
    return this.#coding ? this.#coding.encode(raw) : raw;
  }

  #isNone(stored: Num): boolean {
    const { none } = this.#mapping;
    return none !== undefined && (keyOf(stored) === none || (Number.isNaN(none) && Number.isNaN(stored)));
  }

  #fitted(value: unknown, overflow: Overflow | undefined): Num {
    const { range } = this;
    const { names, time } = this.#mapping;
    if (!range) {
      const number = this.#unscaled && toFloat(value, F64);
      const raw = this.#unscaled && Number.isFinite(number) ? this.#unscaled(number as number) : (number ?? value);
      return this.#base.keyOf(raw, overflow) as number;
    }
    if (time && (typeof value === 'string' || value instanceof Date)) {
      const text = typeof value === 'string' ? value : String(value.toJSON());
      const count = timeCount(text, time) ?? parseInteger(text);
      if (count === undefined) throw unsuited(text, 'a time, such as "2024-01-31T12:00:00Z"');
      return this.#within(count, text, overflow);
    }
    if (names && typeof value === 'string') {
      const named = names.get(value);
      if (named !== undefined) return toInteger(named, range, overflow);
      if (this.#unscaled ? Number.isNaN(Number(value)) : parseInteger(value) === undefined) throw unnamed(value, names);
      if (!this.#unscaled) return toInteger(parseInteger(value), range, overflow);
    }
    if (!this.#unscaled) return toInteger(value, range, overflow);
    const number = toFloat(value, F64);
    if (Number.isFinite(number)) return this.#within(this.#unscaled(number), number, overflow);
    if (overflow !== 'clamp' || Number.isNaN(number)) throw this.#outOfRange(number, overflow);
    return this.#within(this.#unscaled(Math.sign(number) * Number.MAX_VALUE), number, overflow);
  }

  #within(raw: Num, value: unknown, overflow: Overflow | undefined): Num {
    const range = this.range as IntegerRange;
    const fits = (raw >= range.safeMin && raw <= range.safeMax) || (raw >= range.min && raw <= range.max);
    if (fits || (overflow && overflow !== 'error')) return toInteger(raw, range, overflow);
    throw this.#outOfRange(value, overflow);
  }

  #outOfRange(value: unknown, overflow: Overflow | undefined): Fault {
    const { name, min, max } = this.range as IntegerRange;
    const { scale, time } = this.#mapping;
    const ends = [min, max].map((raw) => (time ? timeText(raw, time) : this.numberOf(raw)));
    const span = (scale && scale.times < 0n ? ends.reverse() : ends).join(' to ');
    const advice = `use a wider type${overflow ? ', or set overflow to clamp' : ''}`;
    return new Fault(
      'OUT_OF_RANGE',
      `is ${shown(value)}, but ${name} ${scale?.text ?? 'time'} holds ${span}; ${advice}`,
    );
  }
}

function unnamed(value: string, names: ReadonlyMap<string, bigint>): Fault {
  const known = [...names.keys()];
  const some = known.slice(0, 8).join(', ') + (known.length > 8 ? ', …' : '');
  return unsuited(value, `a number or one of ${some}${didYouMean(value, known)}`);
}
