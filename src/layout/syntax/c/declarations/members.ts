import { type DeclaredMember, recordType, recordWithin } from '../records.js';
import { attempt, insist, Refusal, refuse } from '../refusal.js';
import type { Token } from '../tokens.js';
import { blame, checkLevels, FUNCTION, isIntegral, numberType, type Sized, sized } from '../types.js';
import { type Attributes, attributed, readAttributes } from './attributes.js';
import { readBases } from './bases.js';
import { readInteger } from './constants.js';
import type { Context } from './context.js';
import { readDeclarator } from './declarators.js';
import { passFunction, passInitializer, passMethod, refuseVirtual } from './functions.js';
import { declarationEnd } from './recovery.js';
import type { Scope } from './scope.js';
import { readSpecifiers, type Specifiers } from './specifiers.js';
import { checkDeclaratorEnd, readStatement } from './statements.js';
import { isPackingMacro, undefinedMacro } from './words.js';

export interface RecordHead {
  /** `struct`, `union` or `class`. */
  readonly start: Token;
  readonly name: Token | undefined;
  readonly attributes: Attributes;
}

const ACCESS = /^(?:public|private|protected)$/;
/** A declaration with one of these among its first words takes no room in its class. */
const TAKES_NO_ROOM = /^(?:static|typedef|friend|using|template|static_assert|_Static_assert)$/;
const MAY_PRECEDE = /^(?:const|constexpr|inline|__extension__)$/;

/** Reads what stands between the braces of a struct, union or class. */
class Body {
  readonly members: DeclaredMember[] = [];
  isPlain = true;
  /** The first member that cannot be placed. Those after it are still read, for the types that they declare. */
  refusal: Refusal | undefined;
  readonly #context: Context;
  readonly #name: string | undefined;
  #isPublic: boolean;

  constructor(context: Context, { start, name }: RecordHead) {
    this.#context = context;
    this.#name = name?.text;
    this.#isPublic = start.text !== 'class';
  }

  read(): void {
    const { cursor } = this.#context;
    while (!cursor.sees('}') && !cursor.done) {
      const start = cursor.index;
      const outcome = attempt(() => this.#declaration());
      if (!(outcome instanceof Refusal)) continue;
      this.refusal ??= outcome;
      cursor.index = declarationEnd(this.#context, start).end;
    }
  }

  #declaration(): void {
    const context = this.#context;
    const { cursor } = context;
    if (cursor.accept(';')) return;
    if (ACCESS.test(cursor.peek().text) && cursor.sees(':', 1)) {
      context.needsCpp();
      this.#isPublic = cursor.next().text === 'public';
      cursor.next();
      return;
    }
    let ahead = 0;
    while (ahead < 4 && MAY_PRECEDE.test(cursor.peek(ahead).text)) ahead++;
    const word = cursor.peek(ahead);
    const takesNoRoom = TAKES_NO_ROOM.test(word.text) && !context.meaningOf(word);
    if (takesNoRoom && !word.text.endsWith('_assert')) context.needsCpp();
    const method = takesNoRoom && word.text !== 'template' ? undefined : passMethod(context, this.#name);
    if (method) this.isPlain &&= !method.isSpecial;
    else if (takesNoRoom) readStatement(context);
    else this.#data(cursor.index, readSpecifiers(context));
  }

  #data(first: number, specifiers: Specifiers): void {
    const context = this.#context;
    const { cursor } = context;
    const { type, words, defines, attributes } = specifiers;
    const start = cursor.tokens[first];
    if (words.has('virtual')) refuseVirtual(start);
    if (words.has('static') || words.has('typedef') || words.has('friend') || words.has('extern')) {
      // A macro before `static` is most often an attribute, but on a line of its own it may stand for members.
      if (cursor.tokens[first + 1].gap === 'line') blame(type);
      if (!words.has('static')) refuse(start, 'typedef and friend must come first here; move the word');
      context.needsCpp();
      cursor.index = declarationEnd(context, first).end;
      return;
    }
    if (cursor.sees(';') && type.form === 'deferred' && 'keyword' in type && cursor.peek(-1).text !== start.text) {
      if (defines?.isAnonymous && type.keyword !== 'enum') {
        this.#add({ type: sized(type, start), isNamed: false, token: start, aligned: attributes.alignas });
      } else if (type.keyword !== 'enum' && !context.isCpp) {
        if (defines) defines.tag.isNested = true;
        // To Microsoft's C this is an anonymous member, and to its C++ none.
        if (context.target.abi === 'llp64') cursor.refuse('a name for the member (for C++, give define=__cplusplus)');
      }
      return;
    }
    do if (this.#member(specifiers) === 'ended') return;
    while (cursor.accept(','));
    if (!cursor.sees('}')) cursor.expect(';', 'after the member');
  }

  #member({ type: base, attributes: shared, defines }: Specifiers): 'ended' | undefined {
    const context = this.#context;
    const { cursor } = context;
    const start = cursor.peek();
    const declarator = attempt(() => readDeclarator(context));
    if (declarator instanceof Refusal || (!declarator.name && !cursor.sees(':'))) {
      blame(base);
      insist(declarator);
      return cursor.refuse('a name for the member');
    }
    const { name, derive } = declarator;
    if (defines && name && isPackingMacro(name)) throw undefinedMacro(name);
    const token = name ?? start;
    const derived = derive(base);
    if (derived === FUNCTION) {
      if (token.text === this.#name) blame(base);
      // Without a body, `int BITS(a, 3);` is more likely a macro that stands for a member.
      if (/^__|^[^a-z]*$/.test(token.text) && cursor.sees(';') && !cursor.sees('(', -2)) throw undefinedMacro(token);
      context.needsCpp();
      return cursor.sees(',') ? undefined : passFunction(cursor);
    }
    let attributes = readAttributes(context, shared);
    const type = attributed(context, sized(derived, token), attributes, token);
    const width = cursor.accept(':') ? this.#width(type, name !== undefined) : undefined;
    attributes = readAttributes(context, attributes);
    insist(attributes.refusal);
    if (
      width !== undefined &&
      (attributes.largest || type.align !== numberType('int', type.size, context.target).align)
    ) {
      refuse(token, 'aligned is not supported on a bit field; put an unnamed field of width 0 before it');
    }
    if (cursor.sees('=') || cursor.sees('{')) {
      context.needsCpp();
      this.isPlain = false;
      passInitializer(context);
    }
    checkDeclaratorEnd(context, token);
    this.#add({
      type,
      width,
      isNamed: name !== undefined,
      token,
      packed: attributes.packed,
      aligned: attributes.largest,
    });
    return undefined;
  }

