import { fail, shown, type Token, TokenCursor } from '../source.js';

/** A token after macros, with the `#pragma pack` in force there. */
export interface CToken extends Token {
  readonly pack: number;
}

interface Branch {
  readonly opener: Token;
  /** A guard has no `#else` that could be followed without guessing. */
  readonly isGuard: boolean;
  taken: boolean;
}

/** Macros that use each other can multiply without bound. */
const MAX_EXPANDED = 65_536;
const MAX_MACRO_DEPTH = 128;
const UNPACKED = Number.POSITIVE_INFINITY;
const HARMLESS_PRAGMA = /^(?:once|warning|message|mark|region|endregion|(?:GCC|clang) (?:diagnostic|system_header))\b/;
const CONDITION = /^(?:(ifdef|ifndef) (\w+)|if (! )?defined (?:\( (\w+) \)|(\w+))|if (__cplusplus))$/;

function spelled(tokens: readonly Token[]): string {
  return tokens.map(({ text }) => text).join(' ');
}

function refuseCondition(name: Token): never {
  return fail(name, `#${name.text} depends on how the header is compiled; keep only the lines that apply`);
}

function linesOf(tokens: readonly Token[]): Token[][] {
  const lines: Token[][] = [];
  for (const token of tokens) {
    if (token.startsLine) lines.push([]);
    lines[lines.length - 1].push(token);
  }
  return lines;
}

class Preprocessor {
  readonly output: CToken[] = [];
  /** A macro with parameters has no body here: it may be defined, but not used. */
  private readonly macros = new Map<string, readonly Token[] | undefined>();
  private readonly branches: Branch[] = [];
  private readonly savedPacks: { label: string | undefined; pack: number }[] = [];
  private pack = UNPACKED;
  private expanded = 0;

  private get skipping(): boolean {
    return this.branches.some(({ taken }) => !taken);
  }

  line(tokens: readonly Token[], following: readonly Token[]): void {
    if (tokens[0].kind === 'end') this.finish(tokens[0]);
    else if (tokens[0].text === '#') this.directive(tokens.slice(1), following);
    else if (!this.skipping) for (const token of tokens) this.expand(token, token, []);
  }

  private finish(end: Token): void {
    const skipped = this.branches.find(({ taken }) => !taken);
    if (skipped) fail(skipped.opener, `this #${skipped.opener.text} never ends; add #endif`);
    this.output.push({ ...end, pack: this.pack });
  }

  /** What a macro gives stands at the place of its `use`. */
  private expand(token: Token, use: Token, within: readonly string[]): void {
    if (++this.expanded > MAX_EXPANDED || within.length > MAX_MACRO_DEPTH) {
      fail(use, `${use.text} expands to too much text; write its value instead`);
    }
    if (!this.macros.has(token.text) || within.includes(token.text)) {
      this.output.push({ ...token, line: use.line, column: use.column, pack: this.pack });
      return;
    }
    const body = this.macros.get(token.text);
    if (!body) fail(use, `${token.text} is a macro with parameters, which is not supported; write out what it gives`);
    const inner = [...within, token.text];
    for (const part of body) this.expand(part, use, inner);
  }

  private directive(tokens: readonly Token[], following: readonly Token[]): void {
    const [name, ...rest] = tokens;
    if (!name) return;
    if (/^if(?:n?def)?$/.test(name.text)) this.branches.push(this.branch(tokens, following));
    else if (name.text === 'endif') this.branches.pop();
    else if (/^el(?:se|if)/.test(name.text)) this.otherwise(name);
    else if (this.skipping) return;
    else if (name.text === 'define') this.define(name, rest);
    else if (name.text === 'undef') this.macros.delete(rest[0]?.text);
    else if (name.text === 'include') this.include(name, spelled(rest));
    else if (name.text === 'pragma') this.pragma(name, rest);
    else fail(name, `#${name.text} is not supported; remove the line, or start it with // if it is a comment`);
  }

