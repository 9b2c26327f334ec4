import type { Refusal } from '../refusal.js';
import type { Token } from '../tokens.js';
import { deferred } from '../types.js';
import type { Context } from './context.js';
import { tagNamed } from './tags.js';
import { ATTRIBUTE_KEYWORDS, isName } from './words.js';

// A declaration that cannot be read is passed over by its brackets. The types that it seems to declare keep its
// refusal, so that nothing else is taken in their place.

const TAG = /^(?:struct|union|class|enum)$/;
const LONGEST_HEAD = 32;
/** What it takes to throw and catch a refusal. */
const RECOVERY_STEPS = 40;

interface Extent {
  /** Where a function's body starts, or else the end. */
  readonly body: number;
  readonly end: number;
}

export function declarationEnd({ cursor, meter }: Context, start: number): Extent {
  const { tokens } = cursor;
  let [isCall, hasInitializers, isData] = [false, false, false];
  let at = start;
  meter.spend(RECOVERY_STEPS, tokens[start]);
  for (; tokens[at].kind !== 'end' && tokens[at].text !== '}'; at = cursor.after(at)) {
    const { text } = tokens[at];
    const before = tokens[at - 1]?.text ?? '';
    meter.spend(1, tokens[at]);
    if (text === ';') return { body: at, end: at + 1 };
    if (text === '{' && isCall && !isData && (!hasInitializers || /^[)}]$/.test(before)))
      return { body: at, end: cursor.after(at) };
    // The parentheses in `struct ALIGN(4) {` are no parameters.
    isCall ||= text === '(' && !ATTRIBUTE_KEYWORDS.has(before) && !TAG.test(tokens[at - 2]?.text ?? '');
    isCall &&= !TAG.test(text);
    hasInitializers ||= isCall && text === ':';
    isData ||= text === 'typedef';
  }
  return { body: at, end: Math.max(at, Math.min(start + 1, tokens.length - 1)) };
}

/** The names between a tag's keyword and its brace; none where no definition follows. */
function definedNames({ cursor }: Context, keyword: number): Token[] | undefined {
  const names: Token[] = [];
  let hasBases = false;
  for (let at = keyword + 1, left = LONGEST_HEAD; left > 0; at = cursor.after(at), left--) {
    const token = cursor.tokens[at];
    if (token.text === '{') return names;
    // A function that returns the struct.
    if (token.text === '(' && !hasBases && names.length > 0) return undefined;
    hasBases ||= token.text === ':';
    if (/^(?:[;*=)]|)$/.test(token.text) || (!hasBases && /^[,>]$/.test(token.text))) return undefined;
    if (!hasBases && isName(token) && token.text !== 'final' && cursor.tokens[at + 1].text !== '(') names.push(token);
  }
  return undefined;
}

function typedefNames(context: Context, start: number, end: number): Token[] {
  const { cursor } = context;
  const names: Token[] = [];
  for (let at = start + 1; at < end; at = cursor.after(at)) {
    const [before, token, next] = cursor.tokens.slice(at - 1, at + 2);
    const isLast = /^(?:[;,[]|__attribute__|)$/.test(next.text);
    if (isName(token) && !TAG.test(before.text) && (isLast || !context.meaningOf(token))) names.push(token);
  }
  return names;
}

/** Passes over the declaration that starts at `start`. A template is never the item by default. */
export function recover(context: Context, start: number, refusal: Refusal, isTemplate = false): void {
  const { cursor, meter } = context;
  const { tokens } = cursor;
  const { body, end } = declarationEnd(context, start);
  const type = deferred(refusal);
  let record: Token | undefined;
  let isTypedef = false;
  for (let at = start; at < body; at++) {
    const token = tokens[at];
    meter.spend(1, token);
    isTypedef ||= token.text === 'typedef';
    const names = TAG.test(token.text) ? definedNames(context, at) : undefined;
    for (const name of names ?? []) {
      const tag = tagNamed(context, token.text, name, true);
      Object.assign(tag, { definition: refusal, origin: context.origin });
      context.offer(name, tag, { keyword: token.text });
    }
    if (names && token.text !== 'enum' && tokens[at - 1]?.text !== 'enum') record ??= names.at(-1) ?? token;
    // Braces that hold statements, after a word that is not known: `strcut s { int a; };`.
    if (token.text === '{' && tokens[cursor.after(at) - 2].text === ';') record ??= tokens[Math.max(start, at - 1)];
    if (token.text === '{') at = cursor.after(at) - 1;
  }
  const aliases = isTypedef ? typedefNames(context, start, body) : [];
  for (const name of aliases) context.alias(name, type);
  if (record && !isTemplate) {
    for (const each of context.declared.slice(-1 - aliases.length - LONGEST_HEAD))
      each.isListed &&= each.origin !== context.origin;
    context.offer(aliases.at(-1) ?? record, type, { isListed: true });
  }
  cursor.index = end;
}
