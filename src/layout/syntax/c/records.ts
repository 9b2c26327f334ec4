import { bitsNode, enumNode, structNode } from '../../build.js';
import { type Field, type Node, PADDING } from '../../tree.js';
import { checkFieldCount, checkSize, limited } from '../limits.js';
import { fail, type Token } from '../source.js';
import { fits } from './expression.js';
import { type Member, place, type Rules } from './placement.js';
import { type Complete, integerKind, type Target } from './types.js';

export interface DeclaredMember extends Member {
  /** Its name, or its start where it has none. */
  readonly token: Token;
}

function bitField({ type, token }: DeclaredMember, width: number, shift: number, { order }: Target): Node {
  if (order !== 'be' && order !== 'le') fail(token, `bit fields have no ${order} order; use order=be or le`);
  const kind = integerKind(type) ?? 'uint';
  const bits = bitsNode(kind, width, shift, order);
  if (type.node.kind !== 'enum') return bits;
  const names = [...type.node.names].filter(([, value]) => fits(value, { bits: width, signed: kind === 'int' }));
  return enumNode(bits, new Map(names));
}

function fieldsOf(member: DeclaredMember, position: bigint, target: Target): Field[] {
  const { type, width, isNamed, token } = member;
  const offset = Number(position / 8n);
  if (isNamed) {
    const node = width === undefined ? type.node : bitField(member, width, Number(position % 8n), target);
    return [{ name: token.text, node, offset }];
  }
  if (type.node.kind !== 'struct') return [];
  return type.node.fields.map((field) => ({ ...field, offset: offset + (field.offset ?? 0) }));
}

/** A struct or union, as fields at explicit offsets. The members of an anonymous one become its parent's. */
export function recordType(members: readonly DeclaredMember[], rules: Rules, target: Target, opener: Token): Complete {
  const { positions, size, align } = place(members, rules);
  checkSize(size, opener);
  const fields: Field[] = [];
  const names = new Set<string>();
  for (const [index, member] of members.entries()) {
    if (member.type.node.open && (rules.isUnion || index < members.length - 1)) {
      fail(member.token, 'a flexible array can only end a struct; give it a length');
    }
    for (const field of fieldsOf(member, positions[index], target)) {
      if (names.has(field.name)) fail(member.token, `there is already a member ${field.name}; rename one`);
      if (field.name !== PADDING) names.add(field.name);
      checkFieldCount(fields.push(field), member.token);
    }
  }
  // The elements of a flexible array start inside what would be the tail padding.
  const isOpen = members.at(-1)?.type.node.open;
  const node = structNode(fields, isOpen ? {} : { size: Number(size) });
  return { node: limited(node, opener), size: Number(size), align };
}
