import { memoized } from '../../kernels/lanes.js';
import type { Template } from '../../kernels/types.js';
import { needsChecks, type Shape } from '../../layout/index.js';
import { type Surround, templateOf } from '../template.js';

/** What follows each value of a list: a comma in JSON, and a line end in NDJSON. */
export type Separator = ',' | '\n';

const HOLE = '\0';

function skeleton(shape: Shape): string {
  if (shape.kind === 'list' && shape.length !== null)
    return `[${Array.from({ length: shape.length }, () => skeleton(shape.element))}]`;
  if (shape.kind !== 'record') return HOLE;
  if (shape.tuple) return `[${shape.members.map((member) => skeleton(member.shape))}]`;
  return `{${shape.members.map((member) => `${JSON.stringify(member.name)}:${skeleton(member.shape)}`)}}`;
}

function surroundOf(shape: Shape, separator: Separator): Surround {
  const before = skeleton(shape).split(HOLE);
  return { before, after: before.pop() + separator };
}

const templatesOf = memoized((shape: Shape) => ({
  ',': templateOf(shape, () => surroundOf(shape, ','), true),
  '\n': templateOf(shape, () => surroundOf(shape, '\n'), true),
}));

export function parsingTemplate(shape: Shape, separator: Separator): Template | undefined {
  const template = templatesOf(shape)[separator];
  return template && !needsChecks(shape.node) ? template : undefined;
}
