import type { ArrayNamed, NumeralArray, Numeric } from './numbers.js';
import type { Group, Has, Levels } from './tokens.js';

// A `Scope` is a union of entries: the layout's declarations, and the fields of the structs around a type.

export interface NumberBase<List = unknown, Names = string> {
  /** What an array of it is. */
  list: List;
  /** The entries of its enum. */
  names: Names;
}

export interface RecordBase<Entries = string[]> {
  entries: Entries;
}

export interface ChoiceBase<Selector = string, Branches = string> {
  selector: Selector;
  branches: Branches;
}

/** What the modifiers of a type mean for its value. */
export type Trait = 'scale' | 'null' | 'time' | 'if' | 'derived';

export type Nothing<Traits> = Traits extends 'null' ? null : never;

/**
 * A type taken apart. Its base is one of those above, or `bool`, `text`, `character` (for `ascii[1]`), `uuid`, `bytes`
 * or `any`. `Counts` has what stands in each pair of brackets, the outermost first.
 */
export interface Parts<Base = unknown, Counts = string[], Traits = Trait> {
  base: Base;
  counts: Counts;
  traits: Traits;
}

type TraitsOf<Modifiers extends string> = ` ${Modifiers}` extends `${infer Before} if ${string}`
  ? 'if' | TraitsBefore<`${Before} `>
  : TraitsBefore<` ${Modifiers}`>;

type TraitsBefore<Text> =
  | (Text extends ` ${'*' | '/' | '+' | '-'} ${string}` ? 'scale' : never)
  | (Text extends `${string} null ${Numeric | `${'-' | '+' | 'nan' | 'NaN' | 'NAN'} ${string}`}` ? 'null' : never)
  | (Text extends `${string} time (${string}` ? 'time' : never)
  | (Text extends `${string} ${'=' | 'check'} ${string}` ? 'derived' : never);

/** The first word with its enum, or a struct or a switch; and what follows. */
type Head<Text> = Text extends `bits {${infer Rest}` | `bits be {${infer Rest}` | `bits le {${infer Rest}`
  ? Head<`{${Rest}`>
  : Group<Text, '{'> extends [infer Entries extends string[], infer Rest]
    ? [RecordBase<Entries>, Rest]
    : Text extends `${infer Word} ${infer Rest}`
      ? Group<Rest, '('> extends [infer Entries extends string[], infer After]
        ? Lowercase<Word> extends 'switch'
          ? Group<After, '{'> extends [infer Branches extends string[], infer Last]
            ? [ChoiceBase<Entries[number], Branches[number]>, Last]
            : undefined
          : [[Word, Entries[number]], After]
        : Rest extends `(${string}`
          ? undefined
          : [[Word, never], Rest]
      : undefined;

type Brackets<Text, Counts extends string[] = []> = Text extends `[${string}`
  ? [Group<Text, '['>, Counts['length'] extends 8 ? 'too many' : 'more'] extends [
      [infer Inside extends string[], infer Rest],
      'more',
    ]
    ? Brackets<Rest, [...Counts, Inside extends [infer Count extends string] ? Count : '']>
    : undefined
  : [Counts, Text];

type Encoding = 'utf8' | 'latin1' | 'ascii' | 'utf16';
type Suffix = '' | 'be' | 'le' | 'cdab' | 'badc';

type NumberParts<List, Names, Counts, Traits> = [List] extends [never]
  ? undefined
  : Parts<NumberBase<List, Names>, Counts, Traits>;

type BuiltIn<Name, Names, Counts, Traits> = Name extends 'bool' | 'boolean'
  ? Parts<'bool', Counts, Traits>
  : Name extends `${Encoding}z${Suffix}` | 'uuid' | 'guid'
    ? Parts<Name extends 'uuid' | 'guid' ? 'uuid' : 'text', Counts, Traits>
    : Name extends 'any'
      ? Parts<'any', Counts, Traits>
      : Name extends `${Encoding}${Suffix}` | 'bytes' | 'digits' | 'hexdigits' | 'decimal'
        ? Counts extends [...infer Outer, `${infer Length} ` | '']
          ? Name extends 'digits' | 'hexdigits' | 'decimal'
            ? NumberParts<NumeralArray<Name, Length>, Names, Outer, Traits>
            : Parts<
                Name extends 'bytes' ? Name : [Name, Length] extends ['ascii', '1'] ? 'character' : 'text',
                Outer,
                Traits
              >
          : undefined
        : NumberParts<ArrayNamed<Name>, Names, Counts, Traits>;

type Definition<Name extends string, Scope> = Scope extends `type ${Name} = ${infer Type}` ? Type : never;

/** A type taken apart, with named types looked up; undefined where it cannot be followed. */
export type PartsOf<Type, Scope, Outer extends string[] = [], Traits = never, Given = never, Left = Levels> =
  Head<Type> extends [infer Base, infer Rest]
    ? Brackets<Rest> extends [infer Counts extends string[], infer Modifiers extends string]
      ? Modifiers extends `${'(' | '{'}${string}`
        ? undefined
        : Base extends [infer Name extends string, infer Names]
          ? [Definition<Name, Scope>] extends [never]
            ? BuiltIn<Lowercase<Name>, Given | Names, [...Outer, ...Counts], Traits | TraitsOf<Modifiers>>
            : Left extends `.${infer Less}`
              ? PartsOf<
                  Definition<Name, Scope>,
                  Scope,
                  [...Outer, ...Counts],
                  Traits | TraitsOf<Modifiers>,
                  Given | Names,
                  Less
                >
              : undefined
          : // On a switch, these would change each of its branches.
            [Extract<Traits | TraitsOf<Modifiers>, 'scale' | 'null' | 'time'>] extends [never]
            ? Parts<Base, [...Outer, ...Counts], Traits | TraitsOf<Modifiers>>
            : undefined
      : undefined
    : undefined;

export type NameOf<Entry> = Entry extends `${infer Name} ${string}` ? Name : never;

/** The type of a field or a branch. */
export type TypeIn<Entry> = Entry extends `${string} : ${infer Type}` ? Type : never;

export type IsComputed<Entry> = Entry extends `${NameOf<Entry>} = ${string}` ? true : false;

export type IsField<Entry> = Entry extends `${NameOf<Entry>} ${':' | '='} ${string}` ? true : false;

export type IsOptional<Entry, Scope> = Entry extends `${string} ${infer Rest}`
  ? Has<Rest, 'if'> extends false
    ? false
    : [IsComputed<Entry>, PartsOf<TypeIn<Entry>, Scope>] extends [false, Parts<unknown, string[], infer Traits>]
      ? 'if' extends Traits
        ? true
        : false
      : true
  : never;

export type FieldNamed<Name extends string, Scope> = Extract<Scope, `${Name} ${':' | '='} ${string}`>;

export type Shown<Entry> = Exclude<Entry, `_ ${string}`>;
