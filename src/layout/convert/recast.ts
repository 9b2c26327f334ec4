import { STEP } from '../../bytes/limits.js';
import { type FixedType, fixedType } from '../../bytes/scalars.js';
import { isCastable, kernels } from '../../kernels/index.js';
import { isReordering } from '../../kernels/rule.js';
import type { CastRule, Strand } from '../../kernels/types.js';
import type { Packed } from '../values.js';

/** Adjacent numbers of a fixed-size record, on their way into another. */
export interface Move {
  readonly from: FixedType;
  readonly into: FixedType;
  readonly fromOffset: number;
  readonly intoOffset: number;
  readonly count: number;
  readonly rule: CastRule;
}

export function canMove(from: FixedType, into: FixedType, rule: CastRule): boolean {
  return (
    (isCastable(from) && isCastable(into)) || (from.size <= 8 && from.kind !== 'bool' && isReordering(from, into, rule))
  );
}

/** Returns how many lanes were written. */
function castLanes(source: Uint8Array, from: FixedType, target: Uint8Array, into: FixedType, rule: CastRule): number {
  if (isCastable(from)) return kernels.cast(source, from, target, into, rule);
  kernels.reorder(source, target, from.size, from.order);
  if (into.order !== 'le') kernels.reorder(target, target, into.size, into.order);
  return source.length / from.size;
}

function inHostOrder({ kind, size }: FixedType): FixedType {
  return fixedType(kind, size, 'le');
}

function strandOf({ size, order }: FixedType, offset: number, count: number, records: number): Strand {
  return { offset, size, order, count, packed: new Uint8Array(size * count * records) };
}

/**
 * Converts records by the kernels, into a `target` of just their size. Returns how many it wrote: it stops before the
 * first with a number that does not fit, and leaves that one, and its error, to the general path.
 */
export function recast(moves: readonly Move[], source: Packed, target: Uint8Array): number {
  if (source.length === 0) return 0;
  const [fromStride, intoStride] = [source.element.minSize, target.length / source.length];
  const [first] = moves;
  if (
    moves.length === 1 &&
    first.count * first.from.size === fromStride &&
    first.count * first.into.size === intoStride
  ) {
    return Math.floor(castLanes(source.bytes, first.from, target, first.into, first.rule) / first.count);
  }
  const block = Math.ceil(STEP / Math.max(fromStride, intoStride));
  for (let start = 0; start < source.length; start += block) {
    const records = source.slice(start, start + block);
    const written = recastBlock(moves, records, target.subarray(start * intoStride, (start + block) * intoStride));
    if (written < records.length) return start + written;
  }
  return source.length;
}

function recastBlock(moves: readonly Move[], source: Packed, target: Uint8Array): number {
  const [fromStride, intoStride] = [source.element.minSize, target.length / source.length];
  const inputs = moves.map(({ from, fromOffset, count }) => strandOf(from, fromOffset, count, source.length));
  const outputs = moves.map(({ into, intoOffset, count }) => strandOf(into, intoOffset, count, source.length));
  kernels.gather(source.bytes, fromStride, inputs);
  const written = moves.map(({ from, into, count, rule }, index) => {
    const lanes = castLanes(inputs[index].packed, inHostOrder(from), outputs[index].packed, inHostOrder(into), rule);
    return Math.floor(lanes / count);
  });
  kernels.scatter(target, intoStride, outputs);
  return Math.min(source.length, ...written);
}
