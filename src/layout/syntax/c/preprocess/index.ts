import { Meter, tooLarge, weightOf } from '../meter.js';
import { attempt, Refusal, refuse } from '../refusal.js';
import { spell, type Token, tokenAt, tokenize, wordsOf } from '../tokens.js';
import { type ConditionScope, decide } from './conditions.js';
import type { Definitions, Environment } from './definitions.js';
import type { Files, ScannedFile } from './files.js';
import { Expander, type Macro, type MacroScope, readMacro } from './macros.js';
import { Packing } from './packing.js';
import { type Group, Trace } from './trace.js';

export interface Settings {
  readonly files: Files;
  readonly meter: Meter;
  readonly environment: Environment;
  /** These win over the environment's. */
  readonly given: Definitions;
  readonly pack: number | undefined;
  /** In C#, a macro is only a flag for conditions. Microsoft's C expands macros in `#pragma pack` too. */
  readonly style: 'gcc' | 'microsoft' | 'csharp';
}

export interface Preprocessed {
  /** The last is of the kind `end`. */
  readonly tokens: readonly Token[];
  readonly packing: Packing;
  readonly trace: Trace;
  /** Whether the token at this index is of the text itself, rather than of a file that it includes. */
  isOwn(index: number): boolean;
}

/** An `#error` that the known macros lead to. */
export class StatedError extends Refusal {}

interface OpenGroup {
  readonly group: Group;
  /** Whether one of its branches has been taken, and whether the present one is. */
  isSettled: boolean;
  isTaken: boolean;
}

interface OpenFile {
  readonly scanned: ScannedFile;
  readonly groups: OpenGroup[];
  at: number;
}

const MAX_DEPTH = 200;
const HARMLESS = wordsOf('line warning ident sccs assert unassert region endregion nullable');
const INCLUDE = /^(?:include|include_next|import)$/;
const STANDARD_HEADER = /^<(?:c?std\w+|inttypes|limits|array)(?:\.h)?>$/;
/** Names that C keeps for the compiler and its library. */
const RESERVED = /^_[_A-Z]/;
const PRAGMA_OPERATOR = /^(?:_Pragma|__pragma)$/;
const RECORD = /^(?:struct|union|class)$/;
/** After a name, these suggest that it is being used rather than declared. */
const FOLLOWS_USE = /^[*&A-Za-z]/;

class Preprocessor implements MacroScope, ConditionScope {
  readonly meter: Meter;
  readonly active = new Set<Macro>();
  readonly frozen = new Set<Token>();
  readonly #settings: Settings;
  readonly #output: Token[] = [];
  readonly #packing: Packing;
  readonly #trace = new Trace();
  readonly #macros = new Map<string, Macro | null>();
  /** Macros that a skipped branch would define. The text decides them, so they are not unknown. */
  readonly #withheld = new Set<string>();
  readonly #open: OpenFile[];
  /** The texts of the files with `#pragma once`. */
  readonly #once = new Set<string>();
  /** How many files deep the line markers of `gcc -E` say that we are. */
  #markedDepth = 0;
  #hasMissedFile = false;
  /** While a condition is read, the names that it uses. */
  #tested: string[] | undefined;

  constructor(settings: Settings) {
    this.#settings = settings;
    this.meter = settings.meter;
    this.#packing = new Packing(settings.pack);
    this.#open = [{ scanned: settings.files.main, groups: [], at: 0 }];
  }

