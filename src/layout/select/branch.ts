import { parseInteger } from '../../bytes/numbers.js';
import { BytelaneError, didYouMean, quote } from '../../errors.js';
import { memoized } from '../../kernels/lanes.js';
import { chooserOf } from '../expr/labels.js';
import { integerKey, type Key } from '../expr/tree.js';
import { getField, setField } from '../rows.js';
import { type ChoiceShape, isRow, type Shape } from '../shape.js';
import { type Node, unwrapped } from '../tree.js';
import { Chosen } from '../values.js';

/** The items that took some branches. In their shape, those switches are ordinary values. */
export interface Narrowing {
  readonly shape: Shape;
  /** The node of the branch that each switch must take. */
  readonly taken: ReadonlyMap<Node, Node>;
  /** Gives a job's value in that shape, or undefined where it took another branch. */
  apply(value: unknown): unknown;
}

/** The way to a branch: the names of fields, and the branches of switches. */
type Route = readonly (string | Shape)[];

interface Hit {
  readonly route: Route;
  readonly choice: ChoiceShape;
}

function namesOf({ selector: { expression } }: ChoiceShape): ReadonlyMap<string, Key> {
  const targets = expression.op === 'reference' ? expression.targets : [];
  return new Map(targets.flatMap((shape) => (shape.kind === 'number' ? [...(shape.names ?? [])] : [])));
}

function branchLabelled(choice: ChoiceShape, label: string): Shape | undefined {
  if (label === '_') return choice.branches.find(({ labels }) => labels.length === 0)?.shape;
  const choose = chooserOf(choice.branches.filter(({ labels }) => labels.length > 0));
  const text = label.replace(/^"(.*)"$/s, '$1');
  const number = parseInteger(label) ?? (/^(?:true|false)$/.test(label) ? BigInt(label === 'true') : undefined);
  const hex = /^0x/i.test(text)
    ? text.slice(2).toLowerCase()
    : Array.from(text, (each) => each.charCodeAt(0).toString(16).padStart(2, '0')).join('');
  const { expression } = choice.selector;
  const isBytes = expression.op === 'reference' && expression.targets[0].kind === 'bytes';
  const keys = [
    namesOf(choice).get(text),
    text,
    number === undefined ? number : integerKey(number),
    isBytes ? hex : undefined,
  ];
  return keys.map((key) => (key === undefined ? key : choose(key))).find(Boolean)?.shape;
}

/** The switches that are not within an array, each with the way to it. */
function choicesIn(shape: Shape, route: Route): Hit[] {
  if (isRow(shape)) return shape.members.flatMap((member) => choicesIn(member.shape, [...route, member.name]));
  if (shape.kind !== 'choice') return [];
  return [
    { route, choice: shape },
    ...shape.branches.flatMap((branch) => choicesIn(branch.shape, [...route, branch.shape])),
  ];
}

function labelsOf(choice: ChoiceShape): string[] {
  const names = new Map([...namesOf(choice)].reverse().map(([name, key]) => [key, name]));
  return choice.branches.flatMap(({ labels }) =>
    labels.length === 0 ? '_' : labels.map(({ low }) => names.get(low) ?? String(low)),
  );
}

const labelOf: (choice: ChoiceShape) => (branch: Shape) => string = memoized((choice: ChoiceShape) => {
  const names = new Map([...namesOf(choice)].reverse().map(([name, key]) => [key, name]));
  const labels = new Map<Shape, string>();
  for (const { labels: own, shape } of choice.branches.toReversed()) {
    const text = own.length === 0 ? '_' : (names.get(own[0].low) ?? String(own[0].low));
    labels.set(shape, text.includes(',') ? `"${text}"` : text);
  }
  return (branch: Shape) => labels.get(branch) as string;
});

