import { Fault, reported } from '../bytes/fault.js';
import { spend } from '../bytes/meters.js';
import { memoized } from '../kernels/lanes.js';
import { spanOf } from './build.js';
import { shapeOf } from './describe.js';
import { evaluatorOf, unworkable, workOf } from './expr/evaluate.js';
import { kindOf } from './kinds/index.js';
import { type Skip, UNKNOWN, type WriteCompiler } from './kinds/kind.js';
import { SUSPENDED } from './progress.js';
import { elementsOf } from './read.js';
import { Sink, type Write } from './sink.js';
import type { Node } from './tree.js';

function refuseToSkip(): never {
  throw new Fault('BAD_VALUE', 'is missing; give it a value');
}

const compiler: WriteCompiler = {
  shapeOf,
  elementsOf,
  writer: memoized((node: Node) => kindOf(node).write(node, compiler)),
  skipper: memoized((node: Node): Skip => {
    const [{ size }, span] = [node, spanOf(node)];
    if (size === null) return kindOf(node).skip?.(node, compiler) ?? refuseToSkip;
    return (sink) => {
      sink.at = sink.take(span) + size;
    };
  }),
  evaluator({ expression, text, weight }) {
    const work = workOf(weight);
    const evaluate = evaluatorOf(expression);
    return (sink) => {
      spend(work);
      sink.isUnknown = false;
      try {
        const value = evaluate(sink);
        return sink.isUnknown ? UNKNOWN : value;
      } catch (thrown) {
        if (sink.isUnknown && thrown instanceof Fault) return UNKNOWN;
        throw unworkable(thrown, text);
      }
    };
  },
};

/** Writes one item, from `sink.itemStart` on. */
export const writerOf: (item: Node) => Write = memoized((item: Node): Write => {
  const write = compiler.writer(item);
  return (sink, value) => {
    do if (write(sink, value) === SUSPENDED) return SUSPENDED;
    while (!sink.endPass());
    return undefined;
  };
});

/** The bytes of one value. */
export function encodeItem(node: Node, value: unknown, limit?: number): Uint8Array {
  const sink = new Sink({ limit });
  try {
    writerOf(node)(sink, value);
  } catch (thrown) {
    throw reported(thrown, 'the value');
  }
  return sink.written();
}
