import * as op from '../../interpreter/abi';
import { tenTo } from '../digits';
import { MAX_SAFE } from './instruction';

/** The result where only the general path can tell it, or its error. NaN is null. */
export const UNUSUAL: f64 = Infinity;

function isTrue(value: f64): bool {
  return abs(value) > 0;
}

function onWhole(operator: i32, left: i64, right: i64): f64 {
  switch (operator) {
    case op.WHOLE_ADD:
      return f64(left + right);
    case op.WHOLE_MULTIPLY:
      return f64(left) * f64(right) + 0;
    case op.MODULO:
      return right === 0 ? UNUSUAL : f64(left % right);
    case op.SHIFT_LEFT:
      return u64(right) > 62 ? UNUSUAL : f64(left) * f64(i64(1) << right);
    case op.SHIFT_RIGHT:
      return u64(right) > 63 ? UNUSUAL : f64(left >> right);
    case op.BIT_AND:
      return f64(left & right);
    case op.BIT_OR:
      return f64(left | right);
    case op.BIT_XOR:
      return f64(left ^ right);
    default:
      return left < 0 ? UNUSUAL : f64(popcnt(left));
  }
}

function onNumbers(operator: i32, left: f64, right: f64): f64 {
  switch (operator) {
    case op.ADD:
      return left + right;
    case op.SUBTRACT:
      return left - right;
    case op.MULTIPLY:
      return left * right;
    case op.DIVIDE:
      return left / right + 0;
    case op.LEAST:
      return min(left, right);
    case op.GREATEST:
      return max(left, right);
    case op.MAGNITUDE:
      return left < 0 ? -left : left;
    case op.DOWN:
      return floor(left) + 0;
    case op.UP:
      return ceil(left) + 0;
    case op.TO_NEAREST:
      return nearest(left) + 0;
    case op.SINGLE:
      return f64(f32(left));
    case op.SCALE10: {
      if (floor(right) !== right || abs(right) > 17) return UNUSUAL;
      const factor = f64(i64(tenTo(u32(abs(right)))));
      return right < 0 ? left / factor : left * factor;
    }
    default:
      return floor(left) === left && floor(right) === right ? onWhole(operator, i64(left), i64(right)) : UNUSUAL;
  }
}

/** As layout/expr/evaluate.ts does. An integer beyond 2^53 is held rounded, which keeps its order but not its value. */
export function calculate(operator: i32, left: f64, right: f64): f64 {
  if (operator === op.EITHER && (isTrue(left) || isTrue(right))) return 1;
  if (operator === op.BOTH && left === 0) return 0;
  if (Number.isNaN(left) || Number.isNaN(right)) return NaN;
  if (operator <= op.EITHER) return f64(isTrue(right));
  if (operator <= op.AT_MOST) {
    if (left !== right) return f64(operator === op.UNEQUAL || (operator !== op.EQUAL && left < right));
    return abs(left) > MAX_SAFE ? UNUSUAL : f64(operator === op.EQUAL || operator === op.AT_MOST);
  }
  if (max(abs(left), abs(right)) > MAX_SAFE) return UNUSUAL;
  const result = onNumbers(operator, left, right);
  return abs(result) <= MAX_SAFE ? result : UNUSUAL;
}
