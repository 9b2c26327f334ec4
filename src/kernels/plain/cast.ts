import { isFloat, largestFloat, roundToLane } from '../floats.js';
import { laneBounds, laneReader, laneWriter, viewOf } from '../lanes.js';
import { applyRule, isReordering, roundInteger } from '../rule.js';
import type { CastRule, Lane } from '../types.js';
import { reorder } from './bytes.js';

/** What to write for a value, or undefined where the rule refuses it. */
type Fit = (value: number) => number | undefined;

function floatFit(into: Lane, rule: CastRule): Fit {
  const largest = largestFloat(into);
  return (value) => {
    const ruled = applyRule(value, rule);
    const rounded = roundToLane(ruled, into);
    // An infinity that came in is a value like any other; one that arises here is an overflow.
    const overflows = Math.abs(rounded) === Infinity && (Number.isFinite(value) || Number.isFinite(ruled));
    if (!overflows) return rounded;
    return rule.overflow === 'clamp' ? Math.sign(rounded) * largest : undefined;
  };
}

function integerFit(into: Lane, rule: CastRule): Fit {
  const [min, max] = laneBounds(into).map(Number);
  return (value) => {
    const rounded = roundInteger(applyRule(value, rule), rule.round);
    if (rounded >= min && rounded <= max) return rounded;
    if (rule.overflow === 'error') return undefined;
    // `| 0` keeps the low 32 bits, and makes 0 of NaN and the infinities.
    if (rule.overflow === 'wrap' || Number.isNaN(rounded)) return rounded | 0;
    return rounded < min ? min : max;
  };
}

export function cast(source: Uint8Array, from: Lane, target: Uint8Array, into: Lane, rule: CastRule): number {
  const count = source.length / from.size;
  if (isReordering(from, into, rule)) {
    const written = target.subarray(0, source.length);
    reorder(source, written, from.size, from.order);
    reorder(written, written, into.size, into.order);
    return count;
  }
  const [input, output] = [viewOf(source), viewOf(target)];
  const [read, write] = [laneReader(from), laneWriter(into)];
  const settle = isFloat(into) ? floatFit(into, rule) : integerFit(into, rule);
  for (let index = 0; index < count; index++) {
    const value = settle(read(input, index * from.size) as number);
    if (value === undefined) return index;
    write(output, index * into.size, value);
  }
  return count;
}
