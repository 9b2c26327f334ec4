import type { Overflow } from '../../kernels/types.js';
import type { Variant } from '../expr/evaluate.js';
import { Held } from '../held.js';
import { type Progress, SUSPENDED } from '../progress.js';
import { Reservation } from '../reservation.js';
import type { LeafShape } from '../shape.js';
import type { Write } from '../sink.js';
import { type Holder, innerOf, type Node } from '../tree.js';
import { bareValue } from '../values.js';
import type { Compiler, WriteCompiler } from './kind.js';

// A field, a branch and the element before an `until` put their values in the scope, where expressions use them.

export type Bind = (progress: Progress, value: unknown, overflow?: Overflow) => void;

/** With `isDecoded`, a number needs no second look. Undefined where nothing uses the value. */
export function binderOf({ node, bindings }: Holder, compiler: Compiler, isDecoded: boolean): Bind | undefined {
  if (!bindings) return undefined;
  const shape = compiler.shapeOf(node);
  const keyOf = (given: unknown, overflow: Overflow | undefined): Variant => {
    const value = bareValue(given);
    return value === null || value === undefined ? null : (shape as LeafShape).keyOf(value, overflow);
  };
  const binders = bindings.map(({ variable: { slot }, stepsLeft }): Bind => {
    if (stepsLeft === undefined) {
      return ({ scope }, value, overflow) => {
        scope[slot] = isDecoded && typeof value === 'number' ? value : keyOf(value, overflow);
      };
    }
    return ({ scope }, value, overflow) => {
      scope[slot] = new Held({ shape, value }, stepsLeft, compiler.elementsOf, overflow);
    };
  });
  if (binders.length === 1) return binders[0];
  return (progress, value, overflow) => {
    for (const bind of binders) bind(progress, value, overflow);
  };
}

/** Makes null all that the holder, or a part of it, would set. */
export function resetterOf({ bindings = [], resets = [] }: Holder): (progress: Progress) => void {
  const slots = [...bindings.map(({ variable }) => variable), ...resets].map(({ slot }) => slot);
  return ({ scope }) => {
    for (const slot of slots) scope[slot] = null;
  };
}

/** Whether the node works its own value out, as a checksum does. */
export function isDerived(node: Node): boolean {
  const inner = innerOf(node);
  return node.kind === 'check' || node.kind === 'computed' || (inner !== undefined && isDerived(inner));
}

function isSolvable({ bindings = [] }: Holder): boolean {
  return bindings.some(({ variable, stepsLeft }) => variable.isSolvable && stepsLeft === undefined);
}

/** Whether `encode` can work the value out. */
export function isWorkedOut(holder: Holder): boolean {
  const { node } = holder;
  return isDerived(node) || isSolvable(holder) || (node.kind === 'switch' && node.branches.every(isWorkedOut));
}

/** Takes undefined for a value that `isWorkedOut`. A constant is never worked out. */
export function holderWriter(holder: Holder, compiler: WriteCompiler, isConstant = false): Write {
  const write = compiler.writer(holder.node);
  const bind = binderOf(holder, compiler, false);
  if (!bind) return write;
  const shape = compiler.shapeOf(holder.node);
  const slots = (holder.bindings ?? []).map(({ variable }) => variable.slot);
  const derives = isDerived(holder.node);
  const reserves = !derives && !isConstant && isSolvable(holder);
  return (sink, value) => {
    if (reserves && shape.kind === 'number' && (value === undefined || (sink.recounts && bareValue(value) !== null))) {
      const reservation = new Reservation(sink, shape, write, bareValue(value));
      for (const slot of slots) sink.scope[slot] = reservation;
      return undefined;
    }
    if (write(sink, value) === SUSPENDED) return SUSPENDED;
    if (derives && typeof sink.derived === 'object') for (const slot of slots) sink.scope[slot] = sink.derived;
    else bind(sink, derives ? sink.derived : value, sink.overflow);
    return undefined;
  };
}
