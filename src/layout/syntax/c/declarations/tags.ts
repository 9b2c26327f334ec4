import { attempt, Refusal, refuse } from '../refusal.js';
import type { Token } from '../tokens.js';
import type { Sized, Type } from '../types.js';
import { readAttributes } from './attributes.js';
import type { Context } from './context.js';
import { readEnum, sizedEnum } from './enums.js';
import { readRecord } from './members.js';
import { Scope, type Tag } from './scope.js';
import { readTypeName, type Specifiers, seesType } from './specifiers.js';
import { isName, isPackingMacro, TAG_KEYWORDS, undefinedMacro } from './words.js';

/** In C, `class` may be a name. */
export function seesTag(context: Context): boolean {
  const { cursor } = context;
  const token = cursor.peek();
  if (token.text !== 'class') return TAG_KEYWORDS.has(token.text);
  return (cursor.peek(1).kind === 'name' || /^[{[]$/.test(cursor.peek(1).text)) && !context.meaningOf(token);
}

function newTag(keyword: string, name: Token | undefined): Tag {
  return { form: 'deferred', name: `${keyword} ${name?.text ?? 'without a name'}`, keyword };
}

/** The tag of this name, which is declared now if it is new. A definition never reaches into an enclosing scope. */
export function tagNamed(context: Context, keyword: string, name: Token, isOwn: boolean): Tag {
  const { scope, known, meter } = context;
  const found = isOwn ? scope.tags.get(name.text) : scope.find(name, meter, true);
  if (found?.form === 'deferred') return context.use(name, found);
  // Until the text defines it, it is the one that headers take for granted.
  const tag = { ...newTag(keyword, name), definition: known.tags.get(name.text)?.definition };
  (isOwn || !scope.parent ? scope : context.global).tags.set(name.text, tag);
  return context.use(name, tag);
}

function readTag(context: Context, keyword: string): { name?: Token; tag: Tag } {
  const { cursor } = context;
  if (!isName(cursor.peek())) return { tag: newTag(keyword, undefined) };
  if (cursor.sees('::', 1)) {
    const { token, spelled, meaning } = context.readReference('a name');
    if (meaning?.form !== 'deferred') refuse(token, `${spelled} is not declared; paste its definition above`);
    return { name: cursor.peek(-1), tag: meaning };
  }
  const name = cursor.next();
  if (isPackingMacro(name)) throw undefinedMacro(name);
  const isBeforeName = isName(cursor.peek()) && !cursor.sees('final') && /^(?:[{:]|final)$/.test(cursor.peek(1).text);
  if (isBeforeName && keyword !== 'enum' && !context.meaningOf(name)) {
    refuse(
      name,
      `${name.text} is not defined here; paste its #define above, or give define=${name.text}= if it moves no field`,
    );
  }
  if (cursor.sees('final') && /^[{:]$/.test(cursor.peek(1).text)) cursor.next();
  const tag = tagNamed(context, keyword, name, /^[{:;]$/.test(cursor.peek().text));
  const kindOf = (word: string): string => (word === 'class' ? 'struct' : word);
  if (kindOf(tag.keyword) !== kindOf(keyword))
    refuse(name, `${name.text} is already declared as ${tag.name}; use that, or rename one`);
  return { name, tag };
}

/** The type after an enum's colon. In C, a colon there may also start the width of a bit field. */
function readEnumBase(context: Context, isScoped: boolean): Type | undefined {
  const { cursor } = context;
  const isUnknownType = isName(cursor.peek(1)) && /^(?:\{|::)$/.test(cursor.peek(2).text);
  if (!cursor.sees(':') || !(isScoped || isUnknownType || seesType(context, 1))) return undefined;
  cursor.next();
  return readTypeName(context, false);
}

/** A struct, union, class or enum, with its definition if one follows. */
export function readTagged(context: Context): Pick<Specifiers, 'type' | 'defines'> {
  const { cursor } = context;
  const start = cursor.next();
  const keyword = start.text;
  const isEnum = keyword === 'enum';
  const isScoped =
    isEnum && cursor.peek(1).kind === 'name' && (cursor.accept('class') ?? cursor.accept('struct')) !== undefined;
  const attributes = readAttributes(context);
  const { name, tag } = readTag(context, keyword);
  if (isScoped || keyword === 'class' || (!isEnum && cursor.sees(':'))) context.needsCpp();
  const base = isEnum ? readEnumBase(context, isScoped) : undefined;
  const rules = { attributes, isScoped, base };
  if (name && !cursor.sees('{') && (isEnum || !cursor.sees(':'))) {
    if (base || isScoped) tag.definition ??= attempt(() => sizedEnum(context, new Map(), rules, name));
    tag.origin ??= context.origin;
    return { type: tag, defines: undefined };
  }
  // The text may replace what an included file defines.
  const isRepeated = tag.definedIn === start.file;
  if (isRepeated && context.level > 0) context.needsCpp();
  tag.definition = undefined;
  tag.definedIn = start.file;
  tag.origin = context.origin;
  const scope = new Scope(context.scope, name?.text);
  tag.scope = scope;
  const definition: Sized | Refusal = isEnum
    ? readEnum(context, scope, rules)
    : readRecord(context, scope, { start, name, attributes });
  tag.definition = name && isRepeated ? new Refusal(name, `${tag.name} is defined twice; remove one`) : definition;
  if (name) context.offer(name, tag, { keyword, isListed: !isEnum });
  return { type: tag, defines: { tag, isAnonymous: !name } };
}
