import type { Key } from '../../layout/index.js';
import { type ChoiceShape, isBool, type Member, type RecordShape, type Shape } from '../../layout/index.js';

// Which records are unions that a selector narrows. The compiler follows the same rule: see infer/switches.ts.

/** One member of such a union. */
export interface Case {
  /** The values of the selector; none for all that no other case has. */
  readonly keys: Key[];
  /** For each switch, the branches that it may take. */
  readonly taken: readonly (readonly Shape[])[];
}

export interface Cases {
  readonly selector: Member;
  readonly switches: readonly Member[];
  readonly cases: readonly Case[];
  /** Every key that is a label. */
  readonly keys: readonly Key[];
}

type Branch = ChoiceShape['branches'][number];

function selectorName({ shape }: Member): string | undefined {
  if (shape.kind !== 'choice') return undefined;
  const { expression } = shape.selector;
  return expression.op === 'reference' && expression.use === 'key' ? expression.text : undefined;
}

function canSelect({ shape, isOptional }: Member): boolean {
  if (isOptional || shape.kind !== 'number') return !isOptional && shape.kind === 'text';
  if (isBool(shape) || shape.node.kind === 'computed') return true;
  return !shape.time && shape.range !== undefined && shape.range.max <= Number.MAX_SAFE_INTEGER;
}

function exactKeys({ labels }: Branch): Key[] {
  return labels.filter(({ low, high }) => low === high).map(({ low }) => low);
}

/** Gives the branches that a key may take: its own, or else those of `_` and of ranges. */
function takerOf({ branches }: ChoiceShape): (key: Key | undefined) => readonly Shape[] {
  const own = new Map(branches.map((branch) => [branch, [branch.shape]]));
  const exact = new Map(branches.flatMap((branch) => exactKeys(branch).map((key) => [key, own.get(branch)])));
  const isOpen = (branch: Branch): boolean => exactKeys(branch).length < Math.max(1, branch.labels.length);
  const open = branches.filter(isOpen).map(({ shape }) => shape);
  return (key) => (key === undefined ? undefined : exact.get(key)) ?? open;
}

export function casesOf({ members }: RecordShape): Cases | undefined {
  const earlier = new Map<string | undefined, Member>();
  let selector: Member | undefined;
  for (const member of members) {
    selector ??= earlier.get(selectorName(member));
    if (canSelect(member)) earlier.set(member.name, member);
  }
  if (!selector) return undefined;
  const switches = members.filter((member) => selectorName(member) === selector.name);
  const choices = switches.map(({ shape }) => shape as ChoiceShape);
  const keys = [...new Set(choices.flatMap(({ branches }) => branches.flatMap(exactKeys)))];
  const takers = choices.map(takerOf);
  const cases: Case[] = [];
  for (const key of [...keys, undefined]) {
    const taken = takers.map((take) => take(key));
    if (taken.some((shapes, index) => shapes.length === 0 && !switches[index].isOptional)) continue;
    const last = cases.at(-1);
    if (key !== undefined && last?.taken.every((shapes, index) => shapes === taken[index])) last.keys.push(key);
    else cases.push({ keys: key === undefined ? [] : [key], taken });
  }
  return { selector, switches, cases, keys };
}
