import type { Order } from '../../../kernels/types.js';
import type { Node } from '../../tree.js';
import { tokenize } from '../source.js';
import type { HeaderOptions } from './options.js';
import { looksLikeC, parseC } from './parser.js';

/** Whether the text is C, C++ or C#, rather than our own syntax. */
export function isHeader(text: string): boolean {
  return looksLikeC(tokenize(text, 'native'));
}

export function parseHeader(text: string, { abi = 'lp64', order = 'le' }: HeaderOptions & { order?: Order }): Node {
  return parseC(tokenize(text, 'c'), { abi, order });
}
