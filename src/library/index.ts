import { checkOptions } from '../bytes/arguments.js';
import { type OptionsOf, readOptions } from '../jobs/declare.js';
import { layoutOption } from '../jobs/layout-option.js';
import { LAYOUT_OPTIONS } from '../jobs/options.js';
import { embeddedText } from '../layout/index.js';
import { Layout } from './layout.js';
import type { Decoded, Released, Stated, Types, Written } from './typing.js';

export type LayoutOptions = Omit<OptionsOf<typeof LAYOUT_OPTIONS>, 'layout'>;

const OPTION_NAMES = Object.keys(LAYOUT_OPTIONS).filter((name) => name !== 'layout') as (keyof LayoutOptions)[];

/** Parses a layout in any syntax, and infers the types of a literal in our own. Throws BAD_LAYOUT, with its place. */
export function layout<Text extends string>(
  text: Text,
  options?: LayoutOptions & { readonly type?: undefined },
): Layout<Decoded<Text>, Written<Text>>;
/** The same, where `type` may choose the item. */
export function layout<Text extends string>(text: Text, options?: LayoutOptions): Layout<Released<Text>>;
/** The same, with the type of its rows stated. That is not checked. */
export function layout<Item extends object>(text: string, options?: LayoutOptions): Layout<Item[]>;
/** The same, with all its types stated, as in a module from `bytelane types`. */
export function layout<Items extends ArrayLike<unknown>, Item, Input, Table>(
  text: string,
  options?: LayoutOptions,
): Layout<Items, Stated<Types<Item, Input, Table, Items[number]>>>;
export function layout(text: string, options: LayoutOptions = {}): unknown {
  checkOptions('layout()', options, OPTION_NAMES);
  const given = readOptions('layout()', LAYOUT_OPTIONS, { ...options, layout: text });
  return new Layout({ item: layoutOption(given, {}), order: given.order }, embeddedText(text, given));
}
