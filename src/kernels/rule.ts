import type { CastRule, Lane, Rounding } from './types.js';

/** Scales, shifts and bounds a value. NaN passes through. */
export function applyRule(value: number, rule: CastRule): number {
  let result = value * rule.scale;
  if (rule.bias !== 0) result += rule.bias;
  // Math.max would turn -0 into a bound of 0, which it does not cross.
  if (result < rule.min) result = rule.min;
  if (result > rule.max) result = rule.max;
  return result;
}

export function roundInteger(value: number, round: Rounding): number {
  if (round === 'trunc') return Math.trunc(value);
  if (round === 'floor') return Math.floor(value);
  // Math.round sends ties upwards.
  const rounded = Math.round(value);
  return rounded - value === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded;
}

/** Whether the rule leaves every value as it is. */
export function isNeutral(rule: CastRule): boolean {
  return rule.scale === 1 && rule.bias === 0 && rule.min === -Infinity && rule.max === Infinity;
}

/** A cast that at most changes the byte order, and so keeps every bit. */
export function isReordering(from: Lane, into: Lane, rule: CastRule): boolean {
  return from.kind === into.kind && from.size === into.size && isNeutral(rule);
}