  /** Only two conditions need no guess: an include guard, and whether this is C++. */
  private branch(tokens: readonly Token[], following: readonly Token[]): Branch {
    const [opener] = tokens;
    if (this.skipping) return { opener, isGuard: false, taken: false };
    const [, keyword, first, not, ...others] = CONDITION.exec(spelled(tokens)) ?? refuseCondition(opener);
    const macro = first ?? others.find(Boolean);
    const negated = keyword === 'ifndef' || not !== undefined;
    if (macro === '__cplusplus') return { opener, isGuard: false, taken: negated };
    if (!negated || spelled(following.slice(0, 3)) !== `# define ${macro}`) refuseCondition(opener);
    return { opener, isGuard: true, taken: !this.macros.has(macro) };
  }

  private otherwise(name: Token): void {
    if (this.branches.slice(0, -1).some(({ taken }) => !taken)) return;
    const branch = this.branches.at(-1);
    if (!branch || branch.isGuard || name.text !== 'else') refuseCondition(name);
    branch.taken = !branch.taken;
  }

  private define(directive: Token, [name, ...body]: readonly Token[]): void {
    if (name?.kind !== 'word') fail(directive, '#define needs a name, as in #define LENGTH 16');
    const [first] = body;
    const hasParameters =
      first?.text === '(' && first.line === name.line && first.column === name.column + name.text.length;
    this.macros.set(name.text, hasParameters ? undefined : body);
  }

  /** Windows sets packing by including these headers, so passing over them would move fields. */
  private include(directive: Token, path: string): void {
    const [, size] = /\bpshpack([1248])\b/i.exec(path) ?? [];
    if (size) this.push(undefined, Number(size));
    else if (/\bpoppack\b/i.test(path)) this.pop(undefined, directive);
  }

  private pragma(directive: Token, tokens: readonly Token[]): void {
    if (HARMLESS_PRAGMA.test(spelled(tokens))) return;
    const end: Token = { ...(tokens.at(-1) ?? directive), kind: 'end', text: '' };
    const cursor = new TokenCursor([...tokens, end]);
    if (!cursor.accept('pack')) fail(cursor.peek(), 'of the pragmas, only pack is supported; remove this one');
    cursor.expect('(', 'after #pragma pack');
    const action = cursor.accept('push') ?? cursor.accept('pop');
    const isLabel = action && cursor.sees(',') && /^[a-z_]/i.test(cursor.peek(1).text);
    // GCC takes a macro for a label here, where MSVC takes its value.
    const label =
      isLabel && !this.macros.has(cursor.peek(1).text) && cursor.accept(',') ? cursor.next().text : undefined;
    const hasSize = action ? action.text === 'push' && cursor.accept(',') : !cursor.sees(')');
    const size = hasSize ? this.packSize(cursor.next()) : undefined;
    cursor.expect(')', 'to end #pragma pack');
    cursor.accept(';');
    if (!cursor.done) cursor.refuse('a line end after #pragma pack');
    if (!action) this.pack = size ?? UNPACKED;
    else if (action.text === 'push') this.push(label, size ?? this.pack);
    else this.pop(label, action);
  }

  private packSize(token: Token): number {
    if (/^(?:0|1|2|4|8|16)$/.test(token.text)) return Number(token.text) || UNPACKED;
    return fail(token, `#pragma pack takes 1, 2, 4, 8 or 16, written as a number, not ${shown(token)}`);
  }

  private push(label: string | undefined, pack: number): void {
    this.savedPacks.push({ label, pack: this.pack });
    this.pack = pack;
  }

  private pop(label: string | undefined, token: Token): void {
    const index = this.savedPacks.findLastIndex((saved) => label === undefined || saved.label === label);
    if (index < 0) fail(token, 'this pop has no push before it; paste the #pragma pack(push, N) line too');
    this.pack = this.savedPacks.splice(index)[0].pack;
  }
}

/** Follows the directives and replaces the macros. */
export function preprocess(tokens: readonly Token[]): CToken[] {
  const preprocessor = new Preprocessor();
  const lines = linesOf(tokens);
  for (const [index, line] of lines.entries()) {
    // A guard's #define may come after the header's own #include lines.
    let next = index + 1;
    while (/^if/.test(line[1]?.text) && lines[next]?.[1]?.text === 'include') next++;
    preprocessor.line(line, lines[next] ?? []);
  }
  return preprocessor.output;
}
