import { didYouMean, quote } from '../../../../errors.js';
import { attempt, Refusal, refuse, shown, Undeclared } from '../refusal.js';
import type { Target } from '../target.js';
import type { Token } from '../tokens.js';
import { arrayType, deferred, numberType, opaqueType, type Sized, sized, type Type } from '../types.js';
import { type Attributes, readAttributes } from './attributes.js';
import { readInteger } from './constants.js';
import type { Context, Reference } from './context.js';
import { readDeclarator } from './declarators.js';
import { scopeOf, type Tag, typeOf } from './scope.js';
import { readTagged, seesTag } from './tags.js';
import { isName, isPackingMacro, QUALIFIERS, SOFT_STORAGE, STORAGE, TYPE_KEYWORDS, undefinedMacro } from './words.js';

/** The part of a declaration before its names. */
export interface Specifiers {
  readonly type: Type;
  readonly attributes: Attributes;
  /** Such as `typedef`, `static` and `const`. */
  readonly words: ReadonlySet<string>;
  /** What they define in braces, if anything. */
  readonly defines: Definition | undefined;
}

export interface Definition {
  readonly tag: Tag;
  readonly isAnonymous: boolean;
}

const TYPE_OF = /^(?:typeof|__typeof(?:__)?|decltype|_Atomic)$/;
const C_WORDS = 'struct typedef unsigned char short int long float double'.split(' ');

function longDouble(target: Target, token: Token): Sized {
  const size = target.longDouble;
  if (!size) refuse(token, 'long double has 8 bytes with MSVC and 16 with MinGW; write double, or uint8_t name[16]');
  return size > 8 ? opaqueType('bytes', size, Math.min(size, target.numberAlign)) : numberType('float', size, target);
}

/** The type that keywords such as `unsigned long int` make, in whatever order. */
function keywordType(words: readonly string[], target: Target, token: Token): Type {
  const real = words.filter((word) => !/complex/i.test(word));
  if (real.length < words.length) return arrayType(sized(keywordType(real, target, token), token), 2n, token);
  const signs = words.filter((word) => word.includes('signed'));
  const name = words
    .filter((word) => !word.includes('signed'))
    .sort()
    .join(' ');
  if (signs.length === 0) {
    if (name === 'void') return { form: 'deferred', name };
    if (name === '_Bool') return numberType('bool', 1, target);
    if (name === 'char') return { ...numberType(target.isCharSigned ? 'int' : 'uint', 1, target), encoding: 'latin1' };
    if (name === 'float' || name === 'double') return numberType('float', name === 'float' ? 4 : target.double, target);
    if (name === 'double long') return longDouble(target, token);
  }
  const sizes: Record<string, number> = {
    '': target.int,
    char: 1,
    short: 2,
    long: target.long,
    'long long': 8,
    __int128: 16,
  };
  const size = sizes[name.replace(/^int\b ?/, '')];
  if (size && signs.length < 2) return numberType(signs[0] === 'unsigned' ? 'uint' : 'int', size, target);
  return refuse(token, `${words.slice(0, 8).join(' ')} is no C type; check for a missing name or semicolon`);
}

function unknownType({ cursor, scope, known }: Context, { token, spelled }: Reference): Refusal {
  if (isPackingMacro(token)) return undefinedMacro(token);
  if (cursor.sees(':') && cursor.peek(1).kind === 'name') {
    return new Refusal(token, `${shown(token)} is no C type; in C the type comes first: uint32_t id;`);
  }
  return new Undeclared(token, token.text, () => {
    if (spelled.startsWith('std::')) return `${spelled} has no fixed layout; use a number, an array or std::array`;
    const aliases = [...scope.names, ...known.names].flatMap(([name, { form }]) => (form === 'alias' ? [name] : []));
    // The short names of the tables are near to almost any short word.
    const near = didYouMean(spelled, [...C_WORDS, ...scope.tags.keys(), ...aliases.filter((name) => name.length > 4)]);
    return `unknown type ${quote(spelled)}${near && `${near.slice(0, -1)}? If not`}${near ? ',' : ';'} paste its definition above, or include its header`;
  });
}

/** An atomic number is aligned to its size, even where a plain one is not. */
function atomic(type: Type, { abi }: Target, token: Token): Type {
  const plain = attempt(() => sized(type, token));
  if (plain instanceof Refusal) return deferred(plain);
  if (plain.form === 'number') return abi === 'avr' ? plain : { ...plain, align: Math.max(plain.align, plain.size) };
  return deferred(new Refusal(token, 'only numbers and pointers may be atomic here; use the plain type'));
}

/** What follows the name of `std::array` or `std::atomic`. */
function readStandardTemplate(context: Context, { token, spelled }: Reference): Type {
  const { cursor } = context;
  cursor.next();
  const element = readTypeName(context);
  let type = atomic(element, context.target, token);
  if (spelled.endsWith('array')) {
    cursor.expect(',', 'and a length after the type');
    const { value } = readInteger(context, true);
    if (value === 0n) refuse(token, 'an empty std::array takes a size that differs between libraries; remove it');
    type = arrayType(sized(element, token), value, token);
  }
  cursor.expect('>', 'to end the template');
  return type;
}

