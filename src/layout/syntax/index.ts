import { spend } from '../../bytes/meters.js';
import { ORDERS } from '../../bytes/scalars.js';
import { BytelaneError } from '../../errors.js';
import type { Order } from '../../kernels/types.js';
import type { Node } from '../tree.js';
import { isHeader, parseHeader } from './c/index.js';
import { ABIS, type HeaderOptions } from './c/options.js';
import { cached } from './cache.js';
import { checkLength } from './limits.js';
import { type Declarations, readDeclarations, type Settings } from './native/declarations.js';
import { type EmbeddedOptions, readEmbedded, unshared } from './native/embedded.js';
import { parseNative } from './native/parser.js';
import type { Tally } from './native/scope.js';
import { looksLikeNumpy, parseNumpy } from './numpy.js';
import { looksLikePython, parsePython } from './python.js';
import { fail, TokenCursor, tokenize } from './source.js';

export interface ParseOptions extends HeaderOptions {
  readonly order?: Order;
  readonly align?: number;
}

/** In tokens, with those of a named type at each use. Well above the longest text. */
const MAX_WORK = 8 * 2 ** 20;
const MAX_EMBEDDED = 16;

/** The `set` lines of a layout, and where their values stand. */
export type Preamble = Pick<Declarations, 'settings' | 'spots'>;

const preambles = new WeakMap<Node, Preamble>();

export function preambleOf(item: Node): Preamble {
  return preambles.get(item) ?? { settings: {}, spots: {} };
}

export function settingsOf(item: Node): Settings {
  return preambleOf(item).settings;
}

function embeddedOptions({ order, align, abi, type, define, pack }: EmbeddedOptions): ParseOptions {
  const chosen = <Choice>(name: string, given: unknown, choices: readonly Choice[]): Choice | undefined => {
    const choice = choices.find((each) => String(each) === given);
    if (given === undefined || choice) return choice;
    throw new BytelaneError('BAD_OPTION', `${name} must be one of ${choices.join(', ')}`);
  };
  return {
    order: chosen('order', order, ORDERS),
    align: chosen('align', align, [1, 2, 4, 8]),
    abi: chosen('abi', abi, ABIS),
    pack: chosen('pack', pack, [1, 2, 4, 8, 16]),
    type: type?.toString(),
    define: define?.toString(),
  };
}

function parseOwn(text: string, options: ParseOptions, outer: Tally | undefined, depth: number): Node {
  const cursor = new TokenCursor(tokenize(text));
  const declarations = readDeclarations(cursor);
  const { settings, spots } = declarations;
  let work = 0;
  const tally = outer ?? {
    slots: 0,
    spend(more: number): void {
      work += more;
      spend(more);
      if (work > MAX_WORK)
        fail(cursor.peek(), 'with its named types written out, this layout is too long; use them less often');
    },
  };
  const parseEmbedded = (inner: string, given: EmbeddedOptions): Node => {
    if (depth === MAX_EMBEDDED) fail(cursor.peek(), `layouts nest at most ${MAX_EMBEDDED} deep; flatten them`);
    // A header may cost far more than its length.
    tally.spend(inner.length + MAX_WORK / 256);
    return parseText(inner, embeddedOptions(given), tally, depth + 1);
  };
  const item = parseNative(cursor, declarations, {
    order: options.order ?? settings.order ?? 'be',
    pack: options.align ?? settings.align ?? 1,
    type: options.type,
    tally,
    embedded: () => readEmbedded(cursor, parseEmbedded),
  });
  if (Object.keys(settings).length > 0) preambles.set(item, { settings, spots });
  return item;
}

/** `tally` is that of the layout that this one is embedded in. */
function parseText(text: string, options: ParseOptions, tally?: Tally, depth = 0): Node {
  const { align } = options;
  const refuseAlign = (syntax: string, instead: string): void => {
    if (align !== undefined) throw new BytelaneError('BAD_OPTION', `align does not apply to ${syntax}; ${instead}`);
  };
  if (looksLikeNumpy(text)) {
    refuseAlign('a NumPy type', 'leave it out');
    return parseNumpy(text);
  }
  if (looksLikePython(text)) {
    refuseAlign('a Python format', 'pad with x, or write python(@…) for native alignment');
    return parsePython(text);
  }
  if (isHeader(text)) {
    refuseAlign('a C declaration', 'use pack, or put #pragma pack(N) above it');
    const item = parseHeader(text, options);
    return tally ? unshared(item) : item;
  }
  return parseOwn(text, options, tally, depth);
}

/** The tree of a layout in any syntax. Whether it may match zero bytes depends on the framing, and is not checked. */
export function parseLayout(text: string, options: ParseOptions = {}): Node {
  const { order, align, abi, type, define, pack } = options;
  const isBare = (order ?? align ?? abi ?? type ?? define ?? pack) === undefined;
  return cached(
    text,
    isBare ? '' : JSON.stringify([order, align, abi, type, define, pack]),
    options.includes,
    (includes) => {
      const unmarked = text.replace(/^\ufeff/, '');
      checkLength(unmarked);
      spend(unmarked.length >> 2);
      return parseText(unmarked, { ...options, includes });
    },
  );
}
