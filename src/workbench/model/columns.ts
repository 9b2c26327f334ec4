import { extendPath, type PathPart } from '../../bytes/fault.js';
import { alternativesOf, isRow, type Leaf, leavesOf, type Shape } from '../../layout/index.js';

/** A part of an item that has a column of the table, a colour, and perhaps a line of the plot. */
export type TableColumn = Leaf;

/** A fixed array of more values than this stays in one column. */
const WIDEST_ARRAY = 16;
const COLOURS = 8;

export function columnsOf(item: Shape): TableColumn[] {
  return leavesOf(item, WIDEST_ARRAY);
}

/** An item that is no struct is called `value`, as in CSV. */
export function labelOf(path: string): string {
  return path === '' || path.startsWith('[') ? `value${path}` : path;
}

export function stepsOf(path: string): PathPart[] {
  return Array.from(path.matchAll(/\[(\d+)\]|\w+/g), ([name, index]) => (index ? Number(index) : name));
}

export function pathOf(steps: readonly PathPart[]): string {
  return steps.reduce(extendPath, '');
}

/** Whether `path` is `outer`, or lies within it. */
export function isWithin(path: string, outer: string): boolean {
  return path.startsWith(outer) && (outer === '' || !/\w/.test(path[outer.length] ?? ''));
}

/** Finds the column that holds the value at a path; -1 if none does. */
export function columnFinder(columns: readonly TableColumn[]): (path: string) => number {
  const indexes = new Map(columns.map(({ path }, index) => [path, index]));
  return (path) => {
    let outer = path;
    while (outer !== '' && !indexes.has(outer)) outer = outer.replace(/(?:\[\d+\]|\.?\w+)$/, '');
    return indexes.get(outer) ?? -1;
  };
}

/** The paths that `unroll` may name, without going into a switch. */
export function arraysIn(shape: Shape, path = ''): string[] {
  if (isRow(shape)) return shape.members.flatMap((member) => arraysIn(member.shape, extendPath(path, member.name)));
  if (shape.kind === 'list') return [...new Set([labelOf(path), ...arraysIn(shape.element, path)])];
  return shape.kind === 'choice' && alternativesOf(shape).every(({ kind }) => kind === 'list') ? [labelOf(path)] : [];
}

/** The class that sets `--field`. */
export function colourClass(column: number): string {
  return `field-${column % COLOURS}`;
}
