import type { Node } from '../tree.js';
import type { HeaderFile, Includes, Inclusion } from './c/options.js';
import { fieldsIn } from './limits.js';

const MAX_LAYOUTS = 64;
/** Of the layouts and the files that they include. A field counts as many, for its share of the compiled layout. */
const MAX_CHARACTERS = 16 * 1024 * 1024;
const CHARACTERS_A_FIELD = 512;

interface Parsed {
  readonly node: Node;
  /** What each `#include` led to. The node is out of date once one leads elsewhere. */
  readonly lookups: readonly (readonly [Inclusion, HeaderFile | undefined])[];
  readonly characters: number;
}

const cache = new Map<string, Parsed>();
let held = 0;

function isCurrent({ lookups }: Parsed, includes: Includes | undefined): boolean {
  return lookups.every(([inclusion, before]) => {
    const now = includes?.(inclusion);
    return now?.path === before?.path && now?.text === before?.text;
  });
}

function parseAnew(key: string, includes: Includes | undefined, parse: (includes: Includes) => Node): Parsed {
  const lookups = new Map<string, [Inclusion, HeaderFile | undefined]>();
  const node = parse((inclusion) => {
    const asked = JSON.stringify(inclusion);
    const lookup = lookups.get(asked) ?? [inclusion, includes?.(inclusion)];
    lookups.set(asked, lookup);
    return lookup[1];
  });
  const lengths = new Map([...lookups.values()].map(([, file]) => [file?.path, file?.text.length ?? 0]));
  const characters = [...lengths.values()].reduce((sum, length) => sum + length, key.length);
  return { node, lookups: [...lookups.values()], characters: characters + CHARACTERS_A_FIELD * fieldsIn(node) };
}

function forget(key: string): void {
  held -= cache.get(key)?.characters ?? 0;
  cache.delete(key);
}

/** The node that `parse` gave for this key before, or gives now. */
export function cached(key: string, includes: Includes | undefined, parse: (includes: Includes) => Node): Node {
  const known = cache.get(key);
  const parsed = known && isCurrent(known, includes) ? known : parseAnew(key, includes, parse);
  // A Map keeps the order of insertion, so its first key is the one least recently used.
  forget(key);
  cache.set(key, parsed);
  held += parsed.characters;
  while (cache.size > MAX_LAYOUTS || held > MAX_CHARACTERS) forget(cache.keys().next().value as string);
  return parsed.node;
}
