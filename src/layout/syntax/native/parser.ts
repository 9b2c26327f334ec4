import { counted } from '../../../errors.js';
import { arrayNode, enumNode, structNode, switchNode } from '../../build.js';
import { typeName } from '../../explain.js';
import { type Branch, type Count, type Field, type Literal, type Node, PADDING } from '../../tree.js';
import { checkLevel, checkSize, limited } from '../limits.js';
import { fail, shown, type Token, TokenCursor } from '../source.js';
import { readLiteral } from './constants.js';
import { earlierField, readCount } from './counts.js';
import { isNumeral, readInteger, readNatural, valuesOf } from './integers.js';
import { type Defaults, namedBits, namedType, type Unsized } from './names.js';

/** How many bits of a byte are taken after `node`. */
function shiftAfter(node: Node | undefined): number {
  const base = node?.kind === 'enum' ? node.base : node;
  return base?.kind === 'bits' ? (base.shift + base.width) % 8 : 0;
}

function refuseOpenRun(token: Token, shift: number): never {
  const missing = 8 - shift;
  const gap = `bit fields end ${counted(missing, 'bit')} short of a byte boundary`;
  return fail(token, `${gap}; in their struct, follow them with _: u${missing}`);
}

/** Whether zeros are a valid value of it, whatever the other fields hold. */
function mayBeZeros(node: Node): boolean {
  if (node.kind === 'array') return mayBeZeros(node.element);
  if (node.kind === 'struct')
    return node.fields.every((field) => field.constant === undefined && mayBeZeros(field.node));
  return node.kind !== 'any' && node.kind !== 'switch';
}

class Parser {
  private readonly cursor: TokenCursor;
  private readonly defaults: Defaults;
  private readonly scope: Map<string, Field>[] = [];
  private level = 0;

  constructor(tokens: readonly Token[], defaults: Defaults) {
    this.cursor = new TokenCursor(tokens);
    this.defaults = defaults;
  }

  layout(): Node {
    const { cursor } = this;
    if (cursor.done) fail(cursor.peek(), 'the layout is empty; give a type such as f32, or fields such as id: u32');
    if (cursor.sees('@'))
      fail(cursor.peek(), 'a layout cannot start with @ here; for a Python format, write python(@bi)');
    const node = cursor.sees(':', 1) ? this.struct(cursor.peek(), '') : this.wholeType();
    if (cursor.sees('=') || cursor.sees('@')) {
      fail(cursor.peek(), 'only a field takes a constant or an offset; name it, as in { magic: u16 = 0xCAFE }');
    }
    if (!cursor.done) cursor.refuse('the end of the layout (several values need names, as in a: u8, b: u16)');
    return node;
  }

  /** Entries up to `closer`, parted by commas or line ends. The closer '' is the end of the layout. */
  private list(opener: Token, closer: string, readEntry: () => void): void {
    const { cursor } = this;
    while (!cursor.accept(closer)) {
      if (cursor.done) fail(opener, `this ${shown(opener)} is never closed; add "${closer}"`);
      readEntry();
      if (!cursor.accept(',') && !cursor.sees(closer) && !cursor.peek().startsLine) {
        cursor.refuse(closer ? `a comma, a line end or "${closer}"` : 'a comma or a line end');
      }
    }
  }

  private wholeType(): Node {
    const start = this.cursor.peek();
    const node = this.type(0);
    return shiftAfter(node) === 0 ? node : refuseOpenRun(start, shiftAfter(node));
  }

  /** A type that starts `shift` bits into a byte. */
  private type(shift: number): Node {
    const { cursor } = this;
    const start = cursor.peek();
    const bits = namedBits(start, shift, this.defaults);
    if (!bits && shift !== 0) refuseOpenRun(start, shift);
    if (bits) cursor.next();
    let base = bits ?? this.baseType();
    if (cursor.sees('(')) base = this.enumOf(base, start);
    if (bits && cursor.sees('[')) {
      fail(cursor.peek(), `${start.text} is a bit field here, which makes no array; repeat a struct of whole bytes`);
    }
    return this.brackets(base, start);
  }

  private baseType(): Node | Unsized {
    const opener = this.cursor.accept('{');
    if (opener) return this.struct(opener, '}');
    const name = this.cursor.word('a type, such as u16, f32[3] or { x: f32 }');
    return name.text.toLowerCase() === 'switch' ? this.switchOf(name) : namedType(name, this.defaults);
  }

  private brackets(base: Node | Unsized, start: Token): Node {
    const brackets: { opener: Token; count: Count }[] = [];
    for (let opener = this.cursor.accept('['); opener; opener = this.cursor.accept('[')) {
      brackets.push({ opener, count: readCount(this.cursor, this.scope, this.defaults) });
    }
    const { text } = start;
    const refuseUnsized = (): never => fail(start, `${text} needs a length: ${text}[16], ${text}[u16] or ${text}[]`);
    let node = typeof base === 'function' ? limited(base(brackets.pop()?.count ?? refuseUnsized()), start) : base;
    for (const { opener, count } of brackets.reverse()) {
      if (node.open) fail(opener, `${typeName(node)} takes all that is left, so it cannot repeat; give it a count`);
      if (count.kind === 'rest' && node.size === 0) {
        fail(opener, `${typeName(node)} has no bytes, so [] would never reach the end; give a count`);
      }
      node = limited(arrayNode(node, count), opener);
    }
    return node;
  }

