import { Fault } from '../../bytes/fault.js';
import type { Variant } from '../expr/evaluate.js';
import { type Progress, SUSPENDED } from '../progress.js';
import type { NamedNode, Node } from '../tree.js';
import { breadthOf } from './array-read.js';
import type { Kind } from './kind.js';
import { measureOf, varying } from './measure.js';

export const MAX_DEPTH = 64;

/** Without `inner`, it is a use within the type itself, whose measure is not known yet. */
export function namedNode(name: string, definition: NamedNode['definition'], inner?: Node): NamedNode {
  const measure = inner ? { ...measureOf(inner), size: null, isPlain: false } : varying(0);
  return { kind: 'named', name, definition, inner, ...measure };
}

/** Runs `work` in a scope of its own, so that the instances around it keep their values. */
function instance<Own extends Progress, Result>(
  { name, definition }: NamedNode,
  isReading: boolean,
  compile: (node: Node) => (progress: Own, value?: unknown) => Result,
): (progress: Own, value?: unknown) => Result | typeof SUSPENDED {
  let work: ReturnType<typeof compile> | undefined;
  return (progress, value) => {
    const node = definition.node as Node;
    const outer = progress.scope;
    const resumed = progress.resume<Variant[]>();
    if (!resumed) {
      if (progress.shouldPause(1 + (outer.length >> 4))) return SUSPENDED;
      if (progress.depth === MAX_DEPTH) {
        const what = `is ${name} within ${MAX_DEPTH} other named types, which is the limit; check the counts, or flatten it`;
        throw isReading
          ? new Fault('TOO_LARGE', `at offset ${progress.offset} ${what}`, progress.offset)
          : new Fault('TOO_LARGE', what);
      }
      progress.at = progress.aligned(node.startAlign);
    }
    const scope = resumed ?? outer.slice();
    work ??= compile(node);
    progress.scope = scope;
    progress.depth++;
    const result = work(progress, value);
    progress.depth--;
    progress.scope = outer;
    return result === SUSPENDED ? progress.suspend(scope) : result;
  };
}

export const namedKind: Kind<NamedNode> = {
  name: ({ name }, outer) => name + outer,
  shape(node, shapeOf) {
    const { name, inner, definition } = node;
    if (inner) return { ...shapeOf(inner), node };
    return {
      kind: 'repeat',
      node,
      nullable: false,
      name,
      get target() {
        return definition.node && shapeOf(definition.node);
      },
    };
  },
  read: (node, compiler) =>
    instance(node, true, (whole) => {
      const [read, breadth] = [compiler.reader(whole), breadthOf(whole)];
      return (cursor) => {
        const value = read(cursor);
        if (value !== SUSPENDED) cursor.built += breadth;
        return value;
      };
    }),
  write: (node, compiler) => instance(node, false, compiler.writer),
  plan: () => ({ op: 'general' }),
};
