import { spanOf } from './build.js';
import { shapeOf } from './describe.js';
import { linearText } from './expr/linear.js';
import type { Formula, Variable } from './expr/tree.js';
import type { LeafShape } from './shape.js';
import type { ArrayNode, Branch, Field, Marker, Node } from './tree.js';

// Replicas compare a hash of this, those of earlier releases among them. For a layout that 0.1.0 can read, it must
// stay just as it is: every key, in this order. What came later may only add keys that are otherwise undefined.

type Form = Record<string, unknown>;

function formulaForm(formula: Formula | undefined): string | undefined {
  return formula?.text.replace(/("(?:[^"\\]|\\.)*")| /g, '$1');
}

/** The same data for layouts that read bytes alike, however they are written. */
export function canonicalForm(item: Node): Form {
  const fields = new Map<Variable, Form>();
  const fieldOf = ({ expression }: Formula): Form | undefined =>
    expression.op === 'reference' && expression.steps.length === 0 ? fields.get(expression.variable) : undefined;

  const countForm = (count: ArrayNode['count'] | Marker): Form => {
    if (count.kind === 'prefix') return { kind: 'prefix', node: formOf(count.node) };
    if (count.kind === 'marker') return count.text ? { kind: 'marker', bytes: [...count.bytes] } : { kind: 'nul' };
    if (count.kind === 'until') return { kind: 'until', condition: formulaForm(count.condition) };
    if (count.kind !== 'formula') return count;
    const { linear } = count.formula;
    const field = linear && linearText(linear) && fieldOf({ ...count.formula, expression: linear.field });
    if (!linear || !field) return { kind: 'formula', formula: formulaForm(count.formula) };
    return { kind: 'field', field, times: Number(linear.times), plus: Number(linear.plus) };
  };

  const fieldForm = ({ name, node, offset, constant, condition, bindings = [] }: Field): Form => {
    const shape = shapeOf(node) as LeafShape;
    const value = typeof constant === 'string' && shape.kind === 'number' ? String(shape.keyOf(constant)) : constant;
    const form = { name, node: formOf(node), offset, constant: value, condition: formulaForm(condition) };
    for (const { variable } of bindings) fields.set(variable, form);
    return form;
  };

  const branchForm = ({ labels, node }: Branch): Form => {
    const matches = labels.map(({ low, high }) => (low === high ? String(low) : [low, high]));
    return { match: matches.length > 1 ? matches : (matches[0] ?? null), node: formOf(node) };
  };

  const ownForm = (node: Node): Form => {
    switch (node.kind) {
      case 'bits':
        return { type: node.type, width: node.width, shift: node.run?.shift, order: node.order, span: spanOf(node) };
      case 'mapped': {
        const { names, coding, scale, time, none } = node;
        const scaled = scale && [scale.times, scale.plus, scale.over];
        return { kind: 'enum', base: formOf(node.base), names, coding, scaled, time, none: none?.toString() };
      }
      case 'text':
        return { encoding: node.encoding, order: node.order, count: countForm(node.count), fill: node.fill };
      case 'bytes':
        return { count: countForm(node.count) };
      case 'computed':
        return { formula: formulaForm(node.formula) };
      case 'array':
        return { element: formOf(node.element), count: countForm(node.count) };
      case 'struct':
        return { fields: node.fields.map(fieldForm), offsets: node.offsets, tuple: node.tuple };
      case 'switch':
        return {
          selector: fieldOf(node.selector) ?? formulaForm(node.selector),
          branches: node.branches.map(branchForm),
        };
      case 'region':
        return { inner: formOf(node.inner), count: countForm(node.count), isLoose: node.isLoose };
      case 'check':
        return {
          inner: formOf(node.inner),
          check: [node.checksum.name, ...[node.from, node.to, node.extra].map(formulaForm)],
        };
      case 'named':
        return { name: node.name, inner: node.inner && formOf(node.inner) };
      default: {
        // The others hold only plain data, and perhaps an inner node.
        const { size, minSize, align, startAlign, open, needsEnd, isPlain, weight, run, ...own } = node;
        return 'inner' in own ? { ...own, inner: formOf(own.inner) } : own;
      }
    }
  };

  const formOf = (node: Node): Form => {
    const { kind, size, minSize, align, open } = node;
    return { kind, ...ownForm(node), size, minSize, align, open };
  };

  return formOf(item);
}
