import type { Origin } from '../declared.js';
import type { Integer } from '../expression.js';
import type { Meter } from '../meter.js';
import type { Refusal } from '../refusal.js';
import type { SourceFile, Token } from '../tokens.js';
import type { Deferred, Type } from '../types.js';

/** A struct, union, class or enum. It is the same object before and after its definition. */
export interface Tag extends Deferred {
  readonly keyword: string;
  origin?: Origin;
  /** What is declared inside it. */
  scope?: Scope;
  definedIn?: SourceFile;
  /** It was defined among a struct's members without being one, as only C++ does. */
  isNested?: boolean;
}

interface Alias {
  readonly form: 'alias';
  readonly type: Type;
  readonly origin?: Origin;
}

interface Constant {
  readonly form: 'constant';
  readonly value: Integer | Refusal;
  readonly origin?: Origin;
  readonly file?: SourceFile;
}

interface Namespace {
  readonly form: 'namespace';
  readonly scope: Scope;
  readonly origin?: undefined;
}

/** What a name stands for. */
export type Meaning = Tag | Alias | Constant | Namespace;

export function typeOf(meaning: Meaning | undefined): Type | undefined {
  return meaning?.form === 'alias' ? meaning.type : meaning?.form === 'deferred' ? meaning : undefined;
}

/** Where `::` leads from there. */
export function scopeOf(meaning: Meaning | Type | undefined): Scope | undefined {
  if (meaning?.form === 'alias') return scopeOf(meaning.type);
  return meaning && 'scope' in meaning ? meaning.scope : undefined;
}

export class Scope {
  readonly parent: Scope | undefined;
  /** Stands before the names of its types, as in `wire::`. */
  readonly prefix: string;
  readonly names = new Map<string, Meaning>();
  readonly tags = new Map<string, Tag>();
  /** Its base classes, or the namespaces that it uses. */
  readonly imports: Scope[] = [];

  constructor(parent?: Scope, name?: string) {
    this.parent = parent;
    this.prefix = (parent?.prefix ?? '') + (name ? `${name}::` : '');
  }

  /** Searches here and in the imports. As in C++, a tag will do without its keyword. */
  own(token: Token, meter: Meter, onlyTags = false): Meaning | undefined {
    const here = ({ names, tags }: Scope): Meaning | undefined =>
      (onlyTags ? undefined : names.get(token.text)) ?? tags.get(token.text);
    if (this.imports.length === 0) return here(this);
    const scopes = new Set<Scope>([this]);
    for (const scope of scopes) {
      meter.spend(1 + scope.imports.length, token);
      const meaning = here(scope);
      if (meaning) return meaning;
      for (const imported of scope.imports) scopes.add(imported);
    }
    return undefined;
  }

  /** Searches the enclosing scopes too. */
  find(token: Token, meter: Meter, onlyTags = false): Meaning | undefined {
    meter.spend(1, token);
    return this.own(token, meter, onlyTags) ?? this.parent?.find(token, meter, onlyTags);
  }
}
