import { type Meter, tooLarge, weightOf } from '../meter.js';
import { refuse } from '../refusal.js';
import { Scanner, spell, type Token, tokenAt } from '../tokens.js';

export interface Macro {
  readonly name: string;
  /** The position of each by its name; none for a macro without parentheses. */
  readonly parameters: ReadonlyMap<string, number> | undefined;
  /** Its last parameter takes all further arguments. */
  readonly isVariadic: boolean;
  readonly body: readonly Token[];
}

/** The words after `#define`. */
export function readMacro(directive: Token, words: readonly Token[]): Macro {
  const [first, opener] = words;
  if (first?.kind !== 'name') refuse(directive, '#define needs a name, as in #define LENGTH 16');
  const name = first.text;
  if (opener?.text !== '(' || opener.gap !== 'none') {
    return { name, parameters: undefined, isVariadic: false, body: words.slice(1) };
  }
  const end = words.findIndex(({ text }) => text === ')');
  if (end < 0) refuse(opener, 'this "(" is never closed; add ")"');
  const names = words.slice(2, end).flatMap(({ kind, text }) => (kind === 'name' ? [text] : []));
  const isVariadic = words[end - 1].text === '...';
  if (isVariadic && words[end - 2].kind !== 'name') names.push('__VA_ARGS__');
  const parameters = new Map(names.map((each, at) => [each, at]));
  if (parameters.size < names.length) refuse(opener, `${name} has two parameters of one name; rename one`);
  return { name, parameters, isVariadic, body: words.slice(end + 1) };
}

/** What an expansion needs from the preprocessor. */
export interface MacroScope {
  readonly meter: Meter;
  /** The macros that are being expanded, and so stand for themselves. */
  readonly active: Set<Macro>;
  /** Names that were met while their macro was active. They never expand. */
  readonly frozen: Set<Token>;
  find(name: string, inCondition: boolean): Macro | undefined;
}

type Argument = readonly Token[];

const MAX_ARGUMENT_DEPTH = 128;

/** The index of the `)` that closes the `(` at `start`, or the end. */
function closerOf(tokens: readonly Token[], start: number): number {
  let at = start + 1;
  for (let depth = 1; at < tokens.length; at++) {
    depth += Number(tokens[at].text === '(') - Number(tokens[at].text === ')');
    if (depth === 0) break;
  }
  return at;
}

/** Replaces the macros in a stream of tokens. What a macro gives stands at the place of its use. */
export class Expander {
  readonly #scope: MacroScope;
  readonly #source: () => Token | undefined;
  readonly #inCondition: boolean;
  readonly #depth: number;
  /** What is to be read before the source, last first. A macro marks the end of its own expansion. */
  readonly #pending: (Token | Macro)[] = [];
  #followsDefined = false;

  constructor(scope: MacroScope, source: () => Token | undefined, inCondition = false, depth = 0) {
    this.#scope = scope;
    this.#source = source;
    this.#inCondition = inCondition;
    this.#depth = depth;
  }

  static all(scope: MacroScope, tokens: readonly Token[], inCondition = false, depth = 0): Token[] {
    let at = 0;
    const expander = new Expander(scope, () => tokens[at++], inCondition, depth);
    const expanded: Token[] = [];
    for (let token = expander.next(); token; token = expander.next()) expanded.push(token);
    return expanded;
  }

  next(): Token | undefined {
    const scope = this.#scope;
    for (;;) {
      const token = this.#unexpanded();
      if (token?.kind !== 'name') return token;
      const isTested = this.#followsDefined;
      this.#followsDefined = this.#inCondition && token.text === 'defined';
      const macro = isTested ? undefined : scope.find(token.text, this.#inCondition);
      if (!macro || scope.frozen.has(token)) return token;
      if (scope.active.has(macro)) {
        const frozen = { ...token };
        scope.frozen.add(frozen);
        return frozen;
      }
      const given = macro.parameters ? this.#arguments(macro, token) : [];
      if (!given) return token;
      const tokens = this.#substitute(macro, macro.body, given, token);
      scope.active.add(macro);
      this.#pending.push(macro);
      for (let at = tokens.length - 1; at >= 0; at--) this.#pending.push(tokens[at]);
    }
  }

  #unexpanded(): Token | undefined {
    for (let next = this.#pending.pop(); next; next = this.#pending.pop()) {
      if ('kind' in next) return next;
      this.#scope.active.delete(next);
    }
    return this.#source();
  }

