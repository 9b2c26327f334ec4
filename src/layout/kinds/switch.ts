import { Fault, shown } from '../../bytes/fault.js';
import { memoized } from '../../kernels/lanes.js';
import type { Read } from '../cursor.js';
import { chooserOf } from '../expr/labels.js';
import type { Formula, Key } from '../expr/tree.js';
import { SUSPENDED } from '../progress.js';
import type { Sink, Write } from '../sink.js';
import type { Branch, SwitchNode } from '../tree.js';
import { Chosen } from '../values.js';
import { binderOf, holderWriter } from './holders.js';
import { type Kind, type ReadCompiler, UNKNOWN, type WriteCompiler } from './kind.js';
import { varying, withFormulas } from './measure.js';

export function switchNode(selector: Formula, branches: readonly Branch[]): SwitchNode {
  const nodes = branches.map(({ node }) => node);
  const measure = {
    ...varying(nodes.reduce((least, { minSize }) => Math.min(least, minSize), Number.POSITIVE_INFINITY)),
    open: nodes.some(({ open }) => open),
    needsEnd: nodes.some(({ needsEnd }) => needsEnd),
    weight: nodes.reduce((most, { weight }) => Math.max(most, weight), 0),
  };
  return { kind: 'switch', selector, branches, ...withFormulas(measure, selector) };
}

function noBranch({ selector }: SwitchNode, key: Key | null, offset?: number): Fault {
  const predicate = (): string =>
    `has no branch for ${selector.text} = ${shown(key)}; add one, or a _ branch for all others`;
  return new Fault('BAD_VALUE', predicate, offset);
}

/** A protocol may have hundreds of branches, of which a stream takes a few. Each is compiled when it is first taken. */
function switchReader(node: SwitchNode, compiler: ReadCompiler): Read {
  const select = compiler.evaluator(node.selector);
  const choose = chooserOf(
    node.branches.map((branch) => ({
      labels: branch.labels,
      node: branch.node,
      shape: compiler.shapeOf(branch.node),
      bind: binderOf(branch, compiler, true),
      read: undefined as Read | undefined,
    })),
  );
  return (cursor) => {
    const state = cursor.resume<{ key: Key | null }>();
    const key = state ? state.key : select(cursor);
    if (key === SUSPENDED) return key;
    const branch = choose(key);
    if (!branch) throw noBranch(node, key, cursor.offset);
    if (!state) cursor.at = cursor.aligned(branch.node.startAlign);
    branch.read ??= compiler.reader(branch.node);
    const value = branch.read(cursor);
    if (value === SUSPENDED) return cursor.suspend({ key });
    branch.bind?.(cursor, value);
    return compiler.forJob ? new Chosen(branch.shape, key, value) : value;
  };
}

/** Where the selector is not known, the value decides: each branch is tried in turn. */
interface Attempt {
  branch: Branch;
  hasBegun: boolean;
  readonly trial?: { readonly undo: () => void; index: number; fault?: unknown };
}

function switchWriter(node: SwitchNode, compiler: WriteCompiler): Write {
  const { branches } = node;
  const select = compiler.evaluator(node.selector);
  const choose = chooserOf(branches);
  const writerOf = memoized((branch: Branch) => holderWriter(branch, compiler));
  const firstAttempt = (sink: Sink): Attempt => {
    const key = select(sink);
    if (key === UNKNOWN) return { branch: branches[0], hasBegun: false, trial: { undo: sink.mark(), index: 0 } };
    const branch = choose(key);
    if (branch) return { branch, hasBegun: false };
    throw noBranch(node, key);
  };
  return (sink, value) => {
    const attempt = sink.resume<Attempt>() ?? firstAttempt(sink);
    for (const { trial } = attempt; ; attempt.hasBegun = false) {
      try {
        if (trial && !attempt.hasBegun && sink.shouldPause()) return sink.suspend(attempt);
        if (!attempt.hasBegun) sink.take(sink.aligned(attempt.branch.node.startAlign) - sink.at);
        attempt.hasBegun = true;
        const outcome = writerOf(attempt.branch)(sink, value instanceof Chosen ? value.value : value);
        return outcome === SUSPENDED ? sink.suspend(attempt) : undefined;
      } catch (thrown) {
        if (!trial || !(thrown instanceof Fault) || thrown.code === 'TOO_LARGE') throw thrown;
        trial.fault ??= thrown;
        trial.undo();
        attempt.branch = branches[++trial.index];
        if (attempt.branch) continue;
        // The next pass knows the selector, and so whose fault to report.
        if (sink.isStale) return undefined;
        throw trial.fault;
      }
    }
  };
}

export const switchKind: Kind<SwitchNode> = {
  name: ({ selector }, outer) => `switch(${selector.text})${outer}`,
  shape(node, shapeOf) {
    const branches = node.branches.map(({ labels, node: inner }) => ({ labels, shape: shapeOf(inner) }));
    return {
      kind: 'choice',
      node,
      nullable: branches.some(({ shape }) => shape.nullable),
      selector: node.selector,
      branches,
    };
  },
  read: switchReader,
  write: switchWriter,
  skip(node, compiler) {
    const select = compiler.evaluator(node.selector);
    const choose = chooserOf(node.branches);
    return (sink) => {
      const key = select(sink);
      if (key === UNKNOWN) return;
      const branch = choose(key);
      if (!branch) throw noBranch(node, key);
      sink.at = sink.aligned(branch.node.startAlign);
      compiler.skipper(branch.node)(sink);
    };
  },
  plan: ({ selector, branches }, compiler) => ({
    op: 'choice',
    selector: compiler.term(selector),
    branches: branches.map((branch) => ({ ...compiler.holding(branch), labels: branch.labels })),
  }),
};