/** The labels that choose the branches which a job's value took: those of its last switch, and of any within that. */
export function labelsTaken(shape: Shape, value: unknown): string[] {
  if (shape.kind === 'choice' && value instanceof Chosen) {
    return [labelOf(shape)(value.shape), ...labelsTaken(value.shape, value.value)];
  }
  if (!isRow(shape) || value === undefined) return [];
  for (let at = shape.members.length - 1; at >= 0; at--) {
    const { name, shape: part } = shape.members[at];
    const labels = part.kind === 'choice' || isRow(part) ? labelsTaken(part, getField(value as object, name)) : [];
    if (labels.length > 0) return labels;
  }
  return [];
}

function refuse(reason: string): never {
  throw new BytelaneError('BAD_OPTION', `branch ${reason}`);
}

/** The outermost switch with that label, preferably within the field that the last label chose. */
function routesTo(shape: Shape, label: string, within: Route): Route[] {
  const all = choicesIn(shape, []);
  if (all.length === 0)
    refuse(
      `names ${quote(label)}, but the item has no ${within.length > 0 ? 'further ' : ''}switch outside its arrays; leave it out`,
    );
  const hits = all.flatMap(({ route, choice }) => {
    const branch = branchLabelled(choice, label);
    return branch
      ? [{ route: [...route, branch], choice, depth: route.filter((step) => typeof step !== 'string').length }]
      : [];
  });
  if (hits.length === 0) {
    const labels = [...new Set(all.flatMap(({ choice }) => labelsOf(choice)))];
    refuse(
      `names ${quote(label)}, which no switch has${didYouMean(label, labels) || `; there are ${labels.slice(0, 12).join(', ')}`}`,
    );
  }
  const inner = hits.filter(({ route }) => within.every((name, at) => route[at] === name));
  const [first, ...others] = (inner.length > 0 ? inner : hits).sort((left, right) => left.depth - right.depth);
  const peers = others.filter(({ depth }) => depth === first.depth);
  if (first.depth > 0 && peers.length > 0) {
    refuse(
      `names ${quote(label)}, which several inner switches have; give the outer label first, as in outer,${label}`,
    );
  }
  // Switches by one selector go together.
  return [first, ...peers.filter(({ choice }) => choice.selector.text === first.choice.selector.text)].map(
    ({ route }) => route,
  );
}

function narrowed(shape: Shape, [step, ...rest]: Route, taken: Map<Node, Node>): Omit<Narrowing, 'taken'> {
  if (step === undefined) return { shape, apply: (value) => value };
  if (typeof step !== 'string') {
    const inner = narrowed(step, rest, taken);
    taken.set(unwrapped(shape.node), step.node);
    return {
      shape: inner.shape,
      apply: (value) => ((value as Chosen).shape === step ? inner.apply((value as Chosen).value) : undefined),
    };
  }
  const { members } = shape as Extract<Shape, { kind: 'record' }>;
  const member = members.find(({ name }) => name === step) as (typeof members)[number];
  const inner = narrowed(member.shape, rest, taken);
  const replaced = { ...member, shape: inner.shape, isOptional: false };
  return {
    shape: { ...shape, members: members.map((each) => (each === member ? replaced : each)) } as Shape,
    apply(row) {
      const part = Object.hasOwn(row as object, step) ? inner.apply((row as Record<string, unknown>)[step]) : undefined;
      if (part === undefined) return undefined;
      // A feed's subscribers share their rows.
      const copy = { ...(row as object) };
      setField(copy, step, part);
      return copy;
    },
  };
}

/** `labels` has one for each switch on the way in, with commas between. Throws BAD_OPTION. */
export function narrowTo(item: Shape, labels: string): Narrowing {
  const taken = new Map<Node, Node>();
  const steps: Narrowing['apply'][] = [];
  let [shape, within] = [item, [] as Route];
  for (const label of labels.match(/\s*"[^"]*"\s*|[^,]+/g) ?? ['']) {
    const routes = routesTo(shape, label.trim(), within);
    within = routes[0].filter((step) => typeof step === 'string');
    for (const route of routes) {
      const next = narrowed(shape, route, taken);
      shape = next.shape;
      steps.push(next.apply);
    }
  }
  return {
    shape,
    taken,
    apply: (value) => steps.reduce((part, apply) => (part === undefined ? part : apply(part)), value),
  };
}
