import { EXACT } from '../../bytes/arrays.js';
import { Fault, Numeral } from '../../bytes/fault.js';
import { type IntegerRange, outOfRange } from '../../bytes/numbers.js';
import type { FixedType } from '../../bytes/scalars.js';
import { applyRule, isReordering, roundInteger } from '../../kernels/rule.js';
import type { CastRule } from '../../kernels/types.js';
import { isBool, type NumericNode, rangeOfNode } from '../leaf-values.js';
import { NaNBits } from '../values.js';

// The general twin of the cast kernels, for every width. Range checks are left to the encoder.

/** The type of a number of whole bytes, an enum's included. */
export function fixedTypeOf(node: NumericNode): FixedType | undefined {
  const base = node.kind === 'enum' ? node.base : node;
  return base.kind === 'scalar' && base.type.kind !== 'varint' ? base.type : undefined;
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

export function numberMapper(from: NumericNode, into: NumericNode, rule: Rule): (value: unknown) => unknown {
  const [fromType, intoType] = [fixedTypeOf(from), fixedTypeOf(into)];
  const keepsBits = fromType && intoType && isReordering(fromType, intoType, rule);
  const range = rangeOfNode(into);
  const intoBool = isBool(into);
  const ruled = ruler(rule);
  return (given) => {
    if (given instanceof NaNBits && keepsBits) return given;
    const named = typeof given === 'string' && from.kind === 'enum' ? from.names.get(given) : given;
    const value = typeof named === 'bigint' ? named : named instanceof NaNBits ? Number.NaN : Number(named);
    const result = ruled(value);
    if (intoBool) return Number(result) !== 0;
    if (range) return intoInteger(result, range, rule);
    // An infinity that came in is a value like any other; one that scaling made is an overflow.
    const overflowed =
      Math.abs(Number(result)) === Number.POSITIVE_INFINITY && (typeof value === 'bigint' || Number.isFinite(value));
    return overflowed && typeof result === 'number' ? new Numeral(result < 0 ? '-1e999' : '1e999') : result;
  };
}
