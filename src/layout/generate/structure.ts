import { chooserOf } from '../expr/labels.js';
import type { Key, Reference } from '../expr/tree.js';
import { Held } from '../held.js';
import { spanOf } from '../kinds/measure.js';
import type { ChoiceAction, Holding, Part, PlannedField, RecordAction, Use } from '../plan/plan.js';
import { elementsOf } from '../read.js';
import type { Shape } from '../shape.js';
import { type Code, type Js, literal } from './code.js';

// What reading and writing share: slots, branches, and the places of fields.

/** Variables that hold a part's value and, where that is at hand, its key. */
export interface Result {
  readonly value: Js;
  readonly key?: Js;
}

/** A function with more variables than this is slower than the closures. */
export const MAX_FIELDS = 1024;
/** A choice with more labels is looked up, and each branch is compiled when it is first taken. */
const MAX_CASES = 12;

function slotValue(code: Code, shape: Shape, { value, key }: Result, use: Use, overflow: Js): Js {
  if (use === 'key' && key) return key;
  if (use === 'len' && shape.kind === 'list') return `${value}.length`;
  const reference = { use } as Reference;
  const resolve = (held: unknown, rule: undefined): Key | null =>
    new Held({ shape, value: held }, 0, elementsOf, rule).resolve(reference, []);
  return code.call(resolve, value, overflow);
}

export function bind(code: Code, { part, slots }: Holding, result: Result, overflow: Js = 'undefined'): void {
  for (const slot of slots) {
    for (const use of code.usesOf(slot)) {
      code.add(`${code.slot(slot, use)} = ${slotValue(code, part.shape, result, use, overflow)};`);
    }
  }
}

export function reset(code: Code, slots: readonly number[]): void {
  for (const slot of slots) for (const use of code.usesOf(slot)) code.add(`${code.slot(slot, use)} = null;`);
}

/** Moves on to a multiple of `align` from the item's start. `progress` names the cursor or the sink. */
export function alignCode(progress: Js, align: number): Js {
  return align > 1 ? `at += (${progress}.itemStart - at) & ${align - 1};` : '';
}

/** A leaf that the plan leaves to the closures, but which they can take alone, such as a UUID. */
export function isLoneLeaf({ part: { op, shape }, slots }: Holding): boolean {
  return (
    op === 'general' && slots.length === 0 && shape.node.isPlain && shape.kind !== 'list' && shape.kind !== 'record'
  );
}

export interface Stretch {
  /** The places that must be there before the field, for it and those after it; or 0. */
  readonly room: number;
  /** Whether its own are known to be there. */
  readonly isSure: boolean;
}

/** Neighbours of a fixed size share one test for room. */
export function stretchesOf({ fields, size }: Part<RecordAction>): Stretch[] {
  if (size !== null) return fields.map(() => ({ room: 0, isSure: true }));
  const isSteady = (field?: PlannedField): boolean =>
    !!field && !field.condition && field.part.size !== null && field.part.align === 1;
  const stretches: Stretch[] = [];
  for (let index = fields.length - 1, room = 0; index >= 0; index--) {
    const { part } = fields[index];
    const isSure = isSteady(fields[index]);
    room = isSure ? Math.max(spanOf(part.shape.node), (part.size as number) + room) : 0;
    stretches[index] = { room: isSteady(fields[index - 1]) ? 0 : room, isSure };
  }
  return stretches;
}

export interface Branching {
  /** Writes the code of a branch in place. */
  inline(branch: Holding): void;
  /** Makes a branch a function, and writes the code that calls such a one. */
  compile(branch: Holding): unknown;
  call(callee: Js): void;
}

export function branchOn(code: Code, key: Js, { branches }: ChoiceAction, branching: Branching): void {
  const labels = branches.flatMap((branch) => branch.labels);
  if (labels.length > MAX_CASES || code.isLong) {
    const choose = chooserOf(branches.map((branch) => ({ labels: branch.labels, branch, compiled: undefined })));
    const chosen = code.variable(code.call(choose, key));
    code.giveUp(`${chosen} === undefined`);
    branching.call(`(${chosen}.compiled ??= ${code.call(branching.compile, `${chosen}.branch`)})`);
    return;
  }
  const held = code.variable(key);
  for (const branch of branches.filter((each) => each.labels.length > 0)) {
    const tests = branch.labels.map(({ low, high }) =>
      low === high
        ? `${held} === ${literal(low)}`
        : `${held} !== null && ${held} >= ${literal(low)} && ${held} <= ${literal(high)}`,
    );
    code.block(`if (${tests.join(' || ')})`, () => branching.inline(branch));
    code.add('else');
  }
  const otherwise = branches.find((each) => each.labels.length === 0);
  code.block('', () => (otherwise ? branching.inline(otherwise) : code.giveUp()));
}

/** The first and last places of a checksum's range, and the byte after it. */
export function rangeCode(
  code: Code,
  { start, from, to, extra }: Extract<Part, { op: 'check' }>,
  progress: Js,
  evaluate: (term: NonNullable<typeof from>) => Js,
): [first: Js, last: Js, then: Js] {
  const [before, after, then] = [from, to, extra].map((term) => term && code.variable(evaluate(term)));
  for (const moved of [before, after]) if (moved) code.giveUp(`!Number.isInteger(${moved})`);
  if (then) code.giveUp(`typeof ${then} !== 'number' || (${then} & 255) !== ${then}`);
  const first = code.variable(`${code.cell(`start ${start}`)} + ${before ?? 0}`);
  const last = code.variable(`at + ${after ?? 0}`);
  code.giveUp(`${first} > ${last} || ${first} < ${progress}.itemStart`);
  return [first, last, then ?? '-1'];
}