function readTemplate(context: Context, reference: Reference): Type {
  const { cursor } = context;
  const { token, spelled, meaning } = reference;
  const start = cursor.index;
  const isStandard = /^std::(?:array|atomic)$/.test(spelled) || (!meaning && /^(?:array|atomic)$/.test(spelled));
  const type = isStandard
    ? attempt(() => readStandardTemplate(context, reference))
    : new Refusal(token, `${spelled}<…> is a template, and of those only std::array is read; write out its members`);
  if (!(type instanceof Refusal)) return type;
  cursor.index = start;
  cursor.skipAngles();
  while (cursor.sees('::') && isName(cursor.peek(1))) cursor.index += 2;
  return deferred(type);
}

export function readNamedType(context: Context): Type {
  const { cursor } = context;
  const reference = context.readReference('a type');
  if (cursor.sees('<')) {
    context.needsCpp();
    return readTemplate(context, reference);
  }
  const { meaning } = reference;
  // A tag without its keyword is C++, which is worth knowing where the languages differ.
  if (meaning?.form === 'deferred') {
    const { definition, isNested } = meaning;
    if (isNested || (!(definition instanceof Refusal) && definition?.size === 0)) context.needsCpp();
  }
  return typeOf(meaning) ?? deferred(unknownType(context, reference));
}

/** `typeof(type)` or `_Atomic(type)`. */
function readTypeOf(context: Context): Type {
  const { cursor } = context;
  const keyword = cursor.next();
  if (!seesType(context, 1)) {
    cursor.skip();
    return deferred(new Refusal(keyword, `${keyword.text} of a value is not supported; write the type itself`));
  }
  cursor.next();
  const type = readTypeName(context);
  cursor.expect(')', 'after the type');
  return keyword.text === '_Atomic' ? atomic(type, context.target, keyword) : type;
}

function seesWord(context: Context): boolean {
  const { cursor } = context;
  const token = cursor.peek();
  if (QUALIFIERS.has(token.text) || STORAGE.has(token.text)) return true;
  if (token.text === '_Atomic') return !cursor.sees('(', 1);
  return (
    SOFT_STORAGE.has(token.text) &&
    (cursor.peek(1).kind === 'name' || cursor.sees('::', 1)) &&
    !context.meaningOf(token)
  );
}

export function readSpecifiers(context: Context): Specifiers {
  const { cursor, target } = context;
  const keywords: string[] = [];
  const words = new Set<string>();
  let start = cursor.peek();
  let attributes: Attributes = {};
  let type: Type | undefined;
  let defines: Definition | undefined;
  for (;;) {
    attributes = readAttributes(context, attributes, true);
    const token = cursor.peek();
    if (seesWord(context)) words.add(cursor.next().text);
    else if (TYPE_KEYWORDS.has(token.text) && !type) {
      if (keywords.push(cursor.next().text) === 1) start = token;
    } else if (type || keywords.length > 0) break;
    else if (seesTag(context)) {
      ({ type, defines } = cursor.nested(() => readTagged(context)));
      const word = defines && attributes.packingWord;
      if (word)
        refuse(word, `${word.text} packs a type here for Keil and IAR, but not for GCC; put it after ${token.text}`);
    } else if (TYPE_OF.test(token.text) && cursor.sees('(', 1)) type = readTypeOf(context);
    else if (isName(token) || token.text === '::') type = readNamedType(context);
    else cursor.refuse('a C type, such as uint32_t');
  }
  type ??= deferred(attempt(() => keywordType(keywords, target, start)));
  return { type: words.has('_Atomic') ? atomic(type, target, start) : type, attributes, words, defines };
}

/** Whether a type starts there, rather than a value. */
export function seesType(context: Context, ahead = 0): boolean {
  const { cursor } = context;
  const token = cursor.peek(ahead);
  if (token.kind !== 'name') return false;
  if (!isName(token)) return token.text !== 'sizeof' && token.text !== '__extension__';
  let meaning = context.meaningOf(token);
  for (let at = ahead + 1; cursor.sees('::', at); at += 2) {
    const name = cursor.peek(at + 1);
    const isStandard = token.text === 'std' && at === ahead + 1;
    if (isStandard && name.text === 'array') return true;
    meaning =
      scopeOf(meaning)?.own(name, context.meter) ?? (isStandard ? context.known.own(name, context.meter) : undefined);
    if (!meaning) return false;
  }
  return typeOf(meaning) !== undefined;
}

/** A type on its own, as in a cast. */
export function readTypeName(context: Context, mayDerive = true): Type {
  return context.cursor.nested(() => {
    const { type } = readSpecifiers(context);
    if (!mayDerive) return type;
    const { name, derive } = readDeclarator(context);
    return name ? refuse(name, `expected the end of the type, but found ${shown(name)}`) : derive(type);
  });
}
