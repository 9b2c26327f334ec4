import type { ChoiceBase, IsComputed, IsField, Parts, PartsOf, RecordBase, TypeIn } from './grammar.js';
import type { Levels, Split, Tokens, Turns, Unquoted } from './tokens.js';
import type { ValueOf } from './values.js';

/** A layout's text taken apart: the type of its item, its declarations, and all its tokens. */
export interface Parsed<Item = string, Declarations = string, All = string> {
  item: Item;
  declarations: Declarations;
  tokens: All;
}

/** Where there are only declarations, the `Last` type is the item. */
type Declared<Entries, All, Declarations = never, Last = undefined> = Entries extends [
  infer First extends string,
  ...infer Rest,
]
  ? IsField<First> extends true
    ? Parsed<Braced<Entries>, Declarations, All>
    : First extends `${'type' | 'set'} ${string}`
      ? Declared<Rest, All, Declarations | First, First extends `type ${infer Name} ${string}` ? `${Name} ` : Last>
      : Rest extends []
        ? Parsed<First, Declarations, All>
        : undefined
  : Last extends string
    ? Parsed<Last, Declarations, All>
    : undefined;

/** Fields without their outermost braces get some, at a depth of their own. */
type Braced<Entries, Out extends string = '{0 '> = Entries extends [infer First extends string, ...infer Rest]
  ? Braced<Rest, `${Out}${First},0 `>
  : `${Out})0 `;

/** Undefined unless the text is a literal in our own syntax. */
export type Parse<Text> = Text extends string
  ? Record<never, never> extends Record<Text, true>
    ? undefined
    : Tokens<Text> extends infer All extends string
      ? Declared<Split<All, ', '>, All>
      : undefined
  : undefined;

/** The tokens from each `Opening` to the next `Closing`, and maybe more. */
type Between<Text, Opening extends string, Out extends string = '', Left = Turns> = Left extends `.${infer Less}`
  ? Text extends `${string}${Opening}${infer Rest}`
    ? Between<Rest, Opening, `${Out}${Before<Rest, Opening>} `, Less>
    : Out
  : `${Out}${Text & string}`;

type Before<Rest, Opening> = Opening extends ' ['
  ? Rest extends `${infer Depth} ${infer Inside}`
    ? Inside extends `${infer Count})${Depth} ${string}`
      ? Count
      : ''
    : ''
  : Rest extends `${infer Size},${string}`
    ? Size
    : Rest & string;

export type ItemOf<Layout extends Parsed> = ValueOf<Layout['item'], Layout['declarations']>;

export type InputOf<Layout extends Parsed> = ValueOf<
  Layout['item'],
  Layout['declarations'],
  `${Between<Layout['tokens'], ' ['>}${Between<Layout['tokens'], ' size '>}`
>;

/** Many items, as `decode` gives them. */
export type ListedOf<Layout extends Parsed> = ValueOf<
  '$item [# )# ',
  Layout['declarations'] | `type $item = ${Layout['item']}`
>;

/** The path in the layout's `set unroll`. */
export type UnrollOf<Layout extends Parsed> = PathIn<Layout['declarations']>;

type PathIn<Declaration> = Declaration extends `set unroll = ${infer Path} ` ? Unquoted<Path> : never;

/** True only where 0.1.0 surely refused the layout: for a declaration, a scale, `null`, `time`, `if` or a computed field. */
export type UsesLaterSyntax<Layout extends Parsed> = [Layout['declarations']] extends [never]
  ? true extends IsLater<Layout['item']>
    ? true
    : false
  : true;

type IsLater<Type, Left = Levels> = Type extends unknown
  ? [PartsOf<Type, never>, Left] extends [Parts<infer Base, string[], infer Traits>, `.${infer Less}`]
    ?
        | (Traits extends 'derived' ? false : true)
        | (Base extends RecordBase<(infer Entries)[]>
            ? IsComputed<Entries> | IsLater<TypeIn<Entries>, Less>
            : Base extends ChoiceBase<string, infer Branches>
              ? IsLater<TypeIn<Branches>, Less>
              : false)
    : false
  : never;