  run(): Preprocessed {
    const tokens = this.#output;
    const own: boolean[] = [];
    const expander = new Expander(this, () => this.#nextToken());
    for (let token = expander.next(); token; token = expander.next()) {
      if (token.text === '_Pragma' || token.text === '__pragma') {
        this.#pragmaOperator(token, expander);
        continue;
      }
      if (token.text === '}') this.#packing.noteBrace(tokens.length);
      tokens.push(token);
      own.push(this.#markedDepth === 0 && !token.file.includedAt);
    }
    tokens.push(this.#settings.files.main.tokens.at(-1) as Token);
    return { tokens, packing: this.#packing, trace: this.#trace, isOwn: (index) => own[index] };
  }

  find(name: string, inCondition: boolean): Macro | undefined {
    const { environment, style } = this.#settings;
    if (style === 'csharp' && !inCondition) return undefined;
    const stated = this.#stated(name);
    const macro =
      stated === undefined
        ? (environment.assumed.get(name) ?? (inCondition ? environment.assumedValues.get(name) : undefined))
        : stated;
    if (this.#tested) this.#tested.push(name);
    else if (macro) this.#trace.noteExpansion(name, this.#output.length);
    return macro ?? undefined;
  }

  isDefined(name: string): boolean | undefined {
    const stated = this.#stated(name);
    if (stated !== undefined) return stated !== null;
    // With all of the system's headers at hand, what they test of their own is as the compiler would find it.
    if (!this.#hasMissedFile && this.#open.at(-1)?.scanned.isSystem && RESERVED.test(name)) return false;
    return this.#withheld.has(name) || this.#settings.environment.undefined.test(name) ? false : undefined;
  }

  hasInclude(spelled: string, token: Token): boolean {
    return STANDARD_HEADER.test(spelled) || this.#settings.files.find(spelled, token) !== undefined;
  }

  #stated(name: string): Macro | null | undefined {
    const { given, environment } = this.#settings;
    const own = this.#macros.get(name);
    if (own !== undefined) return own;
    return given.has(name) ? given.get(name) : environment.defined.get(name);
  }

  /** The next token that is neither part of a directive nor skipped. */
  #nextToken(): Token | undefined {
    for (let file = this.#open.at(-1); file; file = this.#open.at(-1)) {
      const { tokens } = file.scanned;
      const token = tokens[file.at++];
      this.meter.spend(1 + (token.text.length >> 5), token);
      if (token.kind === 'end') this.#leave(file);
      else if (token.gap === 'line' && token.text === '#') {
        const start = file.at;
        while (tokens[file.at].gap !== 'line') file.at++;
        const words = tokens.slice(start + 1, file.at);
        this.meter.spend(1 + weightOf(words), token);
        if (file.at > start) this.#directive(file, tokens[start], words);
      } else if (file.groups.at(-1)?.isTaken === false) this.#noteSkipped(token, tokens[file.at]);
      else return token;
    }
    return undefined;
  }

  /** A pasted text may have lost its last `#endif`, which is harmless unless it would end a skipped branch. */
  #leave({ groups }: OpenFile): void {
    const skipped = groups.find(({ isTaken }) => !isTaken)?.group;
    if (skipped) refuse(skipped.opener, `this #${skipped.opener.text} never ends; add #endif`);
    for (const { group } of groups) this.#close(group);
    this.#open.pop();
  }

  #noteSkipped({ kind, text }: Token, next: Token): void {
    const { effects } = this.#trace;
    if (text === ';' || text === ',' || effects.at(-1)?.kind !== 'declaration') effects.push({ kind: 'code' });
    if (kind !== 'name') return;
    if (PRAGMA_OPERATOR.test(text) || text.includes('PACK')) effects.push({ kind: 'packing' });
    else if (RECORD.test(text) || !FOLLOWS_USE.test(next.text)) effects.push({ kind: 'declaration', name: text });
  }

  #directive(file: OpenFile, directive: Token, words: readonly Token[]): void {
    const name = directive.text;
    const isSkipped = file.groups.at(-1)?.isTaken === false;
    if (/^if(?:n?def)?$/.test(name)) this.#openGroup(file, directive, words, isSkipped);
    else if (/^(?:else|elif(?:n?def)?)$/.test(name)) {
      const open = file.groups.at(-1) ?? refuse(directive, `this #${name} has no #if before it; paste that line too`);
      this.#branch(open, directive, words);
    } else if (name === 'endif') this.#closeGroup(file);
    else if (name === 'define' || name === 'undef') this.#define(directive, words, isSkipped);
    else if (INCLUDE.test(name)) this.#include(directive, words, isSkipped);
    else if (name === 'pragma') this.#pragma(words, isSkipped);
    else if (isSkipped || HARMLESS.has(name)) return;
    else if (name === 'error') this.#error(directive, words);
    else if (directive.kind === 'number') {
      const flag = words[1]?.text;
      this.#markedDepth = Math.max(0, this.#markedDepth + Number(flag === '1') - Number(flag === '2'));
    } else refuse(directive, `#${name} is no directive; remove the line, or start it with // if it is a comment`);
  }

  #openGroup(file: OpenFile, opener: Token, words: readonly Token[], isSkipped: boolean): void {
    if (file.groups.length >= MAX_DEPTH) tooLarge(opener, `conditions may nest ${MAX_DEPTH} deep; flatten them`);
    const [start, firstEffect] = [this.#output.length, this.#trace.effects.length];
    const group: Group = { opener, tested: [], doubts: [], start, firstEffect, end: start, lastEffect: firstEffect };
    const open = { group, isSettled: isSkipped, isTaken: false };
    file.groups.push(open);
    if (!isSkipped) this.#trace.groups.push(group);
    this.#branch(open, opener, words);
  }

  #branch(open: OpenGroup, directive: Token, words: readonly Token[]): void {
    open.isTaken = !open.isSettled && (directive.text === 'else' || this.#holds(open.group, directive, words));
    open.isSettled ||= open.isTaken;
  }

  #holds(group: Group, directive: Token, words: readonly Token[]): boolean {
    const isNameTest = directive.text.endsWith('def');
    this.#tested = group.tested;
    const expanded = isNameTest
      ? [tokenAt(directive, 'name', 'defined'), ...words.slice(0, 1)]
      : Expander.all(this, words, true);
    this.#tested = undefined;
    for (const { kind, text } of expanded) if (kind === 'name') group.tested.push(text);
    const { holds, reversals } = decide(directive, expanded, this);
    for (const supposed of reversals) group.doubts.push({ directive, supposed });
    return holds !== directive.text.endsWith('ndef');
  }

