import { Fault, reported } from '../bytes/fault.js';
import { BytelaneError, counted } from '../errors.js';
import type { Cursor, Read } from './cursor.js';
import { typeName } from './describe.js';
import { innerOf, type Node } from './tree.js';

/** Whether it takes at least a byte, where there is one. */
function advances(node: Node): boolean {
  if (node.minSize > 0) return true;
  if (node.kind === 'struct') return node.fields.some((field) => !field.condition && advances(field.node));
  if (node.kind === 'switch') return node.branches.every((branch) => advances(branch.node));
  if (node.kind === 'region' && node.open) return true;
  const inner = innerOf(node);
  if (inner) return !(node.kind === 'region' && node.isLoose) && advances(inner);
  // In a stream of bits, `[]` leaves less than a byte.
  return node.open;
}

/** Without framing, an item of no bytes would repeat for ever. */
export function checkUnframed(item: Node): void {
  if (advances(item)) return;
  throw new BytelaneError(
    'BAD_LAYOUT',
    'the layout can match zero bytes; add a field, end it in [], or give a framing',
  );
}

/** Reads the item numbered `index`, or as much of it as there is. */
export function readItem(read: Read, cursor: Cursor, index: number): unknown {
  try {
    return read(cursor);
  } catch (thrown) {
    throw thrown instanceof Fault ? reported(thrown, `item ${index}`, { item: index }) : thrown;
  }
}

/** The cursor stands at the end of an item that did not fill its frame. */
export function leftover(
  item: Node,
  { itemStart, at, end }: Cursor,
  index: number,
  frameOffset: number,
): BytelaneError {
  const isScalar = item.kind === 'scalar';
  const name = isScalar ? typeName(item).replace(/(?<=\d)be$/, '') : 'the layout';
  const advice = isScalar ? `use ${name}[] for an array` : 'add the other fields, or end the layout with rest: bytes[]';
  const detail = `frame ${index} has ${counted(end - itemStart, 'byte')}, but ${name} takes ${at - itemStart}; ${advice}`;
  return new BytelaneError('LEFTOVER', detail, { item: index, offset: frameOffset });
}
