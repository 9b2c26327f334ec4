import { SUSPENDED } from '../progress.js';
import type { Sink } from '../sink.js';
import type { BitOrder, Node, StreamNode } from '../tree.js';
import type { Kind } from './kind.js';
import { inRun, measureOf } from './measure.js';
import { wrapperShape } from './wrapper.js';

// Within a stream, places count bits, so structs, arrays and switches work there just as they do on bytes.
//   bits be { n: u3, a: u5[n] }    010 aaaaa  aaaaa ...

/** With `shift`, it is a member of a run of bit fields, as `u11[16]` is. Otherwise it ends at a byte boundary. */
export function streamNode(inner: Node, order: BitOrder, shift?: number): StreamNode {
  const minSize = Math.ceil(inner.minSize / 8);
  const own =
    shift === undefined ? { size: inner.size === null ? null : minSize, minSize } : inRun(shift, inner.minSize);
  return { kind: 'stream', inner, order, ...measureOf(inner), ...own, isPlain: false, weight: inner.weight };
}

function leave(sink: Sink, { run }: StreamNode): void {
  sink.seek((run ? Math.floor : Math.ceil)(sink.at / 8), 1);
}

export const streamKind: Kind<StreamNode> = {
  name: ({ inner, run }, outer, nameOf) =>
    run ? nameOf(inner, outer) : nameOf(inner, outer).replace(/^struct/, 'bits'),
  shape: wrapperShape,
  read({ inner, run }, compiler) {
    const read = compiler.reader(inner);
    const toByte = run ? Math.floor : Math.ceil;
    return (cursor) => {
      const outer = cursor.bounds();
      const at = cursor.resume<number>() ?? 8 * (cursor.at - cursor.itemStart) + (run?.shift ?? 0);
      cursor.unit = 8;
      cursor.itemStart *= 8;
      cursor.end *= 8;
      cursor.zeros *= 8;
      cursor.limitEnd *= 8;
      cursor.at = cursor.itemStart + at;
      try {
        const value = read(cursor);
        return value === SUSPENDED ? cursor.suspend(cursor.at - cursor.itemStart) : value;
      } finally {
        cursor.restore(outer).at = toByte(cursor.at / 8);
      }
    };
  },
  write(node, compiler) {
    const write = compiler.writer(node.inner);
    return (sink, value) => {
      if (!sink.resume()) sink.seek(8 * sink.at + (node.run?.shift ?? 0), 8);
      return write(sink, value) === SUSPENDED ? sink.suspend(true) : void leave(sink, node);
    };
  },
  skip: (node, compiler) => (sink) => {
    sink.seek(8 * sink.at, 8);
    compiler.skipper(node.inner)(sink);
    leave(sink, node);
  },
  plan: ({ inner, run }, compiler) => ({ op: 'stream', inner: compiler.part(inner), shift: run?.shift }),
};
