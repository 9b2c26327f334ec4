import { insist, Refusal, refuse, Undeclared } from './refusal.js';
import type { Target } from './target.js';
import type { Token } from './tokens.js';

// The types of C, C++ and C#, as their compilers see them. Only the item's becomes a layout: see nodes.ts.

interface Measured {
  /** As `sizeof` and `_Alignof` give them. */
  readonly size: number;
  readonly align: number;
  /** How deep its structs and arrays nest, and its fields, counted wherever their type is used. */
  readonly levels: number;
  readonly fieldCount: number;
}

export interface NumberType extends Measured {
  readonly form: 'number';
  readonly kind: 'uint' | 'int' | 'float' | 'bool';
  /** Set where the type has an order of its own, as `__be16` has. */
  readonly order?: 'be' | 'le';
  /** Set for an enum. */
  readonly names?: ReadonlyMap<string, bigint>;
  /** Set where an array of it is text. */
  readonly encoding?: 'latin1' | 'utf16';
}

/** A GUID, or a number that no type of ours can hold, and that keeps its bytes. */
export interface OpaqueType extends Measured {
  readonly form: 'bytes' | 'guid';
}

export interface ArrayType extends Measured {
  readonly form: 'array';
  readonly element: Sized;
  /** None for a flexible array. */
  readonly length: number | undefined;
}

export interface PlacedField {
  readonly token: Token;
  readonly type: Sized;
  readonly offset: number;
  /** Set for a bit field; `shift` bits of its first byte lie before it. */
  readonly bits?: { readonly width: number; readonly shift: number };
}

export interface RecordType extends Measured {
  readonly form: 'record';
  /** With those of its bases and anonymous members. */
  readonly fields: readonly PlacedField[];
  /** Whether its last field ends it, so that a flexible array there can take the rest of the frame. */
  readonly mayStayOpen: boolean;
  /** Plain data in the sense of C++03. A derived class may use the tail padding of any other. */
  readonly isPlain: boolean;
  readonly isPacked: boolean;
  /** Without its tail padding; 0 for a class that holds nothing. */
  readonly dataSize: number;
  /** The empty classes at its offset 0, each known by its opening brace. */
  readonly emptyParts: readonly Token[];
}

export type Sized = NumberType | OpaqueType | ArrayType | RecordType;

/** `void`, a function, what could not be read, or a tag, which may be defined after its first use. */
export interface Deferred {
  readonly form: 'deferred';
  readonly name: string;
  definition?: Sized | Refusal;
}

export type Type = Sized | Deferred;

export const FUNCTION: Deferred = { form: 'deferred', name: 'a function' };
const MAX_LEVELS = 32;
const MAX_FIELDS = 65_536;

/** A type that is refused only if its size is needed. A pointer to it is as good as any. */
export function deferred(type: Type | Refusal): Type {
  return type instanceof Refusal ? { form: 'deferred', name: 'this type', definition: type } : type;
}

/** Throws the refusal of a type that could not be read, as the likely cause of what went wrong after it. */
export function blame(type: Type): void {
  if (type.form === 'deferred') insist(type.definition);
}

export function sized(type: Type, token: Token): Sized {
  if (type.form !== 'deferred') return type;
  if (type.definition) return insist(type.definition);
  const detail = `${type.name} has no known size here; define it first, include its header, or use a pointer to it`;
  throw new Undeclared(token, type.name.slice(type.name.indexOf(' ') + 1), detail);
}

export function numberType(kind: NumberType['kind'], size: number, { numberAlign }: Target): NumberType {
  return { form: 'number', kind, size, align: Math.min(size, numberAlign), levels: 0, fieldCount: 0 };
}

export function opaqueType(form: OpaqueType['form'], size: number, align: number): OpaqueType {
  return { form, size, align, levels: 0, fieldCount: 0 };
}

export function pointerType(target: Target): NumberType {
  return numberType('uint', target.pointer, target);
}

/** An integer, an enum or a bool. */
export function isIntegral(type: Sized): type is NumberType {
  return type.form === 'number' && type.kind !== 'float';
}

export function encodingOf(element: Sized): NumberType['encoding'] {
  return element.form === 'number' ? element.encoding : undefined;
}

export function checkLevels(levels: number, token: Token): void {
  if (levels > MAX_LEVELS) refuse(token, `a layout nests at most ${MAX_LEVELS} levels deep; flatten it`);
}

export function checkFieldCount(count: number, token: Token): void {
  if (count <= MAX_FIELDS) return;
  throw new Refusal(
    token,
    "a layout has at most 65,536 fields, a type's counting at each use; use arrays",
    'TOO_LARGE',
  );
}

export function checkedSize(size: bigint, token: Token): number {
  if (size <= Number.MAX_SAFE_INTEGER) return Number(size);
  return refuse(token, 'this is larger than any input can be (2^53 bytes); check its counts');
}

/** Without a length, a flexible array. */
export function arrayType(element: Sized, length: bigint | undefined, token: Token): ArrayType {
  const { size, align, fieldCount } = element;
  if (element.form === 'array' && element.length === undefined) {
    refuse(token, 'a flexible array cannot repeat; give it a length');
  }
  if (length !== undefined && length < 0n) refuse(token, `an array cannot have ${length} elements; check its length`);
  const levels = encodingOf(element) ? 0 : element.levels + 1;
  checkLevels(levels, token);
  const count = length === undefined ? undefined : checkedSize(length, token);
  const whole = checkedSize(BigInt(size) * (length ?? 0n), token);
  return { form: 'array', element, length: count, size: whole, align, levels, fieldCount };
}

/** Whether two readings of a header give the same values from the same bytes. */
export function isSameType(one: Sized, other: Sized, proven = new Map<object, object>()): boolean {
  if (one.form !== other.form || one.size !== other.size) return false;
  if (proven.get(one) === other) return true;
  proven.set(one, other);
  if (one.form === 'array' && other.form === 'array') {
    const isAlike = one.length === other.length && encodingOf(one.element) === encodingOf(other.element);
    return isAlike && isSameType(one.element, other.element, proven);
  }
  if (one.form === 'record' && other.form === 'record') {
    const outline = ({ token, offset, bits }: PlacedField): string =>
      `${token.text} ${offset} ${bits?.shift} ${bits?.width}`;
    const isSameField = (field: PlacedField, index: number): boolean =>
      outline(field) === outline(other.fields[index]) && isSameType(field.type, other.fields[index].type, proven);
    return one.fields.length === other.fields.length && one.fields.every(isSameField);
  }
  if (one.form !== 'number' || other.form !== 'number') return true;
  if (one.kind !== other.kind || one.order !== other.order || one.names?.size !== other.names?.size) return false;
  if (!one.names || !other.names || proven.get(one.names) === other.names) return true;
  proven.set(one.names, other.names);
  return [...one.names].every(([name, value]) => other.names?.get(name) === value);
}
