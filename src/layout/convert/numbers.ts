import { EXACT } from '../../bytes/arrays.js';
import { Fault, Numeral } from '../../bytes/fault.js';
import { type IntegerRange, outOfRange } from '../../bytes/numbers.js';
import type { FixedType } from '../../bytes/scalars.js';
import { applyRule, isNeutral, isReordering, roundInteger } from '../../kernels/rule.js';
import type { CastRule } from '../../kernels/types.js';
import { timeText } from '../mapping/time.js';
import { isBool, isFractional, type NumberShape } from '../shape.js';
import { type MappedNode, unwrapped } from '../tree.js';
import { bareValue, NaNBits, Stored } from '../values.js';

// The general twin of the cast kernels, for every width. Range checks are left to the encoder.

/** The type in which a number of whole bytes is stored. */
function storedType({ node }: NumberShape): FixedType | undefined {
  const base = node.kind === 'mapped' ? node.base : node;
  return base.kind === 'scalar' && base.type.kind !== 'varint' ? base.type : undefined;
}

/** Whether each stored number is the same value in both, in whatever order it lies. */
function storesAlike(from: NumberShape, into: NumberShape): boolean {
  const [one, other] = [from, into].map((shape) => {
    const { base, coding, scale, time, none } = unwrapped(shape.node) as Partial<MappedNode>;
    const stored =
      base?.kind === 'scalar'
        ? [base.type.kind, base.type.size ?? base.type.name]
        : [base?.kind, base && 'type' in base && base.type, base?.run?.width ?? base?.size];
    return (
      base &&
      [
        stored,
        base.kind === 'numeral' && base.notation,
        coding,
        scale?.times,
        scale?.plus,
        scale?.over,
        time?.decimals,
        time?.epochDay,
        none,
      ].join()
    );
  });
  return one !== undefined && one === other;
}

/** The types between which the kernels could cast, where the stored numbers are all there is to it. */
export function castTypes(from: NumberShape, into: NumberShape, rule: CastRule): [FixedType, FixedType] | undefined {
  const isKept = storesAlike(from, into) && isNeutral(rule);
  const isJustStored = ({ lane, time, node }: NumberShape): boolean => node.kind === 'scalar' || (!!lane && !time);
  const [fromType, intoType] = [storedType(from), storedType(into)];
  return fromType && intoType && (isKept || (isJustStored(from) && isJustStored(into)))
    ? [fromType, intoType]
    : undefined;
}

export interface Rule extends CastRule {
  /** `min` and `max` before they were rounded to `f64`. */
  readonly bounds?: readonly [min: number | bigint, max: number | bigint];
}

function ruler(rule: Rule): (value: number | bigint) => number | bigint {
  const [min, max] = rule.bounds ?? [rule.min, rule.max];
  const unbounded = { ...rule, min: EXACT.min, max: EXACT.max };
  const scales = rule.scale !== 1 || rule.bias !== 0;
  return (value) => {
    const scaled = scales ? applyRule(Number(value), unbounded) : value;
    if (scaled < min) return min;
    if (scaled > max) return max;
    return scaled;
  };
}

function intoInteger(value: number | bigint, range: IntegerRange, { round, overflow }: CastRule): number | bigint {
  if (typeof value === 'bigint') return value;
  if (Number.isFinite(value)) return roundInteger(value, round);
  if (overflow === 'error') {
    if (!Number.isNaN(value)) throw outOfRange(value, range, overflow);
    throw new Fault('OUT_OF_RANGE', `is NaN, which ${range.name} cannot hold; set overflow to clamp to write 0`);
  }
  if (overflow === 'wrap' || Number.isNaN(value)) return 0;
  return value < 0 ? range.min : range.max;
}

export function numberMapper(from: NumberShape, into: NumberShape, rule: Rule): (value: unknown) => unknown {
  const keepsStored = storesAlike(from, into) && isNeutral(rule);
  const types = castTypes(from, into, rule);
  const keepsBits = types && isReordering(...types, rule) && into.node.kind === 'scalar';
  const { range } = into;
  const intoBool = isBool(into);
  const ruled = ruler(rule);
  return (given) => {
    if (given instanceof Stored && keepsStored) return given;
    const stored = given instanceof Stored ? given.stored : given;
    if (stored instanceof NaNBits && keepsBits) return stored;
    const bare = bareValue(given);
    if (bare === null) return isFractional(into) && !into.nullable ? Number.NaN : null;
    const value =
      typeof bare === 'string' ? (from.keyOf(bare) as number) : typeof bare === 'bigint' ? bare : Number(bare);
    if (from.time && into.time && isNeutral(rule)) return timeText(value, from.time);
    if (into.nullable && Number.isNaN(value)) return null;
    const result = ruled(value);
    if (intoBool) return Number(result) !== 0;
    if (range) return intoInteger(result, range, rule);
    // An infinity that came in is a value like any other; one that scaling made is an overflow.
    const overflowed =
      Math.abs(Number(result)) === Number.POSITIVE_INFINITY && (typeof value === 'bigint' || Number.isFinite(value));
    return overflowed && typeof result === 'number' ? new Numeral(result < 0 ? '-1e999' : '1e999') : result;
  };
}
