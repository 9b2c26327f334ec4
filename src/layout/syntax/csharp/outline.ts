import type { Cursor } from '../c/cursor.js';
import { Origin } from '../c/declared.js';
import { attempt, Refusal, refuse } from '../c/refusal.js';
import { type Token, wordsOf } from '../c/tokens.js';

// C# may use a name before it is declared. So this first pass only notes where things stand, by their tokens' indexes.

/** By name, the index of the `(` that starts the arguments, or -1. */
export type Attributes = ReadonlyMap<string, number>;

export interface Field {
  readonly name: Token;
  /** Where its type is written. */
  readonly type: number;
  readonly attributes: Attributes;
  /** Where the length of a `fixed` buffer is written. */
  readonly length?: number;
}

/** A `const`, or a value of an enum. */
export interface Constant {
  readonly name: Token;
  readonly owner: Container;
  readonly type?: number;
  /** Where its value is written; an enum's may follow from the one before. */
  readonly value: number | undefined;
  readonly origin: Origin;
}

/** The file, a namespace, or a type. */
export class Container {
  readonly parent: Container | undefined;
  readonly keyword: string;
  readonly name: Token;
  readonly origin: Origin;
  readonly types = new Map<string, Container>();
  readonly constants = new Map<string, Constant>();
  readonly fields: Field[] = [];
  readonly attributes = new Map<string, number>();
  /** Where the type after its colon is written, or the one that an alias stands for. */
  base: number | undefined;
  /** Why it cannot be placed, as far as this pass can tell. */
  refusal: Refusal | undefined;

  constructor(parent: Container | undefined, keyword: string, name: Token, start: number) {
    this.parent = parent;
    this.keyword = keyword;
    this.name = name;
    this.origin = new Origin(start);
  }

  /** With the types that it is nested in, as in `Packet.Header`. */
  get path(): string {
    const { parent, name } = this;
    return parent?.parent ? `${parent.path}.${name.text}` : name.text;
  }
}

const MODIFIERS =
  wordsOf(`public private protected internal file static readonly volatile unsafe partial sealed abstract
  virtual override extern new ref required async const fixed event delegate implicit explicit`);
const TYPE_KEYWORDS = wordsOf('struct class enum interface record');

export class Outline {
  readonly file: Container;
  /** Every type, in the order in which they end. */
  readonly types: Container[] = [];
  /** Where the names after `using` and `using static` are written. */
  readonly imports: number[] = [];
  readonly #cursor: Cursor;

  constructor(cursor: Cursor) {
    this.#cursor = cursor;
    this.file = new Container(undefined, 'namespace', cursor.peek(), 0);
    while (!cursor.done) {
      this.#members(this.file);
      cursor.next();
    }
  }

  #members(owner: Container): void {
    const cursor = this.#cursor;
    while (!cursor.done && !cursor.sees('}')) {
      const start = cursor.index;
      const outcome = attempt(() => cursor.nested(() => this.#member(owner)));
      if (!(outcome instanceof Refusal)) continue;
      owner.refusal ??= outcome;
      cursor.index = Math.max(cursor.index, start + 1);
      cursor.skipTo(';', '{');
      if (!cursor.sees('}')) cursor.index = cursor.after();
    }
  }

  #member(owner: Container): void {
    const cursor = this.#cursor;
    if (cursor.accept(';')) return;
    const start = cursor.index;
    const attributes = this.#attributes();
    if (cursor.sees('}') || cursor.done) return;
    cursor.accept('global');
    if (cursor.accept('using')) this.#using(owner, start);
    else if (cursor.accept('namespace')) this.#namespace(owner, start);
    else {
      const modifiers = new Set<string>();
      while (MODIFIERS.has(cursor.peek().text)) modifiers.add(cursor.next().text);
      if (TYPE_KEYWORDS.has(cursor.peek().text)) this.#type(owner, attributes, start);
      else this.#other(owner, attributes, modifiers, start);
    }
  }

