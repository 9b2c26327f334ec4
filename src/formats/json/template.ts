import { memoized } from '../../kernels/lanes.js';
import type { Template } from '../../kernels/types.js';
import { countLeaves, laneOf, leavesOf, needsChecks, type Shape, strideOf } from '../../layout/index.js';

/** What follows each value of a list: a comma in JSON, and a line end in NDJSON. */
export type Separator = ',' | '\n';

const HOLE = '\0';
const MAX_STRIDE = 8192;
const MAX_SLOTS = 1024;
const MAX_LITERALS = 32 * 1024;

function skeleton(shape: Shape): string {
  if (shape.kind === 'list' && shape.length !== null)
    return `[${Array.from({ length: shape.length }, () => skeleton(shape.element))}]`;
  if (shape.kind !== 'record') return HOLE;
  if (shape.tuple) return `[${shape.members.map((member) => skeleton(member.shape))}]`;
  return `{${shape.members.map((member) => `${JSON.stringify(member.name)}:${skeleton(member.shape)}`)}}`;
}

function templateOf(shape: Shape, separator: Separator): Template | undefined {
  const stride = strideOf(shape.node);
  if (stride === 0 || stride > MAX_STRIDE || countLeaves(shape) > MAX_SLOTS || needsChecks(shape.node))
    return undefined;
  const leaves = leavesOf(shape);
  const lanes = leaves.flatMap((leaf) => laneOf(leaf.shape) ?? []);
  if (lanes.length === 0 || lanes.length < leaves.length) return undefined;
  const literals = (skeleton(shape) + separator).split(HOLE);
  if (literals.join('').length > MAX_LITERALS) return undefined;
  const slots = lanes.map((lane, index) => ({ before: literals[index], lane, offset: leaves[index].offset as number }));
  return { stride, slots, after: literals[lanes.length], quoted: true };
}

const templatesOf = memoized((shape: Shape) => ({ ',': templateOf(shape, ','), '\n': templateOf(shape, '\n') }));

/** Undefined where the kernels cannot parse the value: it must be small, fixed, and hold only plain numbers. */
export function parsingTemplate(shape: Shape, separator: Separator): Template | undefined {
  return templatesOf(shape)[separator];
}
