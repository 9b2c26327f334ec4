import { fractionOf } from '../expr/linear.js';
import type { Linear } from '../expr/tree.js';

/** A value is `(raw × times + plus) / over`. */
export interface Scale extends Linear {
  /** As the layout has it, such as `* 0.1 - 40`. */
  readonly text: string;
}

const SAFE = Number.MAX_SAFE_INTEGER;
/** Below this, `f64` arithmetic is out by far less than the 0.01 by which a result must miss a tie. */
const ROUGH = 2 ** 40;

function magnitude(value: bigint): bigint {
  return value < 0n ? -value : value;
}

/** The integer nearest to the fraction, ties to even. */
function nearestInteger(top: bigint, bottom: bigint): bigint {
  const [size, unit] = [magnitude(top), magnitude(bottom)];
  const [whole, twiceRest] = [size / unit, 2n * (size % unit)];
  const rounded = twiceRest > unit || (twiceRest === unit && whole % 2n === 1n) ? whole + 1n : whole;
  return top < 0n !== bottom < 0n ? -rounded : rounded;
}

/** The `f64` nearest to the fraction. */
function nearestDouble(top: bigint, bottom: bigint): number {
  const bitsOf = (value: bigint): number => magnitude(value).toString(2).length;
  const over = (exponent: number): [bigint, bigint] =>
    exponent < 0 ? [top << BigInt(-exponent), bottom] : [top, bottom << BigInt(exponent)];
  // The weight of the last of 53 bits, or of the smallest subnormal number.
  const rough = bitsOf(top) - bitsOf(bottom);
  const [above, below] = over(rough);
  const last = Math.max(-1074, rough - (magnitude(above) < below ? 53 : 52));
  return Number(nearestInteger(...over(last))) * 2 ** last + 0;
}

/** The largest raw integer, either way from 0, for which one `f64` division is exact enough; negative if none is. */
export function quickReach({ times, plus, over }: Linear): number {
  const isExact = over < 2n ** 1000n && BigInt(Number(over)) === over && magnitude(plus) <= SAFE;
  return isExact ? Number((BigInt(SAFE) - magnitude(plus)) / magnitude(times)) : -1;
}

/** From a raw number to its value. For an integer, that is the `f64` nearest to the exact result. */
export function scaler(scale: Scale, isInteger: boolean): (raw: number | bigint) => number {
  const [times, plus, over] = [scale.times, scale.plus, scale.over].map(Number);
  const reach = quickReach(scale);
  if (!isInteger) {
    const [factor, bias] = [scale.times, scale.plus].map((top) => nearestDouble(top, scale.over));
    return (raw) => {
      const quick = (Number(raw) * times + plus) / over;
      return (Number.isFinite(quick) ? quick : Number(raw) * factor + bias) + 0;
    };
  }
  return (raw) =>
    raw <= reach && raw >= -reach
      ? (Number(raw) * times + plus) / over + 0
      : nearestDouble(BigInt(raw) * scale.times + scale.plus, scale.over);
}

/** From a finite value, taken as its shortest decimal, to the nearest raw number. */
export function unscaler(scale: Scale, isInteger: boolean): (value: number) => number | bigint {
  const [times, plus, over] = [scale.times, scale.plus, scale.over].map(Number);
  const isRough = isInteger && Math.abs(plus / times) < ROUGH;
  return (value) => {
    const rough = (value * over - plus) / times;
    const rounded = Math.round(rough);
    if (isRough && Math.abs(rough) < ROUGH && Math.abs(rough - rounded) < 0.49) return rounded + 0;
    const [top, bottom] = fractionOf(value);
    const [above, below] = [top * scale.over - scale.plus * bottom, bottom * scale.times];
    if (isInteger) return nearestInteger(above, below);
    return below < 0n ? nearestDouble(-above, -below) : nearestDouble(above, below);
  };
}