  #add(member: DeclaredMember): void {
    this.isPlain &&= this.#isPublic;
    this.members.push(member);
  }

  #width(type: Sized, isNamed: boolean): number {
    const start = this.#context.cursor.peek();
    const { value } = readInteger(this.#context);
    if (!isIntegral(type)) refuse(start, 'a bit field must be an integer, a bool or an enum; change its type');
    const [least, most] = [Number(isNamed), type.kind === 'bool' ? 1 : Math.min(64, type.size * 8)];
    if (value < least || value > most) {
      refuse(start, `this bit field takes a width of ${least} to ${most}, not ${value}; change the width or the type`);
    }
    return Number(value);
  }
}

/** From a record's bases or `{` on. */
export function readRecord(context: Context, scope: Scope, head: RecordHead): Sized | Refusal {
  const { cursor, target, isCpp } = context;
  const bases = cursor.accept(':') ? attempt(() => readBases(context, scope)) : [];
  if (bases instanceof Refusal) cursor.skipTo('{', ';');
  const opener = cursor.expect('{', `after ${head.start.text}`);
  const body = new Body(context, head);
  checkLevels(context.level + 1, opener);
  context.level++;
  // C has one scope for all tags and constants.
  context.within(isCpp ? scope : context.scope, () => body.read());
  context.level--;
  const pack = context.packingDoubt ?? context.packing.at(cursor.index);
  if (!cursor.accept('}')) return body.refusal ?? new Refusal(opener, 'this "{" is never closed; add "};"');
  const { packed: isPacked, last: aligned, refusal } = readAttributes(context, head.attributes);
  return attempt(() => {
    insist(bases instanceof Refusal ? bases : (body.refusal ?? refusal));
    const members = body.members.map((member) => {
      // GCC does not pack a member whose class has, for example, a constructor.
      const record = recordWithin(member.type);
      return isPacked && (!record || record.isPlain || record.isPacked) ? { ...member, packed: true } : member;
    });
    const rules = {
      opener,
      aligned,
      pack: insist(pack),
      isUnion: head.start.text === 'union',
      bitFields: target.bitFields,
    };
    const isPlain = body.isPlain && insist(bases).length === 0;
    const isAllPacked = isPacked && members.every(({ packed }) => packed);
    return recordType(
      [...insist(bases), ...members],
      { ...rules, isPlain, isPacked: isAllPacked, fillsEmpty: isCpp },
      context.meter,
    );
  });
}
