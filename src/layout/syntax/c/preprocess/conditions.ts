import { Cursor } from '../cursor.js';
import { converted, Evaluator, type Integer } from '../expression.js';
import { type Meter, weightOf } from '../meter.js';
import { attempt, insist, Refusal } from '../refusal.js';
import { spell, type Token } from '../tokens.js';

/** Values for macros that nothing defines. One that the condition calls has `(...)` after its name. */
export type Supposition = ReadonlyMap<string, bigint>;

/** What a condition needs from the preprocessor. */
export interface ConditionScope {
  readonly meter: Meter;
  /** Undefined where nothing says. */
  isDefined(name: string): boolean | undefined;
  hasInclude(spelled: string, token: Token): boolean;
}

export interface Verdict {
  readonly holds: boolean;
  /** Under each of these, it would be the opposite. */
  readonly reversals: readonly Supposition[];
}

const WIDEST = { int: 8, long: 8, isCharSigned: true } as const;
const MAX_COMBINATIONS = 256;

/** One evaluation of an `#if` whose macros are already expanded. */
class Condition extends Evaluator {
  /** The macros that nothing defines, and whether the value of each is used. */
  readonly unknown = new Map<string, boolean>();
  /** Whether one of them was reached, rather than passed over by `&&` or `||`. */
  isOpen = false;
  readonly operands = new Set<bigint>();
  readonly #scope: ConditionScope;
  readonly #supposed: Supposition;

  constructor(cursor: Cursor, scope: ConditionScope, supposed: Supposition) {
    super(cursor, WIDEST);
    this.#scope = scope;
    this.#supposed = supposed;
  }

  holds(): boolean | Refusal {
    const { cursor } = this;
    cursor.index = 0;
    this.#scope.meter.spend(8 * weightOf(cursor.tokens), cursor.peek());
    return attempt(() => {
      const { value } = this.expression();
      return cursor.done ? value !== 0n : cursor.refuse('the end of the condition');
    });
  }

  protected override observe(left: Integer, right: Integer): void {
    this.operands.add(left.value).add(right.value);
  }

  protected ownOperand(): Integer | undefined {
    const { cursor } = this;
    if (cursor.peek().kind !== 'name') return undefined;
    const token = cursor.next();
    const name = token.text;
    if (name === 'defined') return this.#defined();
    if (name === 'true' || name === 'false') return this.truth(name === 'true');
    const start = cursor.index;
    const isCalled = cursor.sees('(');
    if (isCalled) cursor.skip();
    if (name.startsWith('__has_include')) {
      return this.truth(this.#scope.hasInclude(spell(cursor.tokens.slice(start + 1, cursor.index - 1)), token));
    }
    if (this.#scope.isDefined(name) !== undefined) return this.truth(false);
    return converted(this.#suppose(isCalled ? `${name}(...)` : name, true) ?? 0n, this.int);
  }

  #defined(): Integer {
    const { cursor } = this;
    const opener = cursor.accept('(');
    const name = cursor.name("a macro's name").text;
    if (opener) cursor.expect(')', "after the macro's name");
    return this.truth(this.#scope.isDefined(name) ?? this.#suppose(name, false) !== undefined);
  }

  #suppose(name: string, isValueUsed: boolean): bigint | undefined {
    this.unknown.set(name, isValueUsed || this.unknown.get(name) === true);
    this.isOpen ||= this.isNeeded;
    return this.#supposed.get(name);
  }
}

/** Suppositions about several macros: that all are defined, and then each mix in turn. */
function* combinations(choices: readonly (readonly [string, readonly bigint[]])[]): Generator<Supposition> {
  const longest = choices.reduce((most, [, values]) => Math.max(most, values.length), 0);
  for (let at = 0; at < longest; at++) yield new Map(choices.map(([name, values]) => [name, values[at] ?? 1n]));
  const count = choices.reduce((product, [, values]) => product * (values.length + 1), 1);
  for (let mix = 1; mix < Math.min(count, MAX_COMBINATIONS); mix++) {
    const supposed = new Map<string, bigint>();
    let rest = mix;
    for (const [name, values] of choices) {
      const digit = rest % (values.length + 1);
      if (digit > 0) supposed.set(name, values[digit - 1]);
      rest = Math.floor(rest / (values.length + 1));
    }
    yield supposed;
  }
}

/** Works out a condition with unknown macros undefined, and searches for values of theirs that would reverse it. */
function search(directive: Token, expanded: readonly Token[], scope: ConditionScope): Verdict {
  const cursor = Cursor.over(expanded, directive);
  const plain = new Condition(cursor, scope, new Map());
  const outcome = plain.holds();
  if (!plain.isOpen) return { holds: insist(outcome), reversals: [] };
  const holds = outcome instanceof Refusal ? false : outcome;
  const reverses = (supposed: Supposition): boolean => new Condition(cursor, scope, supposed).holds() === !holds;
  // A comparison turns at or beside one of its operands.
  const nearby = [...plain.operands].flatMap((value) => [value, value + 1n, value - 1n]);
  const values = [...new Set([1n, ...nearby, 0x7fff_ffffn])];
  const choices = [...plain.unknown].map(([name, isValueUsed]) => [name, isValueUsed ? values : [1n]] as const);
  const reversals = choices.flatMap(([name, each]) => {
    const value = each.find((candidate) => reverses(new Map([[name, candidate]])));
    return value === undefined ? [] : [new Map([[name, value]])];
  });
  if (reversals.length > 0) return { holds, reversals };
  for (const supposed of combinations(choices)) if (reverses(supposed)) return { holds, reversals: [supposed] };
  return { holds: insist(outcome), reversals: [] };
}

const verdicts = new WeakMap<Token, { readonly key: string; readonly verdict: Verdict }>();

/** Most conditions stand the same in each reading of a header, so the last verdict on each is kept. */
export function decide(directive: Token, expanded: readonly Token[], scope: ConditionScope): Verdict {
  const key = expanded.map(({ kind, text }) => (kind === 'name' ? `${text} ${scope.isDefined(text)}` : text)).join(' ');
  const known = verdicts.get(directive);
  const verdict = known?.key === key ? known.verdict : search(directive, expanded, scope);
  verdicts.set(directive, { key, verdict });
  return verdict;
}