  private enumOf(base: Node | Unsized, start: Token): Node {
    const { cursor } = this;
    const opener = cursor.next();
    const isNumber = typeof base !== 'function' && (base.kind === 'scalar' || base.kind === 'bits');
    const range = isNumber ? valuesOf(base) : undefined;
    if (!isNumber || !range) {
      fail(opener, `only an integer takes names, as in u8(off=0, on=1); a count is written ${start.text}[4]`);
    }
    const names = new Map<string, bigint>();
    this.list(opener, ')', () => {
      const name = cursor.word('a name and its number, such as on=1');
      if (isNumeral(name)) fail(name, `${name.text} is a number, not a name; write name=${name.text}`);
      if (names.has(name.text)) fail(name, `the enum already has the name ${name.text}; rename one`);
      cursor.expect('=', `and a number after ${name.text}`);
      names.set(name.text, readInteger(cursor, range));
    });
    if (names.size === 0) fail(opener, 'an enum needs a name, as in u8(off=0, on=1)');
    return enumNode(base, names);
  }

  private struct(opener: Token, closer: string): Node {
    checkLevel(++this.level, opener);
    const fields: Field[] = [];
    const named = new Map<string, Field>();
    let last = opener;
    this.scope.unshift(named);
    this.list(opener, closer, () => {
      last = this.cursor.word('a field, such as id: u32');
      if (named.has(last.text)) fail(last, `the struct already has a field ${last.text}; rename one, or call it _`);
      const field = this.field(last, fields.at(-1));
      fields.push(field);
      if (field.name !== PADDING) named.set(field.name, field);
    });
    const shift = shiftAfter(fields.at(-1)?.node);
    if (shift !== 0) refuseOpenRun(last, shift);
    this.scope.shift();
    this.level--;
    return limited(structNode(fields), opener);
  }

  private field(name: Token, previous: Field | undefined): Field {
    const { cursor } = this;
    cursor.expect(':', `after the field name ${name.text}, as in ${name.text}: u32`);
    const shift = shiftAfter(previous?.node);
    const node = this.type(shift);
    let offset = this.offset(shift);
    const constant: Literal | undefined = cursor.accept('=') ? readLiteral(cursor, node) : undefined;
    offset ??= this.offset(shift);
    if (previous?.node.open && offset === undefined) {
      fail(
        name,
        `${previous.name} takes all that is left, so ${name.text} cannot follow it; give ${previous.name} a count`,
      );
    }
    if (name.text === PADDING && (constant !== undefined || !mayBeZeros(node))) {
      fail(name, 'a field named _ is written as zeros, so it cannot hold a constant, a switch or any; give it a name');
    }
    return { name: name.text, node, offset, constant };
  }

  private offset(shift: number): number | undefined {
    const at = this.cursor.accept('@');
    if (!at) return undefined;
    if (shift !== 0) refuseOpenRun(at, shift);
    const offset = readNatural(this.cursor, 'an offset in bytes, such as @8');
    checkSize(offset, at);
    return Number(offset);
  }

  private switchOf(keyword: Token): Node {
    const { cursor } = this;
    checkLevel(++this.level, keyword);
    cursor.expect('(', 'and a field after switch, as in switch(kind){ 1: u8, _: bytes[] }');
    const name = cursor.word('the name of an earlier field');
    const selector = earlierField(this.scope, name);
    const { node } = selector;
    if (!valuesOf(node) && node.kind !== 'text' && !(node.kind === 'scalar' && node.type.kind === 'bool')) {
      fail(name, `${name.text} is ${typeName(node)}, which cannot select a branch; use an integer, enum, bool or text`);
    }
    cursor.expect(')', `after ${name.text}`);
    const branches = new Map<Branch['match'], Branch>();
    this.list(cursor.expect('{', 'and the branches of the switch'), '}', () => {
      const label = cursor.peek();
      const match = cursor.accept(PADDING) ? null : this.label(node);
      if (branches.has(match)) fail(label, `the switch already has a branch for ${shown(label)}; remove one`);
      cursor.expect(':', 'and a type after the value of a branch');
      branches.set(match, { match, node: this.wholeType() });
    });
    if (branches.size === 0) fail(keyword, 'a switch needs a branch, as in switch(kind){ 1: u8, _: bytes[] }');
    this.level--;
    return limited(switchNode(selector, [...branches.values()]), keyword);
  }

  private label(selector: Node): bigint | string {
    const value = readLiteral(this.cursor, selector);
    return typeof value === 'string' ? value : BigInt(value);
  }
}

/** A layout in our own syntax. */
export function parseNative(tokens: readonly Token[], defaults: Defaults): Node {
  return new Parser(tokens, defaults).layout();
}
