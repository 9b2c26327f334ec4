import { didYouMean } from '../../../errors.js';
import type { Node } from '../../tree.js';
import { checkLevel } from '../limits.js';
import { fail, shown, type Token, TokenCursor } from '../source.js';
import { type Attributes, NO_ATTRIBUTES, readAttributes, seesAttribute } from './attributes.js';
import { isName, QUALIFIER, readDeclarator, TYPE_KEYWORD } from './declarators.js';
import { readEnum } from './enums.js';
import { type Integer, readExpression, type Surroundings } from './expression.js';
import { refusePackingMacro, refuseStrayMacro, refuseUnsupported, skipPrototype } from './foreign.js';
import { type CToken, preprocess } from './preprocess.js';
import { type DeclaredMember, recordType } from './records.js';
import {
  type Complete,
  type CType,
  complete,
  type Deferred,
  integerKind,
  keywordType,
  standardTypes,
  type Target,
} from './types.js';

const TAG_KEYWORD = /^(?:struct|union|enum)$/;
const STORAGE = /^(?:typedef|extern|static)$/;
const MAX_NESTING = 128;

interface Specifiers {
  readonly type: CType;
  readonly attributes: Attributes;
  readonly storage: Token | undefined;
  /** What they define in braces, if anything. */
  readonly defines: 'anonymous record' | 'record' | 'enum' | undefined;
}

class Parser implements Surroundings {
  readonly cursor: TokenCursor<CToken>;
  readonly target: Target;
  readonly constants = new Map<string, Integer>();
  private readonly typedefs: Map<string, CType>;
  private readonly tags = new Map<string, Deferred>();
  private lastRecord: Complete | undefined;
  private nesting = 0;
  private level = 0;

  constructor(tokens: readonly CToken[], target: Target) {
    this.cursor = new TokenCursor(tokens);
    this.target = target;
    this.typedefs = standardTypes(target);
  }

  header(): Node {
    const { cursor } = this;
    let linkageBlocks = 0;
    while (!cursor.done) {
      if (cursor.sees('extern') && cursor.sees('"C"', 1)) {
        cursor.next();
        cursor.next();
        if (cursor.accept('{')) linkageBlocks++;
      } else if (linkageBlocks > 0 && cursor.accept('}')) linkageBlocks--;
      else if (!cursor.accept(';') && !skipPrototype(cursor)) this.declaration();
    }
    const advice = 'paste one, such as struct point { float x, y; };';
    return this.lastRecord?.node ?? fail(cursor.peek(), `this C text defines no struct or union; ${advice}`);
  }

  nested<Result>(read: () => Result): Result {
    if (++this.nesting > MAX_NESTING) fail(this.cursor.peek(), 'this nests too deeply; simplify it');
    const result = read();
    this.nesting--;
    return result;
  }

  bracketedType(): Complete | undefined {
    const { cursor } = this;
    const start = cursor.peek(1);
    const isKeyword = [QUALIFIER, TYPE_KEYWORD, TAG_KEYWORD].some((pattern) => pattern.test(start.text));
    const isType = isKeyword || (!this.constants.has(start.text) && this.namedType(start.text));
    if (!isType || !cursor.accept('(')) return undefined;
    const { type } = this.nested(() => this.specifiers());
    const { name, derive } = readDeclarator(this);
    if (name) fail(name, `expected ")" after the type, but found ${shown(name)}`);
    cursor.expect(')', 'after the type');
    return complete(derive(type), start);
  }

  /** A typedef or a definition. Variables and prototypes take no part in a layout, and are passed over. */
  private declaration(): void {
    const { cursor } = this;
    const { type: base, attributes, storage, defines } = this.specifiers();
    while (!cursor.sees(';') && !cursor.done) {
      const { name, derive } = readDeclarator(this);
      if (!name) this.cursor.refuse('a name or ";"');
      if (defines) refusePackingMacro(name);
      if (defines && storage?.text !== 'typedef') refuseStrayMacro(name);
      // As in GCC, `packed` does nothing here, and `aligned` leaves the size as it is.
      const aligned = readAttributes(this, attributes).alignments.at(-1);
      if (storage?.text === 'typedef') {
        const type = derive(base);
        this.typedefs.set(name.text, aligned ? { ...complete(type, name), align: aligned } : type);
      }
      if (!cursor.accept(',')) break;
    }
    if (cursor.sees('=') || cursor.sees('{')) {
      fail(cursor.peek(), 'initial values and function bodies are not supported; keep only the types');
    }
    if (!cursor.done) cursor.expect(';', 'to end the declaration');
  }

  /** As in C++, a tag will do without its keyword. */
  private namedType(name: string): CType | undefined {
    return this.typedefs.get(name) ?? this.tags.get(name);
  }

  private refuseType(): never {
    const token = this.cursor.peek();
    if (!isName(token)) this.cursor.refuse('a C type, such as uint32_t');
    refusePackingMacro(token);
    refuseUnsupported(token);
    if (this.cursor.sees(':', 1)) fail(token, `${shown(token)} is no C type; in C the type comes first: uint32_t id;`);
    const known = [...this.typedefs.keys(), ...'struct typedef unsigned char short int long float double'.split(' ')];
    const advice = didYouMean(this.typedefs.has(`${token.text}_t`) ? `${token.text}_t` : token.text, known);
    return fail(token, `unknown type ${shown(token)}${advice || '; paste its typedef above'}`);
  }

