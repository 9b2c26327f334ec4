import { type Node, namedFields } from '../../layout/tree.js';
import { isFloatNode } from '../cells.js';

/** What the layout has in a column's place, as far as that changes how the column is read. */
export interface Wanted {
  readonly leaf?: 'float' | 'text' | 'uuid';
  /** Of an array. */
  readonly element?: Wanted;
  /** Of a struct. Columns with other names are passed over. */
  readonly fields?: ReadonlyMap<string, Wanted>;
}

export function wantedBy(node: Node): Wanted {
  if (node.kind === 'struct') {
    return { fields: new Map(namedFields(node).map((field) => [field.name, wantedBy(field.node)])) };
  }
  if (node.kind === 'array') return { element: wantedBy(node.element) };
  if (node.kind === 'text' || node.kind === 'uuid') return { leaf: node.kind };
  return isFloatNode(node) ? { leaf: 'float' } : {};
}

/** For a member of a struct column. Where the layout has no struct, as for a switch, all of them are read. */
export function wantedIn({ fields }: Wanted, { name }: { readonly name: string }): Wanted | undefined {
  return fields ? fields.get(name) : {};
}
