import { memoized } from '../../kernels/lanes.js';
import type { Template } from '../../kernels/types.js';
import { childrenOf } from '../../layout/references.js';
import { type Node, namedFields } from '../../layout/tree.js';
import { mayOverlap } from '../../layout/write/claims.js';
import { type Shape, templateOf } from '../template.js';

/** What follows each value of a list: a comma in JSON, and a line end in NDJSON. */
export type Separator = ',' | '\n';

const HOLE = '\0';

function skeleton(node: Node): string {
  if (node.kind === 'array' && node.count.kind === 'fixed') {
    return `[${Array.from({ length: node.count.value }, () => skeleton(node.element))}]`;
  }
  if (node.kind !== 'struct') return HOLE;
  const fields = namedFields(node);
  if (node.tuple) return `[${fields.map((field) => skeleton(field.node))}]`;
  return `{${fields.map((field) => `${JSON.stringify(field.name)}:${skeleton(field.node)}`)}}`;
}

function shapeOf(node: Node, separator: Separator): Shape {
  const before = skeleton(node).split(HOLE);
  return { before, after: before.pop() + separator };
}

const templatesOf = memoized((node: Node) => ({
  ',': templateOf(node, () => shapeOf(node, ','), true),
  '\n': templateOf(node, () => shapeOf(node, '\n'), true),
}));

export function printingTemplate(node: Node, separator: Separator): Template | undefined {
  return templatesOf(node)[separator];
}

/** Constants and unions need checks that only the general encoder makes. */
function needsChecks(node: Node): boolean {
  const own =
    node.kind === 'struct' && (mayOverlap(node) || node.fields.some(({ constant }) => constant !== undefined));
  return own || childrenOf(node).some(needsChecks);
}

export function parsingTemplate(node: Node, separator: Separator): Template | undefined {
  const template = printingTemplate(node, separator);
  return template && !needsChecks(node) ? template : undefined;
}
