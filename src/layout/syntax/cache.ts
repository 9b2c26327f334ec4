import type { Node } from '../tree.js';
import type { HeaderFile, Includes, Inclusion } from './c/options.js';
import { fieldsIn } from './limits.js';

const MAX_LAYOUTS = 64;
/** Of the layouts and the files that they include. A field counts as many, for its share of the compiled layout. */
const MAX_CHARACTERS = 16 * 1024 * 1024;
const CHARACTERS_A_FIELD = 512;

const MAX_VARIANTS = 4;

interface Parsed {
  /** Stands for the options. */
  readonly variant: string;
  readonly node: Node;
  /** What each `#include` led to. The node is out of date once one leads elsewhere. */
  readonly lookups: readonly (readonly [Inclusion, HeaderFile | undefined])[];
  readonly characters: number;
}

/** By the text alone, since a string keeps its hash, and a key made from it would have to be hashed at each call. */
const cache = new Map<string, Parsed[]>();
let held = 0;
let newest: Parsed | undefined;

type Parse = (includes: Includes) => Node;

function isCurrent({ lookups }: Parsed, includes: Includes | undefined): boolean {
  return lookups.every(([inclusion, before]) => {
    const now = includes?.(inclusion);
    return now?.path === before?.path && now?.text === before?.text;
  });
}

function parseAnew(text: string, variant: string, includes: Includes | undefined, parse: Parse): Parsed {
  const lookups = new Map<string, [Inclusion, HeaderFile | undefined]>();
  const node = parse((inclusion) => {
    const asked = JSON.stringify(inclusion);
    const lookup = lookups.get(asked) ?? [inclusion, includes?.(inclusion)];
    lookups.set(asked, lookup);
    return lookup[1];
  });
  const lengths = new Map([...lookups.values()].map(([, file]) => [file?.path, file?.text.length ?? 0]));
  const characters = [...lengths.values()].reduce((sum, length) => sum + length, text.length + variant.length);
  return {
    variant,
    node,
    lookups: [...lookups.values()],
    characters: characters + CHARACTERS_A_FIELD * fieldsIn(node),
  };
}

function forget(text: string): void {
  for (const { characters } of cache.get(text) ?? []) held -= characters;
  cache.delete(text);
}

/** The node that `parse` gave for this text and variant before, or gives now. */
export function cached(text: string, variant: string, includes: Includes | undefined, parse: Parse): Node {
  const before = cache.get(text) ?? [];
  const known = before.find((each) => each.variant === variant);
  const parsed = known && isCurrent(known, includes) ? known : parseAnew(text, variant, includes, parse);
  if (parsed === newest) return parsed.node;
  newest = parsed;
  const kept = [parsed, ...before.filter((each) => each !== known)].slice(0, MAX_VARIANTS);
  // A Map keeps the order of insertion, so its first key is the one least recently used.
  forget(text);
  cache.set(text, kept);
  for (const { characters } of kept) held += characters;
  while (cache.size > MAX_LAYOUTS || held > MAX_CHARACTERS) forget(cache.keys().next().value as string);
  if (cache.size === 0) newest = undefined;
  return parsed.node;
}
