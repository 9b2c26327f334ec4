import { extendPath } from '../bytes/fault.js';
import { spanOf } from './build.js';
import { choiceOf, type TypeChoice } from './choice.js';
import { type Node, PADDING, type StructNode, type TextNode } from './tree.js';

/** Where a field lies. `null` stands for what depends on the data. */
export interface ExplainedField {
  readonly path: string;
  readonly type: string;
  /** From the start of the item. */
  readonly offset: number | null;
  /** For a bit field, the bytes that it touches. */
  readonly size: number | null;
}

/** `type` and `types` are there where the layout's text has several types. */
export interface Explanation extends Partial<TypeChoice> {
  readonly size: number | null;
  readonly fields: readonly ExplainedField[];
}

function bracket(count: TextNode['count']): string {
  switch (count.kind) {
    case 'fixed':
      return `[${count.value}]`;
    case 'prefix':
      return `[${count.node.type.name}]`;
    case 'field': {
      const { field, times, plus } = count;
      const shifted = plus === 0 ? '' : ` ${plus < 0 ? '-' : '+'} ${Math.abs(plus)}`;
      return `[${field.name}${times === 1 ? '' : ` * ${times}`}${shifted}]`;
    }
    case 'rest':
      return '[]';
    case 'nul':
      return '';
  }
}

/** `outer` holds the brackets of the arrays around the node, which come before its own. */
function spell(node: Node, outer: string): string {
  switch (node.kind) {
    case 'array':
      return spell(node.element, outer + bracket(node.count));
    case 'scalar':
      return node.type.name + outer;
    case 'bits':
      return node.type === 'bool' ? 'bool' : `${node.type === 'int' ? 'i' : 'u'}${node.width}`;
    case 'enum':
      return spell(node.base, outer);
    case 'text': {
      const suffix = (node.count.kind === 'nul' ? 'z' : '') + (node.encoding === 'utf16' ? node.order : '');
      return node.encoding + suffix + outer + bracket(node.count);
    }
    case 'bytes':
      return `bytes${outer}${bracket(node.count)}`;
    case 'uuid':
      return (node.mixed ? 'guid' : 'uuid') + outer;
    case 'switch':
      return `switch(${node.selector.name})${outer}`;
    default:
      return node.kind + outer;
  }
}

/** A short name, such as `f32be`, `u8[3]` or `struct[n]`. An enum is named by its integer. */
export function typeName(node: Node): string {
  return spell(node, '');
}

function describe(node: Node, path: string, offset: number | null): ExplainedField[] {
  if (node.kind === 'struct') return describeFields(node, path, offset);
  return [{ path, type: typeName(node), offset, size: node.size === null ? null : spanOf(node) }];
}

function describeFields(struct: StructNode, path: string, start: number | null): ExplainedField[] {
  return struct.fields.flatMap(({ name, node }, index) => {
    if (name === PADDING) return [];
    const within = struct.offsets[index];
    const offset = start === null || within === null ? null : start + within;
    return describe(node, extendPath(path, struct.tuple ? index : name), offset);
  });
}

/** Where the fields lie. Nested structs are flattened, an array is one entry, and padding is left out. */
export function explain(node: Node): Explanation {
  const choice = choiceOf(node);
  const fields = describe(node, node.kind === 'struct' ? '' : 'value', 0);
  return { size: node.size, fields, ...(choice && choice.types.length > 1 ? choice : {}) };
}
