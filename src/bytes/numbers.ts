import { decimalToLane, isFloat, largestFloat, roundToLane } from '../kernels/floats.js';
import { memoized } from '../kernels/lanes.js';
import type { Overflow } from '../kernels/types.js';
import { Fault, Numeral, shown, unsuited } from './fault.js';
import { spend, spendOnBytes } from './meters.js';
import type { FixedType, ScalarType } from './scalars.js';

// Takes a number in any form that users give it, and makes it one that a type holds: exactly, or with a Fault.

export interface IntegerRange {
  readonly name: string;
  readonly bits: number;
  readonly signed: boolean;
  readonly min: bigint;
  readonly max: bigint;
  /** The safe integers within the range. */
  readonly safeMin: number;
  readonly safeMax: number;
  /** Whether its values are bigints. */
  readonly wide: boolean;
}

const SAFE = Number.MAX_SAFE_INTEGER;
const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i;
const HEX = /^([+-]?)0x([\da-f]+)$/i;
const NOT_FINITE = /^([+-]?)(?:(nan)|inf|infinity)$/i;
/** More digits than the widest type has bits: those above cannot change a wrapped value. */
const KEPT_DIGITS = 4100;

export function integerRange(name: string, bits: number, signed: boolean): IntegerRange {
  const max = (1n << BigInt(signed ? bits - 1 : bits)) - 1n;
  const min = signed ? -max - 1n : 0n;
  const safeMin = Math.max(Number(min), -SAFE);
  return { name, bits, signed, min, max, safeMin, safeMax: Math.min(Number(max), SAFE), wide: bits > 53 };
}

function measureRange(type: ScalarType): IntegerRange {
  if (type.kind === 'bool') return integerRange('bool', 1, false);
  if (type.kind !== 'varint') return integerRange(type.name, type.size * 8, type.kind === 'int');
  if (type.wide || !type.signed) return integerRange(type.name, type.wide ? 64 : 53, type.signed);
  return { ...integerRange(type.name, 54, true), min: BigInt(-SAFE), wide: false };
}

export const rangeOf: (type: ScalarType) => IntegerRange = memoized(measureRange);

function boundedDigits(digits: string): string {
  const first = digits.search(/[^0]/);
  spend(1 + (Math.min(digits.length, KEPT_DIGITS) >> 3));
  spendOnBytes(4 * digits.length);
  if (first < 0) return '0';
  return digits.length - first > KEPT_DIGITS ? `1${digits.slice(-KEPT_DIGITS)}` : digits.slice(first);
}

/** The integer that the text spells, in decimal (`1e3` and `2.0` too) or as `0x`; otherwise undefined. */
export function parseInteger(text: string): bigint | undefined {
  const hex = HEX.exec(text);
  if (hex) return (hex[1] === '-' ? -1n : 1n) * BigInt(`0x${boundedDigits(hex[2])}`);
  const decimal = DECIMAL.exec(text);
  if (!decimal) return undefined;
  const [, sign, whole, fraction = '', exponent = '0'] = decimal;
  const digits = whole + fraction;
  const shift = Number(exponent) - fraction.length;
  if (shift >= 0) return BigInt(sign + boundedDigits(digits + '0'.repeat(Math.min(shift, KEPT_DIGITS))));
  const point = Math.max(0, digits.length + shift);
  return /[^0]/.test(digits.slice(point)) ? undefined : BigInt(sign + boundedDigits(digits.slice(0, point)));
}

function exactInteger(value: unknown): bigint | undefined {
  if (typeof value === 'bigint') return value;
  if (typeof value === 'number') return Number.isInteger(value) ? BigInt(value) : undefined;
  if (typeof value === 'string') return parseInteger(value);
  return value instanceof Numeral ? parseInteger(value.text) : undefined;
}

// Below, `overflow` is undefined where the user has no such option, so that no message advises it.

export function outOfRange(value: unknown, range: IntegerRange, overflow?: Overflow): Fault {
  const span = range.bits > 64 ? `${range.bits} bits` : `${range.min} to ${range.max}`;
  const advice = `use a wider type${overflow ? ', or set overflow to clamp or wrap' : ''}`;
  return new Fault('OUT_OF_RANGE', `is ${shown(value)}, but ${range.name} holds ${span}; ${advice}`);
}

/** A bigint for a wide range, and otherwise a number. */
export function toInteger(value: unknown, range: IntegerRange, overflow?: Overflow): number | bigint {
  if (typeof value === 'number' && value >= range.safeMin && value <= range.safeMax && Number.isInteger(value)) {
    return range.wide ? BigInt(value) : value + 0;
  }
  let exact = exactInteger(value);
  if (exact === undefined) throw unsuited(value, `a whole number for ${range.name}`);
  if (exact < range.min || exact > range.max) {
    if (!overflow || overflow === 'error') throw outOfRange(value, range, overflow);
    // Decimal digits wrap at a power of ten.
    const span = range.max + 1n;
    if (overflow === 'wrap') exact = range.signed ? BigInt.asIntN(range.bits, exact) : ((exact % span) + span) % span;
    if (exact < range.min) exact = range.min;
    else if (exact > range.max) exact = range.max;
  }
  return range.wide ? exact : Number(exact);
}

function roundedOnce(value: unknown, type: FixedType): number | undefined {
  if (typeof value === 'number') return roundToLane(value, type);
  const text = value instanceof Numeral ? value.text : typeof value === 'bigint' ? String(value) : value;
  if (typeof text !== 'string') return undefined;
  spendOnBytes(4 * text.length);
  if (DECIMAL.test(text)) return decimalToLane(text, type);
  return HEX.test(text) ? decimalToLane(String(parseInteger(text)), type) : undefined;
}

/** The nearest value of a float type. Only a finite number that would round to an infinity is out of range. */
export function toFloat(value: unknown, type: FixedType, overflow?: Overflow): number {
  const rounded = roundedOnce(value, type);
  if (rounded === undefined) {
    const [word, sign, nan] = (typeof value === 'string' && NOT_FINITE.exec(value)) || [];
    if (!word) throw unsuited(value, 'a number');
    return nan ? Number.NaN : Number(`${sign}Infinity`);
  }
  if (Number.isFinite(rounded) || Object.is(value, rounded)) return rounded;
  const largest = largestFloat(type);
  if (overflow === 'clamp') return Math.sign(rounded) * largest;
  const advice = `${type.size === 8 ? 'scale it down' : 'use a wider type'}${overflow ? ', or set overflow to clamp' : ''}`;
  throw new Fault('OUT_OF_RANGE', `is ${shown(value)}, but ${type.name} holds at most ±${largest}; ${advice}`);
}

export function toBit(value: unknown): number {
  if (value === true || value === 1) return 1;
  if (value === false || value === 0) return 0;
  throw unsuited(value, 'true or false');
}

/** Makes a value one that `type` holds; for `bool`, 0 or 1. */
export function fitterOf(type: ScalarType, overflow?: Overflow): (value: unknown) => number | bigint {
  if (type.kind === 'bool') return toBit;
  if (isFloat(type)) return (value) => toFloat(value, type, overflow);
  const range = rangeOf(type);
  return (value) => toInteger(value, range, overflow);
}
