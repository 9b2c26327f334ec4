import { checkOptions } from '../bytes/arguments.js';
import { type Decoded, embeddedText, Layout } from '../layout/index.js';
import { type OptionsOf, readOptions } from './declare.js';
import { layoutOption } from './layout-option.js';
import { LAYOUT_OPTIONS } from './options.js';

export type LayoutOptions = Omit<OptionsOf<typeof LAYOUT_OPTIONS>, 'layout'>;

const OPTION_NAMES = Object.keys(LAYOUT_OPTIONS).filter((name) => name !== 'layout') as (keyof LayoutOptions)[];

/** Parses a layout in any syntax. Throws BAD_LAYOUT, with a line and column. */
export function layout<Text extends string>(text: Text, options?: LayoutOptions): Layout<Decoded<Text>>;
/** The same, with the type of its rows stated. That is not checked. */
export function layout<Item extends object>(text: string, options?: LayoutOptions): Layout<Item[]>;
export function layout(text: string, options: LayoutOptions = {}): Layout<unknown> {
  checkOptions('layout()', options, OPTION_NAMES);
  const given = readOptions('layout()', LAYOUT_OPTIONS, { ...options, layout: text });
  return new Layout(layoutOption(given, {}), embeddedText(text, given));
}
