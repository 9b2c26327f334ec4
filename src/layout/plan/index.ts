import { memoized } from '../../kernels/lanes.js';
import { shapeOf } from '../describe.js';
import type { Expression, Reference } from '../expr/tree.js';
import { kindOf } from '../kinds/index.js';
import type { PlanCompiler } from '../kinds/kind.js';
import type { Count, Holder, Node } from '../tree.js';
import type { Extent, Holding, Part, Plan, Term, Use } from './plan.js';

function isUnsigned({ use, targets }: Reference): boolean {
  return use === 'key' && targets.every((shape) => shape.kind === 'number' && shape.range?.min === 0n);
}

/** `slotOf` gives the slot that holds that much of a reference's value. */
export function termOf(expression: Expression, slotOf: (reference: Reference, use: Use) => number): Term {
  const { kind, nullable } = expression.type;
  if (kind === 'mixed' || expression.op === 'number') return { op: 'general', kind: 'float', nullable };
  const type = { kind, nullable };
  const slot = (reference: Reference, use: Use): Term => ({ op: 'slot', slot: slotOf(reference, use), use, ...type });
  if (expression.op === 'literal') return { op: 'literal', value: expression.value, ...type };
  if (expression.op === 'reference') return slot(expression, expression.use);
  if (expression.op === 'table') {
    const rows = expression.rows.map(({ labels, value }) => ({ labels, value: termOf(value, slotOf) }));
    return { op: 'table', selector: termOf(expression.selector, slotOf), rows, ...type };
  }
  const { op, operands } = expression;
  const [first] = operands;
  // A mask of 64 bits is no `f64`, but its count of set bits is.
  if (op === 'popcount' && first.op === 'reference' && isUnsigned(first)) return slot(first, op);
  return { op, operands: operands.map((operand) => termOf(operand, slotOf)), ...type };
}

class Planner implements PlanCompiler {
  readonly uses = new Map<number, Set<Use>>();

  readonly part = memoized(
    (node: Node): Part => ({
      ...kindOf(node).plan(node, this),
      shape: shapeOf(node),
      size: node.size,
      align: node.startAlign,
    }),
  );

  term({ expression }: { readonly expression: Expression }): Term {
    return termOf(expression, ({ variable: { slot } }, use) => {
      this.uses.set(slot, (this.uses.get(slot) ?? new Set<Use>()).add(use));
      return slot;
    });
  }

  extent(count: Count): Extent {
    if (count.kind === 'fixed') return { by: 'fixed', count: count.value };
    if (count.kind === 'prefix') return { by: 'prefix', prefix: this.part(count.node) };
    if (count.kind === 'rest') return { by: 'rest' };
    const { linear } = count.formula;
    return {
      by: 'term',
      term: this.term(count.formula),
      linear: linear && { slot: linear.field.variable.slot, times: linear.times, plus: linear.plus, over: linear.over },
    };
  }

  holding({ node, bindings = [], resets = [] }: Holder): Holding {
    const part = this.part(node);
    // A path that goes on into an array needs the whole value.
    const isIndexed = bindings.some(({ stepsLeft }) => stepsLeft);
    return {
      part: isIndexed ? { op: 'general', shape: part.shape, size: part.size, align: part.align } : part,
      slots: bindings.map(({ variable }) => variable.slot),
      resets: resets.map(({ slot }) => slot),
    };
  }
}

/** Parts are shared where their nodes are, so whoever writes each use out must bound that work. */
export const planOf: (item: Node) => Plan = memoized((item: Node): Plan => {
  const planner = new Planner();
  return { item: planner.part(item), uses: planner.uses };
});
