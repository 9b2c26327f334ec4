import type { TypedArray } from '../bytes/scalars.js';
import type { ArrayOf } from '../bytes/type-names.js';
import type { Columns, Row, Value } from '../layout/index.js';
import type { ColumnsOf } from './infer/columns.js';
import type { InputOf, ItemOf, ListedOf, Parse, Parsed, UnrollOf, UsesLaterSyntax } from './infer/index.js';
import type { Flat, ListOf } from './infer/values.js';

declare const ORIGIN: unique symbol;
declare const STATED: unique symbol;

/**
 * Where a layout's types come from. All its members are optional, so that layouts of different texts can stand for one
 * another, as in a Map, and yet stay apart in a union.
 */
export interface Origin {
  readonly [ORIGIN]?: never;
}

/** The types are inferred from this text. */
export type Written<Text extends string> = { readonly [Key in Text | typeof ORIGIN]?: never };

export interface Types<Item = unknown, Input = unknown, Table = unknown, Streamed = unknown> {
  /** A decoded item. */
  item: Item;
  /** An item to encode. */
  input: Input;
  /** A batch of streamed items, as columns. */
  columns: Table;
  /** Another than `item` where the layout sets `unroll`. */
  streamed: Streamed;
}

/** The types are stated, by a program or by `bytelane types`. */
export interface Stated<Given extends Types> extends Origin {
  readonly [STATED]?: Given;
}

type ElementOf<Items> = Items extends ArrayLike<infer Element> ? Element : Value;

type Loose<Items, Item = ElementOf<Items>> = Types<
  Item,
  Value extends Item ? unknown : Row extends Item ? object : Item,
  Columns,
  Item
>;

type Inferred<Layout extends Parsed> = [UnrollOf<Layout>] extends [never]
  ? Types<ItemOf<Layout>, InputOf<Layout>, ColumnsOf<Layout['item'], Layout['declarations']>, ItemOf<Layout>>
  : Types<ItemOf<Layout>, InputOf<Layout>, Columns, Unrolled<ItemOf<Layout>, UnrollOf<Layout>>>;

export type TypesOf<Items, From> = typeof STATED extends keyof From
  ? Extract<From[typeof STATED], Types>
  : [keyof From & string] extends [never]
    ? Loose<Items>
    : OfText<Parse<keyof From & string>, Items>;

type OfText<Layout, Items> = Layout extends Parsed ? Inferred<Layout> : Loose<Items>;

/** A path passes through the elements of arrays. */
type At<Item, Path> = Row extends Item
  ? Value[]
  : Item extends (infer Element)[]
    ? At<Element, Path>
    : Path extends `${infer Name}.${infer Rest}`
      ? At<Item[Name & keyof Item], Rest>
      : Item[Path & keyof Item];

type Elements<List> = List extends ListOf<infer Element> ? Element : never;

/** The elements of the array at that path. */
export type Unrolled<Item, Path> = Row extends Item
  ? Value
  : [Elements<At<Item, Path>>] extends [never]
    ? Value
    : Elements<At<Item, Path>>;

type Trimmed<Text> = Text extends ` ${infer Rest}` | `${infer Rest} ` ? Trimmed<Rest> : Text;
type NamesIn<List, Found = never> = List extends `${infer Name},${infer Rest}`
  ? NamesIn<Rest, Found | Trimmed<Name>>
  : Found | Trimmed<List>;

/** With the option `pick`, if it is given. */
export type Picked<Item, List> = [List] extends [never]
  ? Item
  : string extends List
    ? Partial<Item>
    : Item extends unknown
      ? Flat<Pick<Item, NamesIn<List> & keyof Item>>
      : never;

/** What a stream gives under the options `pick` and `unroll`. */
export type Selected<Of extends Types, List, Path> = Picked<
  [Path] extends [never] ? Of['streamed'] : Path extends 'none' ? Of['item'] : Unrolled<Of['item'], Path>,
  List
>;

/** The same for columns. `Reshapes` is never unless `unroll` or `branch` is given. */
export type SelectedColumns<Of extends Types, List, Reshapes> = [Reshapes] extends [never]
  ? Columns extends Of['columns']
    ? Of['columns']
    : Picked<Of['columns'], List>
  : Columns;

type IsStruct<Text extends string> = Text extends `{${string}]`
  ? false
  : Text extends `${string}${':' | ';'}${string}`
    ? true
    : false;

export type Released<Text extends string> = ArrayOf<Text, IsStruct<Text> extends true ? Row[] : TypedArray | Value[]>;

/**
 * What `decode` gives. Programs written for 0.1.0 index, cast, change and delete the fields of its rows, which only the
 * loose type allows; so rows are typed only where 0.1.0 could not have read the layout.
 */
export type Decoded<Text extends string, Layout = Parse<Text>> = [Layout] extends [Parsed]
  ? UsesLaterSyntax<Layout> extends false
    ? Released<Text>
    : [UnrollOf<Layout>] extends [never]
      ? Indexable<ListedOf<Layout>>
      : Inferred<Layout>['streamed'] extends infer Item
        ? [Item] extends [number | bigint]
          ? TypedArray | Value[]
          : Indexable<Item[]>
        : never
  : Released<Text>;

type Indexable<List> = List extends (infer Item)[]
  ? [Item] extends [ArrayLike<unknown> | number | bigint | boolean | null]
    ? List
    : [Item] extends [object]
      ? (Item & Row)[]
      : List
  : List;