  #attributes(): Attributes {
    const cursor = this.#cursor;
    const attributes = new Map<string, number>();
    while (cursor.sees('[')) {
      const opener = cursor.index;
      cursor.skip();
      for (let at = opener + 1; at < cursor.index - 1; at = cursor.after(at)) {
        const { kind, text } = cursor.tokens[at];
        if (kind === 'name')
          attributes.set(text.replace(/Attribute$/, ''), cursor.tokens[at + 1].text === '(' ? at + 1 : -1);
      }
    }
    return attributes;
  }

  #using(owner: Container, start: number): void {
    const cursor = this.#cursor;
    cursor.accept('static');
    const alias = cursor.sees('=', 1) ? new Container(owner, 'using', cursor.peek(), start) : undefined;
    if (alias) {
      alias.base = cursor.index + 2;
      owner.types.set(alias.name.text, alias);
    } else this.imports.push(cursor.index);
    cursor.skipTo(';');
    if (alias) alias.origin.end = cursor.index;
  }

  #namespace(owner: Container, start: number): void {
    const cursor = this.#cursor;
    let inner = owner;
    let depth = 0;
    do {
      const name = cursor.name("a namespace's name");
      if (++depth > 16) refuse(name, 'this nests too deeply; simplify it');
      const next = inner.types.get(name.text) ?? new Container(inner, 'namespace', name, start);
      inner.types.set(name.text, next);
      inner = next;
    } while (cursor.accept('.'));
    const opener = cursor.accept('{');
    this.#members(inner);
    if (opener) cursor.accept('}');
  }

  #type(owner: Container, attributes: Attributes, start: number): void {
    const cursor = this.#cursor;
    const isRecord = cursor.accept('record');
    const keyword = TYPE_KEYWORDS.has(cursor.peek().text) ? cursor.next().text : 'class';
    const name = cursor.name("the type's name");
    const earlier = owner.types.get(name.text);
    const type = earlier ?? new Container(owner, keyword, name, start);
    const fieldsBefore = type.fields.length;
    owner.types.set(name.text, type);
    for (const [attribute, opener] of attributes) type.attributes.set(attribute, opener);
    if (cursor.sees('<'))
      type.refusal = new Refusal(name, `${name.text} is generic, and has no one layout; write out its fields`);
    else if (cursor.sees('(') && isRecord) this.#parameters(type);
    else if (cursor.sees('('))
      type.refusal = new Refusal(name, 'a primary constructor may add hidden fields; use an ordinary one');
    if (cursor.accept(':')) type.base = cursor.index;
    cursor.skipTo('{', ';');
    const opener = cursor.next();
    if (opener.text === '{') {
      if (keyword === 'enum') this.#enumerators(type);
      else this.#members(type);
      if (!cursor.accept('}')) type.refusal ??= new Refusal(opener, 'this "{" is never closed; add "}"');
    }
    if (fieldsBefore > 0 && type.fields.length > fieldsBefore) {
      type.refusal ??= new Refusal(name, `${name.text} has fields in two parts, whose order is not fixed; join them`);
    }
    type.origin.end = cursor.index;
    if (!earlier) this.types.push(type);
  }

  /** Those of a record become its first fields. */
  #parameters({ fields }: Container): void {
    const cursor = this.#cursor;
    cursor.next();
    while (!cursor.accept(')')) {
      const attributes = this.#attributes();
      const type = this.#passType();
      fields.push({ name: cursor.name("the parameter's name"), type, attributes });
      cursor.skipTo(',', ')');
      cursor.accept(',');
    }
  }

  #enumerators(owner: Container): void {
    const cursor = this.#cursor;
    while (!cursor.done && !cursor.sees('}')) {
      this.#attributes();
      const name = cursor.name('a name for a value of the enum');
      const value = cursor.accept('=') ? cursor.index : undefined;
      owner.constants.set(name.text, { name, owner, value, origin: owner.origin });
      if (value !== undefined) cursor.skipTo(',');
      if (!cursor.sees('}')) cursor.expect(',', 'after a value of the enum');
    }
  }

  /** Gives where the type starts. */
  #passType(): number {
    const cursor = this.#cursor;
    const start = cursor.index;
    do {
      if (cursor.sees('(')) cursor.skip();
      else cursor.name('a type');
      if (cursor.sees('<')) cursor.skipAngles();
    } while (cursor.accept('.') ?? cursor.accept('::'));
    while (/^[*?[]$/.test(cursor.peek().text)) cursor.skip();
    return start;
  }

  #passMethod(): void {
    const cursor = this.#cursor;
    cursor.skipTo('{', ';', '=>');
    if (cursor.sees('=>')) cursor.skipTo(';');
    if (!cursor.sees('}')) cursor.skip();
  }

  /** A field, a constant, a property or a method. */
  #other(owner: Container, attributes: Attributes, modifiers: ReadonlySet<string>, start: number): void {
    const cursor = this.#cursor;
    const isCallable = ['delegate', 'implicit', 'explicit'].some((word) => modifiers.has(word)) && !cursor.sees('*');
    if (isCallable || cursor.sees('~') || (cursor.peek().kind === 'name' && cursor.sees('(', 1))) {
      this.#passMethod();
      return;
    }
    const type = this.#passType();
    const isStored = !modifiers.has('static') && !modifiers.has('const') && !modifiers.has('abstract');
    do {
      const name = cursor.name("the member's name");
      if (name.text === 'operator' || name.text === 'this' || /^(?:[(<.]|=>)$/.test(cursor.peek().text)) {
        this.#passMethod();
        return;
      }
      const length = modifiers.has('fixed') ? cursor.index + 1 : undefined;
      const isProperty = cursor.sees('{');
      const hasRoom = isStored && (!isProperty || this.#seesAutomaticProperty());
      if (isProperty || length !== undefined) cursor.skip();
      if (hasRoom && modifiers.has('event'))
        refuse(name, 'an event adds a hidden field; keep the data in a plain struct');
      if (hasRoom) owner.fields.push({ name, type, attributes, length });
      if (cursor.accept('=')) {
        const value = cursor.index;
        this.#passValue();
        if (modifiers.has('const'))
          owner.constants.set(name.text, { name, owner, type, value, origin: new Origin(start, cursor.index) });
      } else if (isProperty) return;
    } while (cursor.accept(','));
    cursor.expect(';', 'after the field');
  }

  /** A comma within `<…>` is followed by no other field. */
  #passValue(): void {
    const cursor = this.#cursor;
    for (cursor.skipTo(',', ';'); cursor.sees(',') && !/^[=;,]$/.test(cursor.peek(2).text); cursor.skipTo(',', ';'))
      cursor.next();
  }

  /** `{ get; set; }` keeps its value in a field of its own. */
  #seesAutomaticProperty(): boolean {
    const cursor = this.#cursor;
    for (let at = cursor.index + 1; at < cursor.after() - 1; at = cursor.after(at)) {
      if (/^(?:get|set|init)$/.test(cursor.tokens[at].text) && cursor.tokens[at + 1].text === ';') return true;
    }
    return false;
  }
}
