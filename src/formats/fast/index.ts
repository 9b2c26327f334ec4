// The fast path of `decode`: a Plan and a format become a program for the interpreter. See docs/architecture.md.
import * as op from '../../kernels/interpreter/abi.js';
import { Interpreter } from '../../kernels/interpreter/index.js';
import { interpreterMachine } from '../../kernels/interpreter/machine.js';
import { type Program, TooLong } from '../../kernels/interpreter/program.js';
import { memoized } from '../../kernels/lanes.js';
import type { Machine } from '../../kernels/simd/machine.js';
import {
  type Batch,
  type Expression,
  elementsOf,
  isRow,
  type Node,
  Packed,
  planOf,
  type Shape,
  shapeOf,
  strideOf,
  structNode,
  type Term,
  termOf,
} from '../../layout/index.js';
import { Coder, NeverFast } from './coder.js';
import { type Bounds, inFrame } from './frames.js';
import type { Purpose, Tools, Wish } from './leaves.js';
import type { FastOutput } from './printer.js';
import { Terms } from './terms.js';
import { Walk } from './walk.js';

export { type Bounds, isFollowed } from './frames.js';
export type { FastOutput } from './printer.js';

/** Which items are kept, and what of them. */
export interface Choosing {
  /** The same for all that choose alike. */
  readonly name: string;
  /** The branch that each switch must take. */
  readonly taken?: ReadonlyMap<Node, Node>;
  readonly where?: () => Expression;
  readonly picks?: readonly string[];
}

/** Stands for a run of items that the interpreter has written. */
export const WRITTEN: unique symbol = Symbol('written');

const ALL: Choosing = { name: '' };
const PROGRAMS_AN_ITEM = 6;

/** The test, with a wish for each value that it names. */
function testOf({ terms }: Tools, where: Expression): { test: Term; wishes: Wish[] } {
  const wishes: Wish[] = [];
  const test = termOf(where, ({ steps, targets, isNarrowed }, use) => {
    // The Plan's own slots count up from 0.
    const slot = -1 - wishes.length;
    const path = steps.map((step) => {
      if (typeof step !== 'string' && step.op !== 'literal') throw new NeverFast();
      return typeof step === 'string' ? step : (step.value as number);
    });
    wishes.push({ use, register: terms.slot(slot, use), steps: path, targets: isNarrowed ? targets : undefined });
    return slot;
  });
  return { test, wishes };
}

/** Where some items are dropped, each is first read without output, and again if it is kept. */
function assemble(machine: Machine, item: Node, bounds: Bounds, output: FastOutput, choosing: Choosing): Program {
  const coder = new Coder(machine);
  const tools = { coder, terms: new Terms(coder) };
  const walk = new Walk(planOf(item), tools);
  const { taken = [], picks } = choosing;
  const { test, wishes = [] } = choosing.where ? testOf(tools, choosing.where()) : {};
  const read = (purpose: Purpose): void => (bounds === 'element' ? walk.element(purpose) : walk.item(purpose));
  const print = (): void => output.item(coder, (printer) => read({ printer, wishes: [], picks }));
  for (const [choice, branch] of taken) walk.wanted.set(choice, { branch, register: coder.reserve() });
  if (!test && walk.wanted.size === 0) {
    inFrame(tools, bounds, print);
    coder.endItem(true);
  } else {
    for (const { register } of [...wishes, ...walk.wanted.values()]) tools.terms.set(register, null);
    inFrame(tools, bounds, () => read({ printer: undefined, wishes }));
    const drops = Array.from(walk.wanted.values(), ({ register }) => coder.do(op.UNLESS, { a: register }));
    if (test) drops.push(tools.terms.unless(test));
    coder.do(op.REWIND);
    walk.trusts = true;
    print();
    coder.endItem(true);
    for (const drop of drops) coder.patch(drop, 'c', coder.here);
    coder.endItem(false);
  }
  tools.terms.finish();
  return coder.finish(
    bounds === 'element' ? tools.terms.inputs(walk.bound) : new Map(),
    bounds === 'item' ? strideOf(item) : 0,
  );
}

const programsOf = memoized((_: Node) => new Map<string, Program | undefined>());

/** Undefined where the general path has to take every item. */
export function interpreterFor(
  item: Node,
  bounds: Bounds,
  output: FastOutput,
  choosing = ALL,
): Interpreter | undefined {
  const machine = interpreterMachine();
  if (!machine) return undefined;
  const programs = programsOf(item);
  const name = `${output.name} ${typeof bounds === 'string' ? bounds : JSON.stringify(bounds)} ${choosing.name}`;
  if (!programs.has(name)) {
    if (programs.size === PROGRAMS_AN_ITEM) programs.delete(programs.keys().next().value as string);
    try {
      programs.set(name, assemble(machine, item, bounds, output, choosing));
    } catch (thrown) {
      if (!(thrown instanceof NeverFast || thrown instanceof TooLong)) throw thrown;
      programs.set(name, undefined);
    }
  }
  const program = programs.get(name);
  return program && new Interpreter(machine, program);
}

/** A plain record with only its picked fields, in their order. */
const printedPart = memoized((shape: Shape): Node => {
  if (!isRow(shape) || shape === shapeOf(shape.node) || shape.node.kind !== 'struct') return shape.node;
  const fields = shape.members.map(({ name, shape: { node }, offset }) => ({ name, node, offset: offset as number }));
  return structNode(fields, { size: shape.node.minSize });
});

/** The values of a batch that are left for the general path to write, and WRITTEN wherever others have been. */
export function* leftOf(batch: Batch, shape: Shape, output: FastOutput): Generator<unknown> {
  if (!(batch instanceof Packed)) return yield* batch.items;
  const interpreter = batch.element === shape.node && interpreterFor(printedPart(shape), 'item', output);
  if (!interpreter) return yield* elementsOf(batch);
  const { bytes, length, element } = batch;
  for (let index = 0; index < length; index += interpreter.items || 1) {
    interpreter.run(bytes, index * element.minSize, bytes.length, 0);
    if (interpreter.items === 0) yield* elementsOf(batch.slice(index, index + 1));
    else {
      output.take(interpreter);
      interpreter.clear();
      yield WRITTEN;
    }
  }
}
