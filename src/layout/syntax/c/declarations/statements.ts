import { attempt, insist, Refusal, refuse, shown } from '../refusal.js';
import type { Token } from '../tokens.js';
import { blame, deferred, FUNCTION, isIntegral, sized, type Type } from '../types.js';
import { readAttributes } from './attributes.js';
import { Constants } from './constants.js';
import type { Context } from './context.js';
import { readDeclarator, withAttributes } from './declarators.js';
import { passFunction, passInitializer } from './functions.js';
import { declarationEnd, recover } from './recovery.js';
import { scopeOf } from './scope.js';
import { readSpecifiers, readTypeName, type Specifiers } from './specifiers.js';
import { isDoubtfulVariable, isPackingMacro, undefinedMacro } from './words.js';

/** Linux's `__be16` and its kin. However a header defines them, their bytes have that order. */
const ORDERED = /^(?:__)?(?:(be|le)(?:16|32|64)(?:_t)?|(?<=__)(?:sum16|wsum))$/;

function ordered(name: Token, type: Type): Type {
  const [isOrdered, order] = ORDERED.exec(name.text) ?? [];
  return isOrdered && type.form === 'number' ? { ...type, order: order === 'le' ? 'le' : 'be' } : type;
}

/** Two names in a row are most often a name and a macro from another header. */
export function checkDeclaratorEnd({ cursor }: Context, name: Token): void {
  const next = cursor.peek();
  if (next.kind !== 'name') return;
  const macro = [next, name].find((token) => isPackingMacro(token) || /packed_*$/i.test(token.text));
  if (macro) throw undefinedMacro(macro);
  refuse(
    next,
    `expected ";" after ${shown(name)}, but found ${shown(next)}; if one is a macro, paste its #define above`,
  );
}

/** `const int N = 3` or `constexpr auto N{3}`, from the `=` or `{` on. */
function readConstant(context: Context, name: Token, type: Type | 'auto'): void {
  const { cursor } = context;
  const start = cursor.index;
  const value = attempt(() => {
    const integral = type === 'auto' ? undefined : sized(type, name);
    if (integral && !isIntegral(integral)) refuse(name, `${name.text} is no integer; write its value as a number`);
    cursor.accept('=');
    const opener = cursor.accept('{');
    const constants = new Constants(context);
    const given = constants.expression();
    if (opener) cursor.expect('}', 'after the value');
    if (!cursor.sees(',') && !cursor.sees(';')) cursor.refuse('";" after the value');
    return integral ? constants.cast(given, integral, name) : given;
  });
  context.scope.names.set(name.text, { form: 'constant', value, origin: context.origin });
  if (value instanceof Refusal) cursor.index = start;
}

/** One of the names after the specifiers. Gives `ended` after a function's body. */
function readDeclared(
  context: Context,
  specifiers: Specifiers,
  isAuto: boolean,
): { name: Token; type: Type } | 'ended' {
  const { cursor } = context;
  const { type: base, words, defines } = specifiers;
  const { name, derive } = readDeclarator(context);
  if (!name) return cursor.refuse('a name or ";"');
  const derived = derive(base);
  const isTypedef = words.has('typedef');
  if (defines && isPackingMacro(name)) throw undefinedMacro(name);
  if (defines && !isTypedef && (isDoubtfulVariable(name) || derived === FUNCTION)) {
    throw undefinedMacro(name, '; if it is a variable, remove it');
  }
  if (derived === FUNCTION && !isTypedef && !cursor.sees(',')) return passFunction(cursor);
  const attributes = readAttributes(context, specifiers.attributes);
  // A variable may be followed by a macro that places it, such as PROGMEM.
  if (isTypedef || defines) checkDeclaratorEnd(context, name);
  if (cursor.sees('{') && cursor.tokens[cursor.after() - 2].text === ';')
    cursor.refuse('struct or union before the name');
  if (cursor.sees('=') || cursor.sees('{')) {
    if (words.has('const') || words.has('constexpr')) readConstant(context, name, isAuto ? 'auto' : derived);
    passInitializer(context);
  }
  return { name, type: isTypedef ? withAttributes(context, derived, attributes, name) : derived };
}

/** A typedef, a definition, or a variable or function, of which only integer constants are kept. */
function readDeclaration(context: Context): void {
  const { cursor, declared } = context;
  const start = cursor.peek();
  const specifiers = readSpecifiers(context);
  const { words, defines } = specifiers;
  const isAuto = cursor.sees('auto', -1);
  const record = defines?.tag.keyword === 'enum' ? undefined : defines;
  const tagEntry = record?.isAnonymous ? undefined : declared.at(-1);
  let isOffered = !record;
  let variable: Token | undefined;
  while (!cursor.sees(';') && !cursor.done) {
    const read = attempt(() => readDeclared(context, specifiers, isAuto));
    if (read === 'ended') return;
    const isStray = read instanceof Refusal || !/^(?:[,;]|)$/.test(cursor.peek().text);
    if (isStray && !defines) blame(specifiers.type);
    const { name, type } = insist(read);
    if (isStray) cursor.refuse('";" to end the declaration');
    if (words.has('typedef')) {
      const namesRecord = !isOffered && type === record?.tag;
      if (namesRecord && tagEntry) tagEntry.isListed = false;
      isOffered ||= namesRecord;
      context.alias(name, ordered(name, type), namesRecord);
    }
    variable ??= name;
    if (!cursor.accept(',')) break;
  }
  cursor.accept(';');
  if (record?.isAnonymous && !isOffered) context.offer(variable ?? start, record.tag, { isListed: true });
}

/** What follows `using`. */
function readUsing(context: Context): void {
  const { cursor, scope } = context;
  if (cursor.accept('namespace')) {
    const used = scopeOf(context.readReference('a namespace').meaning);
    if (used) scope.imports.push(used);
  } else if (cursor.sees('=', 1)) {
    const name = cursor.next();
    cursor.next();
    const isDefinition = /^(?:struct|union)$/.test(cursor.peek().text) && cursor.sees('{', 1);
    const type = attempt(() => {
      const read = readTypeName(context);
      return cursor.sees(';') ? read : cursor.refuse('";" after the type');
    });
    context.alias(name, ordered(name, deferred(type)), isDefinition);
  } else {
    const { meaning } = context.readReference('a name');
    if (meaning) scope.names.set(cursor.peek(-1).text, meaning);
  }
}

/** One declaration that takes no room in a struct. What cannot be read is refused only to what needs it. */
export function readStatement(context: Context): void {
  const { cursor } = context;
  const start = cursor.index;
  const token = cursor.peek();
  if (/^(?:static_assert|_Static_assert|friend)$/.test(token.text)) cursor.index = declarationEnd(context, start).end;
  else if (token.text === 'template' && cursor.sees('<', 1)) {
    context.needsCpp();
    cursor.next();
    attempt(() => cursor.skipAngles());
    const refusal = new Refusal(
      token,
      'this is a template, and of those only std::array is read; write out its members',
    );
    recover(context, cursor.index, refusal, true);
  } else if (token.text === 'using' && !context.meaningOf(token)) {
    context.needsCpp();
    cursor.next();
    attempt(() => readUsing(context));
    cursor.index = declarationEnd(context, start).end;
  } else {
    const outcome = attempt(() => readDeclaration(context));
    if (outcome instanceof Refusal) recover(context, start, outcome);
  }
}