  #closeGroup({ groups, scanned, at }: OpenFile): void {
    const open = groups.pop();
    if (!open) return;
    this.#close(open.group);
    const { tokens } = scanned;
    const isGuard = open.group.opener === tokens[1] && tokens[1].text === 'ifndef' && tokens[at].kind === 'end';
    if (isGuard && open.isTaken && this.isDefined(tokens[2].text)) scanned.guard = tokens[2].text;
  }

  #close(group: Group): void {
    group.end = this.#output.length;
    group.lastEffect = this.#trace.effects.length;
  }

  #define(directive: Token, words: readonly Token[], isSkipped: boolean): void {
    const { effects } = this.#trace;
    const name = words[0]?.text ?? '';
    effects.push({ kind: 'macro', name });
    const packs = words.some(({ text }) => PRAGMA_OPERATOR.test(text)) && spell(words).includes('pack');
    if (packs) effects.push({ kind: 'packing' });
    if (directive.text === 'undef') {
      if (!isSkipped) this.#macros.set(name, null);
    } else if (isSkipped) this.#withheld.add(name);
    else {
      const isFlag = this.#settings.style === 'csharp';
      this.#macros.set(name, readMacro(directive, isFlag ? [...words, tokenAt(directive, 'number', '1')] : words));
      this.#settleDoubts(name, directive);
    }
  }

  /** A group that defines the macro which it tests is an include guard, or gives a default. */
  #settleDoubts(name: string, directive: Token): void {
    for (const { group } of this.#open[this.#open.length - 1].groups) {
      const { doubts } = group;
      this.meter.spend(doubts.length, directive);
      for (let at = doubts.length - 1; at >= 0; at--) if (doubts[at].supposed.has(name)) doubts.splice(at, 1);
    }
  }

  #include(directive: Token, words: readonly Token[], isSkipped: boolean): void {
    const { files } = this.#settings;
    const { effects } = this.#trace;
    const spelled = spell(words[0]?.kind === 'name' && !isSkipped ? Expander.all(this, words) : words);
    if (isSkipped) {
      if (/pack/i.test(spelled) || attempt(() => files.find(spelled, directive))) effects.push({ kind: 'packing' });
      return;
    }
    if (this.#packing.include(spelled, directive)) {
      effects.push({ kind: 'packing' });
      return;
    }
    const scanned = files.find(spelled, directive);
    this.#hasMissedFile ||= !scanned;
    if (!scanned || this.#once.has(scanned.file.text) || (scanned.guard && this.isDefined(scanned.guard))) return;
    if (this.#open.length >= MAX_DEPTH) {
      tooLarge(directive, `includes may nest ${MAX_DEPTH} deep; give each file an include guard`);
    }
    this.#open.push({ scanned, groups: [], at: 0 });
  }

  #pragma(words: readonly Token[], isSkipped: boolean): void {
    if (words[0]?.text === 'once' && !isSkipped) this.#once.add(words[0].file.text);
    if (!Packing.isMovedBy(words)) return;
    this.#trace.effects.push({ kind: 'packing' });
    if (isSkipped) return;
    const expanded = this.#settings.style === 'microsoft' ? [words[0], ...Expander.all(this, words.slice(1))] : words;
    this.#packing.pragma(expanded, (name) => this.isDefined(name) === true);
  }

  /** `_Pragma("pack(1)")`, or Microsoft's `__pragma(pack(1))`. */
  #pragmaOperator(operator: Token, expander: Expander): void {
    const inside: Token[] = [];
    let depth = 0;
    do {
      const token = expander.next() ?? refuse(operator, `${operator.text} needs a pragma in parentheses`);
      depth += Number(token.text === '(') - Number(token.text === ')');
      inside.push(token);
    } while (depth > 0);
    const text = inside[1]?.kind === 'quoted' ? inside[1].text.slice(1, -1) : undefined;
    this.meter.spend(text?.length ?? 0, operator);
    const words = text === undefined ? inside.slice(1) : /^\s*[a-z]/.test(text) ? tokenize({ text }, new Meter()) : [];
    this.#pragma(
      words.slice(0, -1).map((word) => tokenAt(operator, word.kind, word.text, word.gap)),
      false,
    );
  }

  /** Under a condition on an unknown macro it may not apply, and counts only through what else that changes. */
  #error(directive: Token, words: readonly Token[]): void {
    const isDoubtful = this.#open.some(({ groups }) => groups.some(({ group }) => group.doubts.length > 0));
    this.meter.spend(this.#open.length * MAX_DEPTH, directive);
    if (isDoubtful) return;
    const said = spell(words).slice(0, 200);
    throw new StatedError(directive, `the header stops with #error ${said}; check the options define and abi`);
  }
}

/** Follows the directives and replaces the macros. */
export function preprocess(settings: Settings): Preprocessed {
  settings.meter.startReading();
  return new Preprocessor(settings).run();
}
