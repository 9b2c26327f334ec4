import { orderOf, type Places } from '../../framing/field.js';
import { type Framing, shortestFrame } from '../../framing/framing.js';
import * as op from '../../kernels/interpreter/abi.js';
import { laneOperand, type Operand, registerOperand } from '../../kernels/interpreter/program.js';
import { UINT } from '../../kernels/simd/abi.js';
import type { Order } from '../../kernels/types.js';
import { NeverFast } from './coder.js';
import type { Tools } from './leaves.js';
import { describeSum } from './sums.js';

/**
 * Where items end: as a framing says, after the `payload` that is all the input, or where each `item` does. With
 * `element`, the node is an array that `unroll` streams, and the items are its elements.
 */
export type Bounds = Framing | 'payload' | 'item' | 'element';

/** Whether the interpreter finds its frames. Those of other framings are handed to it as payloads. */
export function isFollowed({ kind, places, digits, stuffing, marker, check, unit, adjust, offset }: Framing): boolean {
  const isSmall = Math.max(unit, Math.abs(adjust), offset) <= op.WINDOW_SIZE && (check?.checksum.size ?? 0) <= 4;
  const hasLength = (kind === 'length' || kind === 'fixed') && places !== null && places.length <= 8 && !digits;
  return isSmall && !stuffing && !marker && (hasLength || kind === 'layout');
}

function fieldAt(places: Places, bit: number): Operand {
  return laneOperand({ kind: 'uint', size: places.length, order: orderOf(places) as Order }, bit);
}

/** Writes the instructions around those of an item. They may end within the frame. */
export function inFrame({ coder, terms }: Tools, bounds: Bounds, item: () => void): void {
  const framing = typeof bounds === 'string' ? undefined : bounds;
  const { offset = 0, unit = 0, adjust = 0, trim = 0, max = op.WINDOW_SIZE, sync = [], check } = framing ?? {};
  const isMeasured = bounds === 'item' || bounds === 'element' || framing?.kind === 'layout';
  const places = (!isMeasured && framing?.places) || [];
  const header = isMeasured ? 0 : offset + places.length;
  const shortest = Math.max(framing ? shortestFrame(framing, header) : 0, bounds === 'payload' ? 0 : 1);
  const [strip, align] = [framing?.strip ?? header, (!isMeasured && framing?.align) || 1];
  if (Math.max(shortest, align) > op.WINDOW_SIZE) throw new NeverFast();
  const a = coder.words([unit, header + adjust, shortest, Math.min(max, op.WINDOW_SIZE), strip, trim, align]);
  const start = coder.reserve();
  if (check) coder.do(op.SAVE, { a: start });
  for (const [at, byte] of sync.entries()) {
    coder.do(op.EXPECT, { a: coder.constant(BigInt(byte)), operand: fieldAt([0], 8 * at) });
  }
  const operand = places.length > 0 ? fieldAt(places, 8 * offset) : registerOperand(coder.constant(0n), UINT);
  coder.do(op.OPEN, { a, b: Number(isMeasured || !framing), operand });
  item();
  const { by, reach } = coder.takeMove();
  coder.do(op.CLOSE, { a, b: Number(isMeasured), c: by, d: reach });
  if (!check) return;
  const sum = describeSum(coder, check.checksum, [start, terms.constant(check.from), terms.constant(0), 0]);
  if (!sum) throw new NeverFast();
  const field = 8 * (trim - check.places.length);
  coder.do(op.CHECKSUM, { a: sum, b: 8 * check.places.length, c: 1, d: field, operand: fieldAt(check.places, field) });
}
