import { reported } from '../../bytes/fault.js';
import { memoized } from '../../kernels/lanes.js';
import { startAlign } from '../build.js';
import { SUSPENDED } from '../progress.js';
import { branchFor, noBranch } from '../references.js';
import type { Node, SwitchNode } from '../tree.js';
import { Chosen } from '../values.js';
import { anyWriter } from './any.js';
import { arrayWriter } from './arrays.js';
import { leafWriter } from './leaves.js';
import { Sink, type Write } from './sink.js';
import { structWriter } from './structs.js';

function switchWriter(node: SwitchNode): Write {
  return (sink, value) => {
    const key = sink.keys.get(node.selector);
    const branch = branchFor(node, key);
    if (!branch) throw noBranch(node, key);
    if (!sink.resume()) sink.take(sink.aligned(startAlign(branch)) - sink.at);
    const outcome = writerOf(branch)(sink, value instanceof Chosen ? value.value : value);
    return outcome === SUSPENDED ? sink.suspend(true) : undefined;
  };
}

export const writerOf: (node: Node) => Write = memoized((node: Node): Write => {
  if (node.kind === 'struct') return structWriter(node, writerOf);
  if (node.kind === 'switch') return switchWriter(node);
  if (node.kind === 'array') return arrayWriter(node, writerOf(node.element));
  return node.kind === 'any' ? anyWriter(node) : leafWriter(node);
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
