import { BytelaneError, quote } from '../errors.js';
import { type Framing, parseFraming } from '../framing/syntax.js';
import type { Order } from '../kernels/types.js';
import { parseLayout } from '../layout/syntax/index.js';
import type { Node } from '../layout/tree.js';
import type { OptionsOf } from './declare.js';
import type { LAYOUT_OPTIONS } from './options.js';
import { limitsOf } from './pipeline.js';
import type { RunContext } from './run.js';

/** The layout that the options give, as text or as `@name`. */
export function layoutOption(
  { layout, order, align, abi }: OptionsOf<typeof LAYOUT_OPTIONS>,
  context: RunContext,
): Node {
  if (!layout.startsWith('@')) return parseLayout(layout, { order, align, abi });
  if (context.namedLayout) return parseLayout(context.namedLayout(layout.slice(1)), { order, align, abi });
  const detail = `${quote(layout)} names a layout, but there is no layouts folder here; give the layout's text`;
  throw new BytelaneError('BAD_OPTION', detail);
}

export function framingOption(
  text: string | undefined,
  order: Order | undefined,
  context: RunContext,
): Framing | undefined {
  return text === undefined || text === 'none' ? undefined : parseFraming(text, { order, ...limitsOf(context) });
}
