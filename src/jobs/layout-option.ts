import { briefly, Meters, NotBrief, UNBOUNDED } from '../bytes/meters.js';
import { BytelaneError, quote } from '../errors.js';
import { type Framing, parseFraming } from '../framing/syntax.js';
import type { Order } from '../kernels/types.js';
import {
  checkRequestLength,
  choiceOf,
  fieldsIn,
  isRow,
  memberNamed,
  type Node,
  parseLayout,
  preambleOf,
  shapeOf,
  withoutIncludes,
} from '../layout/index.js';
import type { OptionsOf } from './declare.js';
import { boundsOf, limitsOf } from './local-run.js';
import type { LAYOUT_OPTIONS } from './options.js';
import type { RunContext } from './run.js';

/** Compiling so many for a job takes some tens of milliseconds in a new process. */
const MOST_BRIEF_FIELDS = 1024;
const BRIEF_READING = /* @__PURE__ */ briefly(UNBOUNDED, 8 * MOST_BRIEF_FIELDS);

function layoutText(layout: string, { namedLayout, isRequest }: RunContext): string {
  if (!layout.startsWith('@')) {
    if (isRequest) checkRequestLength(layout);
    return layout;
  }
  if (namedLayout) return namedLayout(layout.slice(1));
  const detail = `${quote(layout)} names a layout, but there is no layouts folder here; give the layout's text`;
  throw new BytelaneError('BAD_OPTION', detail);
}

/** The layout that the options give, as text or as `@name`. */
export function layoutOption(options: OptionsOf<typeof LAYOUT_OPTIONS>, context: RunContext): Node {
  const { layout, order, align, abi, type, define, pack } = options;
  // A file in the layouts folder is the operator's own.
  const meters = new Meters(context.isBrief ? BRIEF_READING : layout.startsWith('@') ? UNBOUNDED : boundsOf(context));
  const includes = context.includesOf?.(layout);
  const item = meters.step(() =>
    parseLayout(layoutText(layout, context), { order, align, abi, type, define, pack, includes }),
  );
  if (context.isBrief && fieldsIn(item) > MOST_BRIEF_FIELDS) throw new NotBrief();
  const choice = choiceOf(item);
  if (choice && choice.types.length > 1 && type === undefined) context.onDefaultType?.(choice);
  return item;
}

/** The text of a layout that has been read, for those who have neither the layouts folder nor the files it includes. */
export function standaloneLayout(options: OptionsOf<typeof LAYOUT_OPTIONS>, context: RunContext): string {
  const { layout } = options;
  if (!layout.startsWith('@')) return layout;
  return withoutIncludes(layoutText(layout, context), { ...options, includes: context.includesOf?.(layout) });
}

/** How bytes are read or written: the options that were given, and for the rest, the layout's `set` lines. */
export interface Arrangement {
  readonly item: Node;
  readonly framing: Framing | undefined;
  readonly order: Order | undefined;
  readonly skip: number | undefined;
  readonly unroll: string | undefined;
}

export interface ArrangementOptions {
  readonly framing?: string;
  readonly order?: Order;
  readonly skip?: number;
  readonly unroll?: string;
}

export function arrangementOf(item: Node, options: ArrangementOptions, context: RunContext): Arrangement {
  const { settings, spots } = preambleOf(item);
  const { order = settings.order, skip = settings.skip } = options;
  const shape = shapeOf(item);
  const isOff = options.unroll === 'none' && !(isRow(shape) && memberNamed(shape, 'none'));
  try {
    const framing = framingOption(options.framing ?? settings.framing, order, context);
    return { item, framing, order, skip, unroll: isOff ? undefined : (options.unroll ?? settings.unroll) };
  } catch (error) {
    if (options.framing !== undefined || !(error instanceof BytelaneError)) throw error;
    const { line, column } = spots.framing ?? {};
    throw new BytelaneError('BAD_LAYOUT', `set framing: ${error.detail}`, { line, column });
  }
}

export function framingOption(
  text: string | undefined,
  order: Order | undefined,
  context: RunContext,
): Framing | undefined {
  return text === undefined || text === 'none' ? undefined : parseFraming(text, { order, ...limitsOf(context) });
}
