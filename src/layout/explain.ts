import { extendPath } from '../bytes/fault.js';
import { spanOf } from './build.js';
import { choiceOf, type TypeChoice } from './choice.js';
import { shapeOf, typeName } from './describe.js';
import { unitOf } from './shape.js';
import { innerOf, type Node, PADDING, unwrapped } from './tree.js';

/** Where a field lies. `null` stands for what depends on the data. */
export interface ExplainedField {
  readonly path: string;
  readonly type: string;
  /** From the start of the item. */
  readonly offset: number | null;
  /** For a bit field, the bytes that it touches. */
  readonly size: number | null;
  readonly unit?: string;
  /** It is present only where this holds. */
  readonly condition?: string;
}

/** `type` and `types` are there where the layout's text has several types. */
export interface Explanation extends Partial<TypeChoice> {
  readonly size: number | null;
  readonly fields: readonly ExplainedField[];
}

interface Position {
  readonly path: string;
  /** In bits, from the start of the item. */
  readonly start: number | null;
  /** The bits in one place of the node's measure. */
  readonly width: 1 | 8;
  readonly condition?: string;
}

function moved(start: number | null, by: number | null, width: number): number | null {
  return start === null || by === null ? null : start + by * width;
}

function describe(node: Node, position: Position): ExplainedField[] {
  const { path, start, width, condition } = position;
  if (node.kind === 'struct') {
    return node.fields.flatMap((field, index) => {
      if (field.name === PADDING) return [];
      return describe(field.node, {
        path: extendPath(path, node.tuple ? index : field.name),
        start: moved(start, node.offsets[index], width),
        width,
        condition: field.condition?.text ?? condition,
      });
    });
  }
  if (unwrapped(node).kind === 'struct') {
    const prefix = node.kind === 'region' && node.count.kind === 'prefix' ? node.count.node.size : 0;
    const inner = node.kind === 'stream' ? 1 : node.kind === 'shifted' ? 8 : width;
    return describe(innerOf(node) as Node, { ...position, start: moved(start, prefix, 8), width: inner });
  }
  const shift = start === null ? 0 : start % 8;
  const isKnown = node.size !== null && (width === 8 || start !== null);
  const size = !isKnown ? null : node.size === 0 && !node.run ? 0 : Math.ceil((shift + spanOf(node) * width) / 8);
  const unit = unitOf(shapeOf(node));
  const offset = start === null ? null : Math.floor(start / 8);
  return [
    {
      path: path || 'value',
      type: typeName(node),
      offset,
      size,
      ...(unit && { unit }),
      ...(condition && { condition }),
    },
  ];
}

/** Where the fields lie. Nested structs are flattened, an array is one entry, and padding is left out. */
export function explain(node: Node): Explanation {
  const choice = choiceOf(node);
  const fields = describe(node, { path: '', start: 0, width: 8 });
  return { size: node.size, fields, ...(choice && choice.types.length > 1 ? choice : {}) };
}
