import { Cursor } from '../cursor.js';
import { type Declared, Origin } from '../declared.js';
import type { Meter } from '../meter.js';
import type { Preprocessed } from '../preprocess/index.js';
import type { Packing } from '../preprocess/packing.js';
import type { Refusal } from '../refusal.js';
import type { Target } from '../target.js';
import type { Token } from '../tokens.js';
import { sized, type Type } from '../types.js';
import { type Meaning, Scope, scopeOf } from './scope.js';

/** Is thrown where a text that is being read as C holds something that only C++ has. */
export class SeemsCpp {}

/** A name, with any `::` in it. */
export interface Reference {
  readonly token: Token;
  readonly spelled: string;
  readonly meaning: Meaning | undefined;
}

/** The state of one pass over the declarations of C or C++. */
export class Context {
  readonly cursor: Cursor;
  readonly packing: Packing;
  readonly target: Target;
  readonly meter: Meter;
  readonly isCpp: boolean;
  /** The names that headers take for granted. */
  readonly known: Scope;
  readonly global = new Scope();
  readonly declared: Declared[] = [];
  scope: Scope = this.global;
  /** The outermost declaration that is being read. */
  origin = new Origin(0);
  /** How many structs are open. */
  level = 0;
  /** Set while an undefined macro, such as `PACK_PUSH(1)`, may have changed the packing. */
  packingDoubt: Refusal | undefined;

  constructor({ tokens, packing }: Preprocessed, target: Target, meter: Meter, known: Scope, isCpp: boolean) {
    this.cursor = new Cursor(tokens);
    this.packing = packing;
    this.target = target;
    this.meter = meter;
    this.known = known;
    this.isCpp = isCpp;
  }

  needsCpp(): void {
    if (!this.isCpp) throw new SeemsCpp();
  }

  /** What a name means here, without noting its use. */
  meaningOf(token: Token): Meaning | undefined {
    return this.scope.find(token, this.meter) ?? this.known.own(token, this.meter);
  }

  /** Notes that the present declaration depends on this name. */
  use<Used extends Meaning | undefined>(token: Token, meaning: Used): Used {
    this.origin.names.add(token.text);
    if (meaning) this.origin.uses.add(meaning);
    return meaning;
  }

  readReference(expected: string): Reference {
    const { cursor, meter } = this;
    const start = cursor.accept('::') ? this.global : this.scope;
    const token = cursor.name(expected);
    let spelled = token.text;
    let meaning = this.use(token, start.find(token, meter)) ?? this.known.own(token, meter);
    while (cursor.sees('::') && cursor.peek(1).kind === 'name') {
      this.needsCpp();
      cursor.next();
      const name = cursor.next();
      const fallback = spelled === 'std' ? this.known.own(name, meter) : undefined;
      meaning = this.use(name, scopeOf(meaning)?.own(name, meter)) ?? fallback;
      spelled += `::${name.text}`;
    }
    return { token, spelled, meaning };
  }

  within<Result>(scope: Scope, read: () => Result): Result {
    const outer = this.scope;
    this.scope = scope;
    try {
      return read();
    } finally {
      this.scope = outer;
    }
  }

  /** Lets the option `type` name it. */
  offer(token: Token, type: Type, { keyword, isListed = false }: Partial<Declared> = {}, bare = token.text): void {
    const name = this.scope.prefix + bare;
    this.meter.spend(name.length >> 4, token);
    this.declared.push({ name, token, origin: this.origin, keyword, isListed, resolve: () => sized(type, token) });
  }

  alias(token: Token, type: Type, isListed = false): void {
    this.scope.names.set(token.text, { form: 'alias', type, origin: this.origin });
    this.offer(token, type, { isListed });
  }
}
