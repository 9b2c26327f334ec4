import { SUSPENDED } from '../progress.js';
import type { Node, PaddedNode } from '../tree.js';
import type { Kind } from './kind.js';
import { alignUp, measureOf } from './measure.js';
import { wrapperShape } from './wrapper.js';

// asciiz pad 4    2f 66 6f 6f 00 [00 00 00]

export function paddedNode(inner: Node, multiple: number): PaddedNode {
  const minSize = alignUp(inner.minSize, multiple);
  const size = inner.size === null ? null : minSize;
  return { kind: 'padded', inner, multiple, ...measureOf(inner), size, minSize, isPlain: false };
}

interface Reading {
  /** From the item's start. */
  readonly start: number;
  value: unknown;
}

export const paddedKind: Kind<PaddedNode> = {
  name({ inner, multiple }, outer, nameOf) {
    return outer ? `(${nameOf(inner, '')} pad ${multiple})${outer}` : `${nameOf(inner, '')} pad ${multiple}`;
  },
  shape: wrapperShape,
  read({ inner, multiple }, compiler) {
    const read = compiler.reader(inner);
    return (cursor) => {
      const state = cursor.resume<Reading>() ?? { start: cursor.at - cursor.itemStart, value: SUSPENDED };
      if (state.value === SUSPENDED) state.value = read(cursor);
      if (state.value === SUSPENDED) return cursor.suspend(state);
      const length = cursor.at - cursor.itemStart - state.start;
      const padding = alignUp(length, multiple) - length;
      if (cursor.at + padding > cursor.end && cursor.lacking(padding)) return cursor.suspend(state);
      cursor.at += padding;
      return state.value;
    };
  },
  write({ inner, multiple }, compiler) {
    const write = compiler.writer(inner);
    return (sink, value) => {
      const start = sink.resume<number>() ?? sink.at;
      if (write(sink, value) === SUSPENDED) return sink.suspend(start);
      sink.take(start + alignUp(sink.at - start, multiple) - sink.at);
      return undefined;
    };
  },
  skip: (node, compiler) => (sink) => {
    const start = sink.at;
    compiler.skipper(node.inner)(sink);
    sink.take(start + alignUp(sink.at - start, node.multiple) - sink.at);
  },
  plan: ({ inner, multiple }, compiler) => ({ op: 'padded', inner: compiler.part(inner), multiple }),
};
