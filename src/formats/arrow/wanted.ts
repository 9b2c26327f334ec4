import { isFractional, type Shape } from '../../layout/index.js';

/** What the layout has in a column's place, as far as that changes how the column is read. */
export interface Wanted {
  readonly leaf?: 'float' | 'text' | 'uuid' | 'time';
  /** Of an array. */
  readonly element?: Wanted;
  /** Of a struct. Columns with other names are passed over. */
  readonly fields?: ReadonlyMap<string, Wanted>;
}

export function wantedBy(shape: Shape): Wanted {
  if (shape.kind === 'record')
    return { fields: new Map(shape.members.map((member) => [member.name, wantedBy(member.shape)])) };
  if (shape.kind === 'list') return { element: wantedBy(shape.element) };
  if (shape.kind === 'text') return { leaf: shape.isUuid ? 'uuid' : 'text' };
  if (shape.kind === 'number' && shape.time) return { leaf: 'time' };
  return isFractional(shape) && !shape.nullable ? { leaf: 'float' } : {};
}

/** Whether it is a time, or an array of them. */
export function hasTime({ leaf, element }: Wanted): boolean {
  return leaf === 'time' || (element !== undefined && hasTime(element));
}

/** For a member of a struct column. Where the layout has no struct, as for a switch, all of them are read. */
export function wantedIn({ fields }: Wanted, { name }: { readonly name: string }): Wanted | undefined {
  return fields ? fields.get(name) : {};
}
