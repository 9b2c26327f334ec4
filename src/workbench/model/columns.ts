import { extendPath, type Step } from '../../bytes/fault.js';
import { countLeaves } from '../../layout/leaves.js';
import { type Node, PADDING } from '../../layout/tree.js';

/** A part of an item that has a column of the table, a colour, and perhaps a line of the plot. */
export interface Column {
  readonly path: string;
  readonly steps: readonly Step[];
  readonly node: Node;
  /** In the item; null where that depends on the data. */
  readonly offset: number | null;
}

/** A fixed array of more values than this stays in one column. */
const WIDEST_ARRAY = 16;
const COLOURS = 8;

export function columnsOf(item: Node): Column[] {
  const spread = (column: Column): Column[] => {
    const { path, steps, node, offset } = column;
    const part = (step: Step, inner: Node, within: number | null): Column[] =>
      spread({
        path: extendPath(path, step),
        steps: [...steps, step],
        node: inner,
        offset: offset === null || within === null ? null : offset + within,
      });
    if (node.kind === 'struct') {
      const named = [...node.fields.entries()].filter(([, { name }]) => name !== PADDING);
      return named.flatMap(([index, field], slot) =>
        part(node.tuple ? slot : field.name, field.node, node.offsets[index]),
      );
    }
    if (node.kind !== 'array' || node.count.kind !== 'fixed' || countLeaves(node) > WIDEST_ARRAY) return [column];
    const { element } = node;
    const offsetOf = (index: number): number | null => (element.size === null ? null : index * element.size);
    return Array.from({ length: node.count.value }, (_, index) => part(index, element, offsetOf(index))).flat();
  };
  return spread({ path: '', steps: [], node: item, offset: 0 });
}

/** An item that is no struct is called `value`, as in CSV. */
export function labelOf(path: string): string {
  return path === '' || path.startsWith('[') ? `value${path}` : path;
}

export function stepsOf(path: string): Step[] {
  return Array.from(path.matchAll(/\[(\d+)\]|\w+/g), ([name, index]) => (index ? Number(index) : name));
}

/** Finds the column that holds the value at a path; -1 if none does. */
export function columnFinder(columns: readonly Column[]): (path: string) => number {
  const indexes = new Map(columns.map(({ path }, index) => [path, index]));
  return (path) => {
    let outer = path;
    while (outer !== '' && !indexes.has(outer)) outer = outer.replace(/(?:\[\d+\]|\.?\w+)$/, '');
    return indexes.get(outer) ?? -1;
  };
}

/** The class that sets `--field`. */
export function colourClass(column: number): string {
  return `field-${column % COLOURS}`;
}