  private specifiers(): Specifiers {
    const { cursor } = this;
    const start = cursor.peek();
    const keywords: string[] = [];
    let attributes = NO_ATTRIBUTES;
    let type: CType | undefined;
    let storage: Token | undefined;
    let defines: Specifiers['defines'];
    for (;;) {
      const { text } = cursor.peek();
      if (seesAttribute(cursor)) attributes = readAttributes(this, attributes);
      else if (QUALIFIER.test(text)) cursor.next();
      else if (STORAGE.test(text) && !storage) storage = cursor.next();
      else if (TYPE_KEYWORD.test(text) && !type) keywords.push(cursor.next().text);
      else if (type || keywords.length > 0) break;
      else if (TAG_KEYWORD.test(text)) ({ type, defines } = this.tagged());
      else {
        // A pointer has its size whatever it points to.
        const pointee = isName(cursor.peek()) && cursor.sees('*', 1) ? { name: text } : undefined;
        type = this.namedType(text) ?? pointee ?? this.refuseType();
        cursor.next();
      }
    }
    return { type: type ?? keywordType(keywords, this.target, start), attributes, storage, defines };
  }

  private tag(keyword: Token, name: Token): Deferred {
    refusePackingMacro(name);
    const spelled = `${keyword.text} ${name.text}`;
    const tag = this.tags.get(name.text) ?? { name: spelled };
    if (tag.name !== spelled) fail(name, `${name.text} is already declared as ${tag.name}; use that, or rename one`);
    this.tags.set(name.text, tag);
    return tag;
  }

  private tagged(): Pick<Specifiers, 'type' | 'defines'> {
    const { cursor } = this;
    const keyword = cursor.next();
    const isEnum = keyword.text === 'enum';
    const attributes = readAttributes(this);
    const name = isName(cursor.peek()) ? cursor.next() : undefined;
    if (isEnum && name?.text === 'class') fail(name, 'enum class is not supported; write just enum');
    if (name) refuseUnsupported(name);
    const tag = name && this.tag(keyword, name);
    const hasType = isEnum && (TYPE_KEYWORD.test(cursor.peek(1).text) || this.typedefs.has(cursor.peek(1).text));
    const colon = hasType ? cursor.accept(':') : undefined;
    const fixed = colon && complete(this.nested(() => this.specifiers()).type, colon);
    if (tag && !fixed && !cursor.sees('{')) return { type: tag, defines: undefined };
    const opener = cursor.expect('{', `after ${keyword.text}`);
    const type = isEnum ? readEnum(this, opener, attributes, fixed) : this.record(keyword, opener, attributes);
    if (name && tag?.definition) fail(name, `${tag.name} is defined twice; remove one`);
    if (tag) tag.definition = type;
    return { type, defines: isEnum ? 'enum' : tag ? 'record' : 'anonymous record' };
  }

  private record(keyword: Token, opener: Token, before: Attributes): Complete {
    const { cursor, target } = this;
    checkLevel(++this.level, opener);
    const members: DeclaredMember[] = [];
    while (!cursor.sees('}')) {
      if (cursor.done) fail(opener, 'this "{" is never closed; add "};"');
      if (!cursor.accept(';')) members.push(...this.members());
    }
    const { pack } = cursor.next();
    const rules = { ...readAttributes(this, before), abi: target.abi, isUnion: keyword.text === 'union', pack };
    this.level--;
    this.lastRecord = recordType(members, rules, target, opener);
    return this.lastRecord;
  }

  private members(): DeclaredMember[] {
    const { cursor } = this;
    const start = cursor.peek();
    const specifiers = this.specifiers();
    const { type, storage, defines } = specifiers;
    if (storage) fail(storage, `${storage.text} is not supported inside a struct; move it out, or remove it`);
    if (defines === 'enum' && cursor.accept(';')) return [];
    if (defines === 'anonymous record' && cursor.accept(';')) {
      return [{ ...NO_ATTRIBUTES, type: complete(type, start), isNamed: false, token: start }];
    }
    const members = [this.member(specifiers)];
    while (cursor.accept(',')) members.push(this.member(specifiers));
    if (!cursor.sees('}')) cursor.expect(';', 'after the member');
    return members;
  }

  private member({ type: base, attributes: shared, defines }: Specifiers): DeclaredMember {
    const { cursor } = this;
    const start = cursor.peek();
    const { name, derive } = readDeclarator(this);
    if (!name && !cursor.sees(':')) cursor.refuse('a name for the member');
    if (defines) refusePackingMacro(name);
    const token = name ?? start;
    const type = complete(derive(base), token);
    const width = cursor.accept(':') ? this.width(type, name !== undefined) : undefined;
    const attributes = readAttributes(this, shared);
    if (width !== undefined && (attributes.alignments.length > 0 || type.align !== type.size)) {
      fail(token, 'aligned is not supported on a bit field; put an unnamed field of width 0 before it');
    }
    return { ...attributes, type, width, isNamed: name !== undefined, token };
  }

  private width(type: Complete, isNamed: boolean): number {
    const start = this.cursor.peek();
    const { value } = readExpression(this);
    const kind = integerKind(type) ?? fail(start, 'a bit field must be an integer, a bool or an enum; change its type');
    const [least, most] = [Number(isNamed), kind === 'bool' ? 1 : type.size * 8];
    if (value < least || value > most) {
      fail(start, `this bit field takes a width of ${least} to ${most}, not ${value}; change the width or the type`);
    }
    return Number(value);
  }
}

/** In our own syntax these words can only be names, and then no other word or brace follows them. */
export function looksLikeC(tokens: readonly Token[]): boolean {
  if (tokens[0].text === '#') return true;
  return tokens.some(({ text }, index) => {
    const next = tokens[index + 1];
    return (TAG_KEYWORD.test(text) || text === 'typedef') && (next.text === '{' || next.kind === 'word');
  });
}

/** The last struct or union that the text defines. */
export function parseC(tokens: readonly Token[], target: Target): Node {
  return new Parser(preprocess(tokens), target).header();
}
