import { BytelaneError } from '../../errors.js';
import type { Order } from '../../kernels/types.js';
import type { Node } from '../tree.js';
import { isHeader, parseHeader } from './c/index.js';
import type { HeaderOptions } from './c/options.js';
import { cached } from './cache.js';
import { checkLength } from './limits.js';
import { parseNative } from './native/parser.js';
import { looksLikeNumpy, parseNumpy } from './numpy.js';
import { looksLikePython, parsePython } from './python.js';
import { tokenize } from './source.js';

export interface ParseOptions extends HeaderOptions {
  readonly order?: Order;
  readonly align?: number;
}

function parseText(text: string, options: ParseOptions): Node {
  const { order, align } = options;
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
    return parseHeader(text, options);
  }
  return parseNative(tokenize(text, 'native'), { order: order ?? 'be', pack: align ?? 1 });
}

/** The tree of a layout in any syntax. Whether it may match zero bytes depends on the framing, and is not checked. */
export function parseLayout(text: string, options: ParseOptions = {}): Node {
  const { order, align, abi, type, define, pack } = options;
  return cached(JSON.stringify([order, align, abi, type, define, pack]) + text, options.includes, (includes) => {
    const unmarked = text.replace(/^\ufeff/, '');
    checkLength(unmarked);
    return parseText(unmarked, { ...options, includes });
  });
}
