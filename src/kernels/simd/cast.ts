import { isFloat, largestFloat } from '../floats.js';
import { laneBounds, memoized } from '../lanes.js';
import { isReordering } from '../rule.js';
import type { CastRule, Lane } from '../types.js';
import { CLAMP, F32, FLOOR, INPUT, INT, NEAREST, OUTPUT, REFUSE, TRUNC, WRAP } from './abi.js';
import { reorder } from './bytes.js';
import { kindCode, type Machine, TILE, VECTOR } from './machine.js';

/** Casts the values in `INPUT` to `OUTPUT`, and returns the index of the first that is refused, or at least `count`. */
type TileCast = (count: number) => number;

const ROUNDINGS = { nearest: NEAREST, trunc: TRUNC, floor: FLOOR } as const;
const OVERFLOWS = { error: REFUSE, clamp: CLAMP, wrap: WRAP } as const;
/** A scale within this factor of 1 keeps every 32-bit integer far from the limits of f32. */
const MODERATE = 2 ** 64;

const rangeOf = memoized((lane: Lane): number[] =>
  isFloat(lane) ? [-largestFloat(lane), largestFloat(lane)] : laneBounds(lane).map(Number),
);

function fitsInt32(lane: Lane): boolean {
  return lane.kind === 'int' || (lane.kind === 'uint' && lane.size < 4);
}

function needsNoChecks({ scale, bias, min, max }: CastRule): boolean {
  const moderate = Math.abs(scale) < MODERATE && Math.abs(scale) > 1 / MODERATE && Math.abs(bias) < MODERATE;
  return moderate && min === -Infinity && max === Infinity;
}

/**
 * Whether multiplying in f32 rounds just once, as the contract's f64 does. It does where both factors are exact in
 * f32, as their product is then exact in f64; and for a power of two, where only the integer is rounded.
 */
function isExactInF32(from: Lane, { scale, bias }: CastRule): boolean {
  if (bias !== 0 || Math.fround(scale) !== scale) return false;
  return from.size < 4 || Number.isInteger(Math.log2(Math.abs(scale)));
}

function tileCast(machine: Machine, from: Lane, into: Lane, rule: CastRule): TileCast {
  const { scale, min, max } = rule;
  // Adding -0 changes no value, whereas adding 0 would change -0.
  const bias = rule.bias || -0;
  // A signed integer goes to the top of its slot, and a shift brings it down with its sign.
  const pad = from.kind === 'int' ? 4 - from.size : 0;
  const unpack = machine.unpacking(from.size, from.order, Math.max(from.size, 4), pad);
  const pack = machine.packing(into.size, into.order, isFloat(into) ? into.size : 8);
  const intoKind = kindCode(into);

  if (fitsInt32(from) && intoKind === F32 && needsNoChecks(rule)) {
    const single = Number(isExactInF32(from, rule));
    return (count) => {
      machine.run.scaleToF32(count, from.size, unpack, pad * 8, scale, bias, single);
      if (into.order !== 'le') machine.run.reorder(OUTPUT, OUTPUT, count * 4, pack, VECTOR);
      return count;
    };
  }
  const fromKind = fitsInt32(from) ? INT : kindCode(from);
  const [least, greatest] = rangeOf(into);
  const round = ROUNDINGS[rule.round];
  const overflow = OVERFLOWS[rule.overflow];
  // biome-ignore format: a line each for the source, the target and the rule
  return (count) => machine.run.cast(
    count, fromKind, from.size, unpack, pad * 8,
    intoKind, into.size, pack, least, greatest,
    scale, bias, min, max, round, overflow,
  );
}

function changeOrder(machine: Machine, source: Uint8Array, from: Lane, target: Uint8Array, into: Lane): void {
  if (from.order === into.order) {
    target.set(source);
    return;
  }
  reorder(machine, source, target, from.size, from.order === 'le' ? into.order : from.order);
  if (from.order !== 'le' && into.order !== 'le') {
    reorder(machine, target.subarray(0, source.length), target, into.size, into.order);
  }
}

export function cast(
  machine: Machine,
  source: Uint8Array,
  from: Lane,
  target: Uint8Array,
  into: Lane,
  rule: CastRule,
): number {
  const total = source.length / from.size;
  if (isReordering(from, into, rule)) {
    changeOrder(machine, source, from, target, into);
    return total;
  }
  const castTile = tileCast(machine, from, into, rule);
  const perTile = Math.floor(TILE / Math.max(from.size, into.size));
  for (let done = 0; done < total; done += perTile) {
    const count = Math.min(perTile, total - done);
    machine.put(INPUT, source, done * from.size, count * from.size);
    const written = Math.min(castTile(count), count);
    machine.take(OUTPUT, target, done * into.size, written * into.size);
    if (written < count) return done + written;
  }
  return total;
}
