import type { Computed } from './computed.js';
import type {
  ChoiceBase,
  FieldNamed,
  IsComputed,
  IsOptional,
  NameOf,
  Nothing,
  NumberBase,
  Parts,
  PartsOf,
  TypeIn,
} from './grammar.js';
import type { AsciiCharacter, Byte, IntegerIn } from './numbers.js';
import type { Split, Unquoted } from './tokens.js';

// A struct with a switch is a union with a member for each label, and one for all other values of the selector.

/** `Names` are an enum's names with their numbers, as pairs. */
export interface Selector<Name = string, Values = unknown, Names = [string, number]> {
  name: Name;
  values: Values;
  names: Names;
}

type PairsOf<Names> = Names extends `${infer Name} = ${infer Value}` ? [Unquoted<Name>, IntegerIn<Value>] : never;
type IsUnclear<Pairs> = Pairs extends [infer Name, infer Value]
  ? [Value] extends [never]
    ? true
    : string extends Name
      ? true
      : never
  : never;

type Stored<Name, Type> =
  Type extends Parts<infer Base, [], infer Traits extends 'derived' | 'null'>
    ? Base extends NumberBase<infer List extends ArrayLike<number>, infer Names>
      ? [IsUnclear<PairsOf<Names>>] extends [never]
        ? Selector<Name, ([List, Names] extends [Uint8Array, never] ? Byte : number) | Nothing<Traits>, PairsOf<Names>>
        : undefined
      : Base extends 'bool' | 'text' | 'character'
        ? Selector<Name, { bool: boolean; text: string; character: AsciiCharacter }[Base] | Nothing<Traits>, never>
        : undefined
    : undefined;

type Worked<Name, Values> = [Values] extends [number | null] | [string | null] | [boolean | null]
  ? Selector<Name, Values, never>
  : undefined;

type AsSelector<Name, Field, Scope> = [Field] extends [never]
  ? undefined
  : true extends IsOptional<Field, Scope>
    ? undefined
    : IsComputed<Field> extends true
      ? Worked<Name, Computed<Field, Scope>>
      : Stored<Name, PartsOf<TypeIn<Field>, Scope>>;

/** The first field that is all the selector of a switch beside it, and whose values the compiler can tell apart. */
export type SelectorIn<Entries, Scope, Earlier = never> = Entries extends [infer Entry, ...infer Rest]
  ? [IsComputed<Entry>, PartsOf<TypeIn<Entry>, Scope>] extends [false, Parts<ChoiceBase<`${infer Name} `>, []>]
    ? AsSelector<Name, FieldNamed<Name, Earlier>, Scope> extends infer Found extends Selector
      ? Found
      : SelectorIn<Rest, Scope, Earlier | Entry>
    : SelectorIn<Rest, Scope, Earlier | Entry>
  : undefined;

type OrUnclear<Key> = [Key] extends [never] ? undefined : string extends Key ? undefined : Key;

/** The number, text or bool that a label stands for; undefined for `_`, a range, and what cannot be followed. */
type KeyOf<Label, By extends Selector> = Label extends `${infer Token} `
  ? Token extends '_'
    ? undefined
    : By['values'] extends boolean | null
      ? OrUnclear<Token extends 'true' | '1' ? true : Token extends 'false' | '0' ? false : never>
      : By['values'] extends string | null
        ? OrUnclear<Token extends `"${string}` ? Unquoted<Token> : never>
        : OrUnclear<Extract<By['names'], [Unquoted<Token>, number]>[1] | IntegerIn<Label>>
  : undefined;

type KeysOf<Branch, By extends Selector> = Branch extends `${infer Labels}: ${string}`
  ? Branch extends `${Labels}: ${TypeIn<Branch>}`
    ? Split<Labels, '| '> extends (infer Label)[]
      ? KeyOf<Label, By>
      : undefined
    : undefined
  : undefined;

/** The branches of a field that is a switch on this selector. */
export type BranchesOf<Entry, By extends Selector, Scope> = Entry extends `${NameOf<Entry>} : ${infer Type}`
  ? PartsOf<Type, Scope> extends Parts<ChoiceBase<`${By['name']} `, infer Branches>, []>
    ? Branches
    : never
  : never;

/** The key of each member of the union. Undefined stands for all other values. */
export type CasesOf<Entry, By extends Selector, Scope> = KeysOf<BranchesOf<Entry, By, Scope>, By> | undefined;

type Labelled<Branch, By extends Selector, Key> = Branch extends unknown
  ? Key extends KeysOf<Branch, By>
    ? Branch
    : never
  : never;

/** The branches that this key may take. */
export type Taken<Branches, By extends Selector, Key> = [Labelled<Branches, By, Key>] extends [never]
  ? Labelled<Branches, By, undefined>
  : Labelled<Branches, By, Key>;

/** How keys are decoded: by name, where they have one. */
export type Named<Key, By extends Selector> = Key extends unknown
  ? [Extract<By['names'], [string, Key]>] extends [never]
    ? Key
    : Extract<By['names'], [string, Key]>[0]
  : never;