  /** None where no `(` follows: the name is then an ordinary one. */
  #arguments({ name, parameters, isVariadic }: Macro, use: Token): Argument[] | undefined {
    const opener = this.#unexpanded();
    if (opener?.text !== '(') {
      if (opener) this.#pending.push(opener);
      return undefined;
    }
    const wanted = parameters?.size ?? 0;
    const given: Token[][] = [[]];
    for (let depth = 1; ; ) {
      const token = this.#unexpanded() ?? refuse(use, `the arguments of ${name} never end; add ")"`);
      this.#scope.meter.expand(1, use);
      depth += Number(token.text === '(') - Number(token.text === ')');
      if (depth === 0) break;
      if (depth === 1 && token.text === ',' && !(isVariadic && given.length === wanted)) given.push([]);
      else given[given.length - 1].push(token);
    }
    if (isVariadic && given.length === wanted - 1) given.push([]);
    if (given.length === wanted || (wanted === 0 && given.length === 1 && given[0].length === 0)) return given;
    return refuse(use, `${name} takes ${wanted} arguments, but has ${given.length} here; check its commas`);
  }

  #substitute(macro: Macro, body: readonly Token[], given: readonly Argument[], use: Token): Token[] {
    const { meter } = this.#scope;
    const expanded: Argument[] = [];
    const indexAt = (at: number): number => macro.parameters?.get(body[at]?.text) ?? -1;
    const result: Token[] = [];
    let previous: Argument = [];
    meter.expand(1 + weightOf(body), use);
    for (let at = 0; at < body.length; at++) {
      const isPasted = body[at].text === '##' && at > 0 && at < body.length - 1;
      if (isPasted) at++;
      const { kind, text, gap } = body[at];
      const index = indexAt(at);
      let piece: Argument;
      if (text === '#' && indexAt(at + 1) >= 0) piece = [this.#quote(given[indexAt(++at)], use)];
      else if (text === '__VA_OPT__' && macro.isVariadic && body === macro.body) {
        const inner = body.slice(at + 2, closerOf(body, at + 1));
        piece = given[given.length - 1].length > 0 ? this.#substitute(macro, inner, given, use) : [];
        at += inner.length + 2;
      } else if (index < 0) piece = [tokenAt(use, kind, text, at === 0 ? use.gap : gap)];
      else {
        const isRaw = isPasted || body[at + 1]?.text === '##';
        if (!isRaw) expanded[index] ??= this.#expandArgument(given[index], use);
        piece = isRaw ? given[index] : expanded[index];
        meter.expand(weightOf(piece), use);
      }
      const left = isPasted && previous.length > 0 ? result[result.length - 1] : undefined;
      // GNU's `, ## __VA_ARGS__` drops its comma where there is nothing to follow it.
      if (left?.text === ',' && macro.isVariadic && index === given.length - 1) {
        if (piece.length === 0) result.pop();
      } else if (left) piece = [...this.#paste(result.pop() as Token, piece[0], use), ...piece.slice(1)];
      for (const token of piece) result.push(token);
      previous = piece;
    }
    return result;
  }

  #expandArgument(argument: Argument, use: Token): Argument {
    if (this.#depth >= MAX_ARGUMENT_DEPTH) {
      tooLarge(
        use,
        `macros may nest ${MAX_ARGUMENT_DEPTH} deep in each other's arguments; write out what this one gives`,
      );
    }
    return Expander.all(this.#scope, argument, this.#inCondition, this.#depth + 1);
  }

  // A token that is made counts by its length, since that can double as the number of tokens can.

  #quote(argument: Argument, use: Token): Token {
    for (const { text } of argument) this.#scope.meter.expand(text.length, use);
    return tokenAt(use, 'quoted', `"${spell(argument).replace(/["\\]/g, '\\$&')}"`, 'space');
  }

  #paste(left: Token, right: Token | undefined, use: Token): Token[] {
    if (!right) return [left];
    const text = left.text + right.text;
    this.#scope.meter.expand(1 + (text.length >> 3), use);
    const joined = text.startsWith('/*') ? undefined : new Scanner({ text }).next();
    return joined?.text === text ? [tokenAt(use, joined.kind, text, left.gap)] : [left, right];
  }
}
