import type { Meter } from '../meter.js';
import type { Token } from '../tokens.js';
import type { Supposition } from './conditions.js';

/** A condition that would turn out otherwise if some macros were defined. */
export interface Doubt {
  readonly directive: Token;
  readonly supposed: Supposition;
}

/** One `#if` with its branches, up to its `#endif`. */
export interface Group {
  readonly opener: Token;
  /** The names that its conditions use, directly or through macros. */
  readonly tested: string[];
  readonly doubts: Doubt[];
  /** Its place among the output's tokens, and among the trace's effects. */
  readonly start: number;
  readonly firstEffect: number;
  end: number;
  lastEffect: number;
}

/** What the item's type is made of. */
export interface Needs {
  /** Ranges of the output's tokens, both ends included. */
  readonly ranges: readonly (readonly [number, number])[];
  /** The types and constants that were looked up there. */
  readonly names: ReadonlySet<string>;
}

/** What a branch does, or would do if it were taken. `packing` stands for all that can change any later struct. */
type Effect =
  | { readonly kind: 'macro' | 'declaration'; readonly name: string }
  | { readonly kind: 'packing' | 'code'; readonly name?: undefined };

/** For a test of positions from 0 to `length`, how many pass before each. */
function runningCounts(length: number, passes: (index: number) => boolean): Int32Array {
  const counts = new Int32Array(length + 1);
  for (let index = 0; index < length; index++) counts[index + 1] = counts[index] + Number(passes(index));
  return counts;
}

/**
 * Remembers what each conditional group touches. That tells which doubts might concern the item, so that the header
 * has to be read again only for those.
 */
export class Trace {
  readonly groups: Group[] = [];
  readonly effects: Effect[] = [];
  /** The macros that were expanded at each place in the output. */
  readonly #expansions = new Map<number, Set<string>>();

  noteExpansion(name: string, place: number): void {
    this.#expansions.set(place, (this.#expansions.get(place) ?? new Set<string>()).add(name));
  }

  /** The innermost group with a skipped branch that seems to declare this name. */
  groupHiding(name: string): Group | undefined {
    const at = this.effects.findIndex((effect) => effect.kind === 'declaration' && effect.name === name);
    return this.groups.findLast(({ firstEffect, lastEffect }) => firstEffect <= at && at < lastEffect);
  }

  doubtsAbout({ ranges, names }: Needs, output: readonly Token[], meter: Meter): Doubt[] {
    const { effects, groups } = this;
    if (groups.every(({ doubts }) => doubts.length === 0)) return [];
    const words = new Set(names);
    const isNeeded = new Uint8Array(output.length);
    for (const [start, end] of ranges) {
      meter.spend(end - start, output[start]);
      for (let at = start; at <= end; at++) {
        isNeeded[at] = 1;
        if (at < end) words.add(output[at].text);
        for (const name of this.#expansions.get(at) ?? []) words.add(name);
      }
    }
    const needed = runningCounts(output.length, (at) => isNeeded[at] === 1);
    const code = runningCounts(effects.length, (at) => effects[at].kind === 'code');
    const involved = new Set<Group>();
    // A group also matters where it defines a macro that the condition of an involved group tests.
    for (let before = -1; before < words.size; ) {
      before = words.size;
      meter.spend(1 + ((effects.length + groups.length) >> 2), output[0]);
      const felt = runningCounts(effects.length, (at) => {
        const { kind, name } = effects[at];
        return name === undefined ? kind === 'packing' : (kind === 'macro' ? words : names).has(name);
      });
      for (const group of groups) {
        const { start, end, firstEffect, lastEffect } = group;
        const hasCode = end > start || code[lastEffect] > code[firstEffect];
        const isInvolved = (hasCode && needed[end + 1] > needed[start]) || felt[lastEffect] > felt[firstEffect];
        if (!isInvolved || involved.has(group)) continue;
        involved.add(group);
        for (const name of group.tested) words.add(name);
      }
    }
    return groups.flatMap((group) => (involved.has(group) ? group.doubts : []));
  }
}
