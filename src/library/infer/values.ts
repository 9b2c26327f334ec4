import type { Row, Value } from '../../layout/index.js';
import type { Computed } from './computed.js';
import type {
  ChoiceBase,
  IsComputed,
  IsField,
  IsOptional,
  NameOf,
  Nothing,
  NumberBase,
  Parts,
  PartsOf,
  RecordBase,
  Shown,
  TypeIn,
} from './grammar.js';
import type { BranchesOf, CasesOf, Named, Selector, SelectorIn, Taken } from './switches.js';
import type { Has, Levels, Unquoted } from './tokens.js';

// `Counted` is undefined for a value that was decoded. For one that is to be encoded, it is the tokens of all the
// layout's counts and sizes, since `encode` can work out the fields that those name.

/** What `encode` takes for an array. */
export type ListOf<Element> = ArrayLike<Element> & object;

type ElementOf<List> = List extends ArrayLike<infer Element> ? Element : never;
type OrNumber<Value> = Value extends bigint ? bigint | number : Value;

type NumberOf<List, Traits, Counted> = 'time' extends Traits
  ? string
  : 'scale' extends Traits
    ? number
    : Counted extends string
      ? OrNumber<ElementOf<List>>
      : ElementOf<List>;

type BaseValue<Base, Traits, Scope, Counted, Left> =
  Base extends NumberBase<infer List, infer Names>
    ? Unquoted<NameOf<Names>> | NumberOf<List, Traits, Counted>
    : Base extends RecordBase<infer Entries extends string[]>
      ? RecordOf<Entries, Scope | Entries[number], Counted>
      : Base extends ChoiceBase<string, infer Branches>
        ? Left extends `.${infer Less}`
          ? ValueOf<TypeIn<Branches>, Scope, Counted, Less>
          : Unknown<Counted>
        : Base extends 'bool'
          ? boolean
          : Base extends 'bytes'
            ? Uint8Array | (Counted extends string ? string : never)
            : Base extends 'any'
              ? Counted extends string
                ? object
                : Row
              : string;

type Unknown<Counted> = Counted extends string ? unknown : Value;

type Lists<Element, Counts, Counted> = Counts extends [unknown, ...infer Rest]
  ? Lists<Counted extends string ? ListOf<Element> : Element[], Rest, Counted>
  : Element;

/** The typed array of such numbers; never where they are decoded as a plain array. */
type TypedList<Base, Traits> = [Base, Extract<Traits, 'null' | 'time'>] extends [NumberBase<infer List, never>, never]
  ? 'scale' extends Traits
    ? Float64Array
    : List
  : never;

export type ValueOf<Type, Scope, Counted = undefined, Left = Levels> = Type extends unknown
  ? PartsOf<Type, Scope> extends Parts<infer Base, infer Counts, infer Traits>
    ? [Counts, Counted, [TypedList<Base, Traits>] extends [never] ? 'plain' : 'typed'] extends [
        [unknown, ...infer Outer],
        undefined,
        'typed',
      ]
      ? Lists<TypedList<Base, Traits>, Outer, Counted>
      : Lists<BaseValue<Base, Traits, Scope, Counted, Left> | Nothing<Traits>, Counts, Counted>
    : Unknown<Counted>
  : never;

export type FieldValue<Entry, Scope, Counted = undefined> =
  IsComputed<Entry> extends true ? Computed<Entry, Scope> : ValueOf<TypeIn<Entry>, Scope, Counted>;

type IsDerived<Entry, Scope, Counted extends string> =
  | IsComputed<Entry>
  | Has<Counted, NameOf<Entry> | `${string}.${NameOf<Entry>}`>
  | (PartsOf<TypeIn<Entry>, Scope> extends Parts<unknown, string[], infer Traits>
      ? 'derived' extends Traits
        ? true
        : false
      : true);

/** `All` are the struct's fields: where some have offsets they may overlap, and `encode` needs only one of those. */
type MayLack<Entry, All, Scope, Counted> = Entry extends string
  ? true extends
      | IsOptional<Entry, Scope>
      | (Counted extends string ? IsDerived<Entry, Scope, Counted> | HasOffset<All> : false)
    ? Entry
    : never
  : never;

type HasOffset<Entry> = Entry extends `${string} @ ${string}` ? true : false;

/** One object type, which is how an editor then shows it. */
export type Flat<Members> = { [Key in keyof Members]: Members[Key] } & {};

type Members<Fields, Optional, Values> = Flat<
  { [Entry in Exclude<Fields, Optional> as NameOf<Entry>]: Values[Entry & keyof Values] } & {
    [Entry in Optional & string as NameOf<Entry>]?: Values[Entry & keyof Values];
  }
>;

type RecordOf<Entries extends string[], Scope, Counted, Fields extends string = Shown<Entries[number]>> =
  false extends IsField<Entries[number]>
    ? Counted extends string
      ? object
      : Row
    : SelectorIn<Entries, Scope> extends infer By extends Selector
      ? Narrowed<Fields, By, CasesOf<Fields, By, Scope>, Scope, Counted>
      : Members<
          Fields,
          MayLack<Fields, Fields, Scope, Counted>,
          { [Entry in Fields]: FieldValue<Entry, Scope, Counted> }
        >;

type SelectorValue<Key, Keys, By extends Selector, Counted> = Key extends undefined
  ? Exclude<
      By['names'][0] | (Counted extends string ? Widened<By['values']> : By['values']),
      Named<Exclude<Keys, undefined>, By>
    >
  : Named<Key, By> | (Counted extends string ? Key : never);

type Widened<Values> = Values extends number ? number : Values extends string ? string : Values;

/** True where a switch that is always there has no branch for the key, so that no item has it. */
type IsRefused<Entry, By extends Selector, Key, Scope> = Entry extends unknown
  ? [BranchesOf<Entry, By, Scope>] extends [never]
    ? false
    : [Taken<BranchesOf<Entry, By, Scope>, By, Key>, IsOptional<Entry, Scope>] extends [never, false]
      ? true
      : false
  : never;

type Narrowed<Fields extends string, By extends Selector, Key, Scope, Counted, Keys = Key> = Key extends unknown
  ? true extends
      | IsRefused<Fields, By, Key, Scope>
      | ([SelectorValue<Key, Keys, By, Counted>] extends [never] ? true : false)
    ? never
    : Members<
        Fields,
        MayLack<Fields, Fields, Scope, Counted>,
        {
          [Entry in Fields]: NameOf<Entry> extends By['name']
            ? SelectorValue<Key, Keys, By, Counted>
            : [BranchesOf<Entry, By, Scope>] extends [never]
              ? FieldValue<Entry, Scope, Counted>
              : ValueOf<TypeIn<Taken<BranchesOf<Entry, By, Scope>, By, Key>>, Scope, Counted>;
        }
      >
  : never;
