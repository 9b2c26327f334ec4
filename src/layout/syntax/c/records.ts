import type { Meter } from './meter.js';
import { type Member, place, type Rules, roundUp } from './placement.js';
import { refuse } from './refusal.js';
import type { Token } from './tokens.js';
import { checkedSize, checkFieldCount, checkLevels, type PlacedField, type RecordType, type Sized } from './types.js';

export interface DeclaredMember extends Member {
  /** Its name, or its start where it has none. */
  readonly token: Token;
}

export interface RecordRules extends Rules {
  readonly opener: Token;
  readonly isPacked?: boolean;
  /** False where it has what plain C data has not: a base, a constructor, an initial value, a private member. */
  readonly isPlain?: boolean;
  /** In C++ and C#, a type without members takes a byte. */
  readonly fillsEmpty?: boolean;
  /** From C#'s `Size`: the least that it takes, in place of tail padding. */
  readonly size?: number;
}

/** The record that a type is, or is an array of. */
export function recordWithin(type: Sized): RecordType | undefined {
  if (type.form === 'array') return recordWithin(type.element);
  return type.form === 'record' ? type : undefined;
}

function fieldsOf({ type, width, isNamed, token }: DeclaredMember, position: bigint): readonly PlacedField[] {
  const offset = Number(position / 8n);
  const bits = width === undefined ? undefined : { width, shift: Number(position % 8n) };
  if (isNamed) return [{ token, type, offset, bits }];
  return type.form === 'record' ? type.fields.map((field) => ({ ...field, offset: offset + field.offset })) : [];
}

/** Two parts of one empty class may not share an address, and the compilers differ in how they part them. */
function emptyPartsOf(members: readonly DeclaredMember[], positions: readonly bigint[], meter: Meter): Token[] {
  const parts = new Set<Token>();
  const ofBases = new Set<Token>();
  for (const [index, { type, token, baseSize }] of members.entries()) {
    for (const part of (positions[index] === 0n && recordWithin(type)?.emptyParts) || []) {
      meter.spend(1, token);
      if (ofBases.has(part)) refuse(token, 'this starts with the same empty class as a base does; remove that base');
      if (baseSize !== undefined) ofBases.add(part);
      parts.add(part);
    }
  }
  return [...parts];
}

/** A struct, union or class. The members of a base or of an anonymous member become its own. */
export function recordType(members: readonly DeclaredMember[], rules: RecordRules, meter: Meter): RecordType {
  const { opener, isUnion } = rules;
  const { positions, end, align } = place(members, rules);
  const fields: PlacedField[] = [];
  const names = new Set<string>();
  let [levels, fieldCount] = [1, 0];
  for (const [index, member] of members.entries()) {
    const { type, token } = member;
    if (type.form === 'array' && type.length === undefined && !isUnion && index < members.length - 1) {
      refuse(token, 'a flexible array can only end a struct; give it a length');
    }
    for (const field of fieldsOf(member, positions[index])) {
      meter.spend(8, token);
      const name = field.token.text;
      if (names.has(name)) refuse(token, `there is already a member ${name}; rename one`);
      // As in our own syntax, `_` is padding.
      if (name !== '_') names.add(name);
      fields.push(field);
      levels = Math.max(levels, field.type.levels + 1);
      fieldCount += field.type.fieldCount + 1;
      checkFieldCount(fieldCount, token);
    }
  }
  checkLevels(levels, opener);
  const isEmpty = rules.fillsEmpty && members.every(({ width, baseSize }) => width === 0 || baseSize === 0);
  const least = BigInt(rules.size ?? (isEmpty ? 1 : 0));
  const filled = end > least ? end : least;
  const size = checkedSize(rules.size ? filled : roundUp(filled, align), opener);
  const last = members.at(-1);
  const isPlain = (rules.isPlain ?? true) && members.every(({ type }) => recordWithin(type)?.isPlain ?? true);
  return {
    form: 'record',
    fields,
    size,
    align,
    levels,
    fieldCount,
    mayStayOpen: !isUnion && (last?.isNamed || (last?.type.form === 'record' && last.type.mayStayOpen)) === true,
    isPlain,
    isPacked: rules.isPacked ?? false,
    dataSize: isEmpty ? 0 : isPlain ? size : Number(end),
    emptyParts: [...emptyPartsOf(members, positions, meter), ...(isEmpty ? [opener] : [])],
  };
}
