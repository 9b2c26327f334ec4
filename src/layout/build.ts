import type { ScalarType } from '../bytes/scalars.js';
import type { Order } from '../kernels/types.js';
import type {
  AnyNode,
  ArrayNode,
  BitsNode,
  Branch,
  BytesNode,
  Count,
  Encoding,
  EnumNode,
  Field,
  Measure,
  Node,
  ScalarNode,
  StructNode,
  SwitchNode,
  TextNode,
  UuidNode,
} from './tree.js';

// These functions only measure. Each syntax checks its own input, because only it knows the line and column.

function sized(size: number, align = 1): Measure {
  return { size, minSize: size, align, open: false };
}

export function alignUp(offset: number, align: number): number {
  return align === 1 ? offset : Math.ceil(offset / align) * align;
}

/** What a node's first byte aligns to. A count prefix and a branch look after their own alignment. */
export function startAlign(node: Node): number {
  if ('count' in node && node.count.kind === 'prefix') return node.count.node.align;
  return node.kind === 'array' ? startAlign(node.element) : node.align;
}

/** `pack` is the `align` option. */
export function scalarNode(type: ScalarType, pack = 1): ScalarNode {
  if (type.size === null) return { kind: 'scalar', type, size: null, minSize: 1, align: 1, open: false };
  const natural = type.size === 2 || type.size === 4 || type.size === 8;
  return { kind: 'scalar', type, ...sized(type.size, natural ? Math.min(type.size, pack) : 1) };
}

export function bitsNode(type: BitsNode['type'], width: number, shift: number, order: 'be' | 'le'): BitsNode {
  const end = shift + width;
  return { kind: 'bits', type, width, shift, order, span: Math.ceil(end / 8), ...sized(Math.floor(end / 8)) };
}

export function enumNode(base: ScalarNode | BitsNode, names: ReadonlyMap<string, bigint>): EnumNode {
  return { kind: 'enum', base, names, size: base.size, minSize: base.minSize, align: base.align, open: false };
}

function repeated(element: Measure, count: Count): Measure {
  const { align } = element;
  switch (count.kind) {
    case 'fixed': {
      const size = count.value === 0 ? 0 : element.size === null ? null : element.size * count.value;
      return { size, minSize: element.minSize * count.value, align, open: element.open };
    }
    case 'prefix':
      return { size: null, minSize: count.node.minSize, align: Math.max(align, count.node.align), open: element.open };
    case 'field':
      return { size: null, minSize: 0, align, open: element.open };
    case 'rest':
      return { size: null, minSize: 0, align, open: true };
  }
}

export function unitSize(encoding: Encoding): number {
  return encoding === 'utf16' ? 2 : 1;
}

export function textNode(encoding: Encoding, order: Order, count: TextNode['count']): TextNode {
  const unit = sized(unitSize(encoding));
  const measure = count.kind === 'nul' ? { ...unit, size: null } : repeated(unit, count);
  return { kind: 'text', encoding, order, count, ...measure };
}

export function bytesNode(count: Count): BytesNode {
  return { kind: 'bytes', count, ...repeated(sized(1), count) };
}

export function uuidNode(mixed: boolean): UuidNode {
  return { kind: 'uuid', mixed, ...sized(16) };
}

export function anyNode(order: Order): AnyNode {
  return { kind: 'any', order, size: null, minSize: 2, align: 1, open: false };
}

export function arrayNode(element: Node, count: Count): ArrayNode {
  return { kind: 'array', element, count, ...repeated(element, count) };
}

export interface StructOptions {
  /** The whole size, tail padding included, where the syntax has worked it out. */
  readonly size?: number;
  readonly tuple?: boolean;
}

/** The bytes that a fixed-size node touches. */
export function spanOf(node: Node): number {
  const base = node.kind === 'enum' ? node.base : node;
  return base.kind === 'bits' ? base.span : base.minSize;
}

export function structNode(fields: readonly Field[], { size, tuple = false }: StructOptions = {}): StructNode {
  const offsets: (number | null)[] = [];
  let next = 0;
  let nextIsKnown = true;
  let furthest = 0;
  let align = 1;
  for (const { node, offset } of fields) {
    const start = offset ?? alignUp(next, startAlign(node));
    nextIsKnown ||= offset !== undefined;
    offsets.push(nextIsKnown ? start : null);
    nextIsKnown &&= node.size !== null;
    next = start + node.minSize;
    furthest = Math.max(furthest, start + spanOf(node));
    align = Math.max(align, node.align);
  }
  const open = fields.some(({ node }) => node.open);
  const fixed = fields.every(({ node }) => node.size !== null);
  const minSize = size ?? (fixed ? alignUp(furthest, align) : furthest);
  return { kind: 'struct', fields, offsets, tuple, size: fixed ? minSize : null, minSize, align, open };
}

export function switchNode(selector: Field, branches: readonly Branch[]): SwitchNode {
  const minSize = Math.min(...branches.map(({ node }) => node.minSize));
  const open = branches.some(({ node }) => node.open);
  return { kind: 'switch', selector, branches, size: null, minSize, align: 1, open };
}
