import { BytelaneError } from '../../errors.js';
import type { Order } from '../../kernels/types.js';
import type { Node } from '../tree.js';
import { looksLikeC, parseC } from './c/parser.js';
import type { Abi } from './c/types.js';
import { checkLength } from './limits.js';
import { parseNative } from './native/parser.js';
import { looksLikeNumpy, parseNumpy } from './numpy.js';
import { looksLikePython, parsePython } from './python.js';
import { tokenize } from './source.js';

export interface ParseOptions {
  readonly order?: Order;
  readonly align?: number;
  /** Other syntaxes pass over it, as one job can have a C `layout` and another kind of `into`. */
  readonly abi?: Abi;
}

const CACHED_LAYOUTS = 64;
const cache = new Map<string, Node>();

function parseText(text: string, { order, align, abi }: ParseOptions): Node {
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
  const tokens = tokenize(text, 'native');
  if (looksLikeC(tokens)) {
    refuseAlign('a C declaration', 'put #pragma pack(N) above it');
    return parseC(tokenize(text, 'c'), { abi: abi ?? 'lp64', order: order ?? 'le' });
  }
  return parseNative(tokens, { order: order ?? 'be', pack: align ?? 1 });
}

/** The tree of a layout in any syntax. Whether it may match zero bytes depends on the framing, and is not checked. */
export function parseLayout(text: string, options: ParseOptions = {}): Node {
  const key = `${options.order} ${options.align} ${options.abi} ${text}`;
  let node = cache.get(key);
  if (!node) {
    const unmarked = text.replace(/^\ufeff/, '');
    checkLength(unmarked);
    node = parseText(unmarked, options);
  }
  // A Map keeps the order of insertion, so its first key is the one least recently used.
  cache.delete(key);
  cache.set(key, node);
  if (cache.size > CACHED_LAYOUTS) cache.delete(cache.keys().next().value as string);
  return node;
}
