import type { Value } from '../layout/index.js';
import type { Computed } from '../library/infer/computed.js';
import type {
  IsComputed,
  IsOptional,
  NameOf,
  Nothing,
  NumberBase,
  Parts,
  PartsOf,
  RecordBase,
  Shown,
  TypeIn,
} from '../library/infer/grammar.js';
import type { Parse, Parsed, UnrollOf } from '../library/infer/index.js';
import type { Flat } from '../library/infer/values.js';
import type { Picked } from '../library/typing.js';
import type { protocols } from '../protocols/index.generated.js';
import type { Column, Values } from './values.js';

// The types of the client's values, which have been through Arrow. `Absent` is null within what may be left out.

type Json = number | boolean | string | null | Json[] | { [field: string]: Json };

/** A typed array, unless some of the numbers are null. */
type Numbers<List, Missing> = [Missing] extends [never]
  ? List
  : List extends ArrayLike<infer Element>
    ? List | (Element | null)[]
    : never;

type Listed<Leaves, Counts, Absent> = Counts extends [unknown, ...infer Outer]
  ? Listed<(Leaves | Absent)[], Outer, Absent>
  : Leaves;

/** A list of values of that base. A switch, an `any` and a struct within itself have come as JSON. */
type Leaves<Base, Traits, Scope, Absent, Around> = 'time' extends Traits
  ? (string | Nothing<Traits> | Absent)[]
  : Base extends NumberBase<infer List, infer Names>
    ? [List, 'scale' extends Traits ? 'scaled' : 'raw', [Names] extends [never] ? 'bare' : 'named'] extends [
        bigint[],
        'raw',
        'named',
      ]
      ? (string | Nothing<Traits> | Absent)[]
      : Numbers<'scale' extends Traits ? Float64Array : List, Nothing<Traits> | Absent>
    : Base extends Around
      ? Json[]
      : Base extends RecordBase<(infer Entries)[]>
        ? (Cells<Table<Shown<Entries>, Scope | Entries, Absent, Around | Base>> | Absent)[]
        : Base extends string
          ? Base extends 'any'
            ? (Value | Absent)[]
            : ((Base extends 'bool' ? boolean : Base extends 'bytes' ? Uint8Array : string) | Absent)[]
          : Json[];

type Cells<Columns> = Flat<{ [Name in keyof Columns]: Columns[Name] extends ArrayLike<infer Cell> ? Cell : never }>;

type ColumnOf<Type, Scope, Absent, Around> =
  PartsOf<Type, Scope> extends Parts<infer Base, infer Counts, infer Traits>
    ? Listed<Leaves<Base, Traits, Scope, Absent, Around>, Counts, Absent>
    : Column;

type ComputedColumn<Item> = [Item] extends [number | null]
  ? Numbers<Float64Array, Extract<Item, null>>
  : number extends Item
    ? Float64Array | Item[]
    : Item[];

type AbsentIf<Entry, Scope, Absent> = true extends IsOptional<Entry, Scope> ? null : Absent;

type Table<Fields, Scope, Absent, Around> = Flat<{
  [Entry in Fields & string as NameOf<Entry>]: IsComputed<Entry> extends true
    ? ComputedColumn<Computed<Entry, Scope> | AbsentIf<Entry, Scope, Absent>>
    : ColumnOf<TypeIn<Entry>, Scope, AbsentIf<Entry, Scope, Absent>, Around>;
}>;

type OfLayout<Layout, List> =
  Layout extends Parsed<infer Item extends string, infer Scope extends string>
    ? [PartsOf<Item, Scope>, UnrollOf<Layout>] extends [Parts<infer Base, infer Counts>, never]
      ? [Base, Counts] extends [RecordBase<(infer Entries)[]>, []]
        ? // Programs written for 0.1.0 may look any column up.
          Picked<Table<Shown<Entries>, Scope | Entries, never, Base>, List> & { [field: string]: Column }
        : ColumnOf<Item, Scope, never, never>
      : Values
    : Values;

/** The values for the options `layout`, `protocol` and `pick`, as far as the compiler can tell. */
export type ValuesOf<Text, Name, List> = string extends List
  ? Values
  : OfLayout<Parse<Name extends keyof typeof protocols ? (typeof protocols)[Name] : Text>, List>;
