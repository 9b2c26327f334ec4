import { BytelaneError, quote } from '../../../errors.js';
import { listTypes } from '../../choice.js';
import type { Needs } from './preprocess/trace.js';
import type { Token } from './tokens.js';
import type { Sized } from './types.js';

/** One declaration among the preprocessed tokens, and what it refers to. */
export class Origin {
  readonly start: number;
  /** The index after its last token. */
  end: number;
  readonly names = new Set<string>();
  readonly uses = new Set<{ readonly origin?: Origin }>();

  constructor(start: number, end: number = start) {
    this.start = start;
    this.end = end;
  }
}

/** A type that the option `type` can name. */
export interface Declared {
  /** With its namespaces and enclosing types, as in `wire::header`. */
  readonly name: string;
  readonly token: Token;
  readonly origin: Origin;
  /** `struct`, `union`, `class` or `enum`, where the name is a tag. */
  readonly keyword?: string;
  /** Each struct, union and class is listed once, under its typedef's name if it has one. */
  isListed: boolean;
  /** Throws the Refusal of a type that cannot be placed. */
  resolve(): Sized;
}

/** All that the declarations behind a type hold. */
export function needsOf({ origin, token }: Declared): Needs {
  const origins = new Set([origin]);
  const names = new Set([token.text]);
  for (const each of origins) {
    for (const name of each.names) names.add(name);
    for (const used of each.uses) if (used.origin) origins.add(used.origin);
  }
  return { ranges: [...origins].map(({ start, end }) => [start, end] as const), names };
}

/** The type that `wanted` names: as `header`, `struct header`, `wire::header` or `Wire.Header`. */
export function findDeclared(declared: readonly Declared[], wanted: string): Declared | undefined {
  const [, keyword, written] = /^(?:(struct|union|class|enum)\s+)?(?:::)?(.*)$/s.exec(wanted.trim()) as RegExpExecArray;
  const plain = (name: string): string => name.replaceAll('.', '::');
  const path = plain(written);
  const eligible = declared.filter((each) => !keyword || each.keyword === keyword);
  const exact = eligible.filter(({ name }) => plain(name) === path);
  const found = exact.length > 0 ? exact : eligible.filter(({ name }) => plain(name).endsWith(`::${path}`));
  const names = [...new Set(found.map(({ name }) => name))];
  if (names.length > 1)
    throw new BytelaneError('BAD_OPTION', `type ${quote(wanted)} may mean ${listTypes(names)}; name one`);
  // In C a tag and a typedef may share a name, and then the bare name is the typedef's.
  return found.findLast((each) => !each.keyword) ?? found.at(-1);
}
