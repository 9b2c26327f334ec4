import { sharingFields } from '../claims.js';
import type { Member } from '../shape.js';
import { type Field, PADDING, type StructNode } from '../tree.js';
import { isDerived, isWorkedOut } from './holders.js';
import type { Kind } from './kind.js';
import { alignUp, spanOf, withFormulas } from './measure.js';
import { isSkipped, structReader } from './struct-read.js';
import { structSkipper, structWriter } from './struct-write.js';

export interface StructOptions extends Partial<Pick<StructNode, 'tuple' | 'start' | 'limitsRereading'>> {
  /** The whole size, tail padding included, where the syntax has worked it out. */
  readonly size?: number;
}

/** With more values than this to a byte, its fields may overlap beyond the limit, which only a reader enforces. */
const DENSEST = 64;

export function structNode(fields: readonly Field[], { size, ...options }: StructOptions = {}): StructNode {
  const offsets: (number | null)[] = [];
  let next = 0;
  let nextIsKnown = true;
  let furthest = 0;
  let align = 1;
  let weight = 1;
  for (const { node, offset, condition } of fields) {
    const start = offset ?? alignUp(next, node.startAlign);
    nextIsKnown ||= offset !== undefined;
    offsets.push(nextIsKnown ? start : null);
    nextIsKnown &&= node.size !== null && !condition;
    next = condition ? Math.min(next, start) : start + node.minSize;
    if (!condition) furthest = Math.max(furthest, start + spanOf(node));
    align = Math.max(align, node.align);
    weight += withFormulas(node, condition).weight;
  }
  const fixed = fields.every(({ node, condition }) => node.size !== null && !condition);
  const minSize = size ?? (fixed ? alignUp(furthest, align) : furthest);
  const isDense = options.limitsRereading && weight > DENSEST * Math.max(1, minSize);
  return {
    kind: 'struct',
    fields,
    offsets,
    tuple: false,
    ...options,
    size: fixed ? minSize : null,
    minSize,
    align,
    startAlign: align,
    open: fields.some(({ node }) => node.open),
    needsEnd: fields.some(({ node, condition }) => node.needsEnd || condition?.needsEnd),
    isPlain: fixed && !isDense && fields.every(({ node }) => node.isPlain),
    weight,
  };
}

export const structKind: Kind<StructNode> = {
  name: (_, outer) => `struct${outer}`,
  shape(node, shapeOf) {
    const members: Member[] = [];
    const shared = sharingFields(node);
    for (const [index, field] of node.fields.entries()) {
      if (field.name === PADDING) continue;
      members.push({
        name: field.name,
        key: node.tuple ? members.length : field.name,
        shape: shapeOf(field.node),
        offset: node.isPlain ? node.offsets[index] : null,
        isOptional: field.condition !== undefined,
        isDerived: field.constant !== undefined || isDerived(field.node),
        isShared: shared.has(field),
      });
    }
    return { kind: 'record', node, nullable: false, members, tuple: node.tuple };
  },
  read: structReader,
  write: structWriter,
  skip: structSkipper,
  plan(node, compiler) {
    const isPlaced = node.fields.some(({ offset }) => offset !== undefined);
    // Only the general path follows fields that go back among others of varying size, or counts what they read again.
    if (isPlaced && (node.size === null || (node.limitsRereading && !node.isPlain))) return { op: 'general' };
    const fields = node.fields.map((field, index) => ({
      ...compiler.holding(field),
      name: field.name === PADDING ? undefined : field.name,
      offset: node.size === null ? undefined : (node.offsets[index] as number),
      condition: field.condition && compiler.term(field.condition),
      constant: field.constant,
      isSkipped: isSkipped(field),
      isWorkedOut: isWorkedOut(field),
    }));
    return { op: 'record', fields, tuple: node.tuple, endAlign: node.open ? 1 : node.align, start: node.start?.slot };
  },
};
