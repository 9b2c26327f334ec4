import { recordChoice, UnknownType } from '../../choice.js';
import { shapeOf } from '../../describe.js';
import { labelReader } from '../../expr/literals.js';
import { failInContext, readFormula } from '../../expr/parse.js';
import type { Variable } from '../../expr/tree.js';
import type { CheckSettings } from '../../kinds/check.js';
import { computedNode } from '../../kinds/computed.js';
import { isDerived, isWorkedOut } from '../../kinds/holders.js';
import type { Defaults } from '../../kinds/kind.js';
import { streamNode } from '../../kinds/stream.js';
import { structNode } from '../../kinds/struct.js';
import { switchNode } from '../../kinds/switch.js';
import { type Branch, childrenOf, type Field, type Node, PADDING } from '../../tree.js';
import { checkFieldCount, checkLevel, checkSize, limited } from '../limits.js';
import { fail, type Token, type TokenCursor } from '../source.js';
import { readConstant, readQuoted } from './constants.js';
import { readNumeric, readSteering } from './counts.js';
import { type Declarations, seesDeclaration } from './declarations.js';
import { readNatural } from './integers.js';
import { NamedTypes } from './named-types.js';
import { bitOrderOf, isBuiltIn, namedBits, namedType, type Place, refuseName } from './names.js';
import { Scope, type Tally } from './scope.js';
import { readType, refuseOpenRun, shiftAfter, type TypeContext } from './types.js';

export interface NativeOptions extends Defaults {
  /** The named type that is the item. */
  readonly type?: string;
  readonly tally: Tally;
  /** Reads what follows `layout`, from the `(` on: another layout, as a type. */
  embedded(cursor: TokenCursor): Node;
}

/** Whether zeros are a valid value of it, whatever the other fields hold. */
function mayBeZeros(node: Node): boolean {
  if (node.kind === 'struct' && node.fields.some((field) => field.constant !== undefined)) return false;
  if (node.kind === 'array' && node.count.kind === 'until') return false;
  return !['any', 'switch', 'named', 'check'].includes(node.kind) && childrenOf(node).every(mayBeZeros);
}

/** The struct that is being read. */
interface OpenStruct {
  field: string;
  start?: Variable;
}

class Parser implements TypeContext {
  readonly cursor: TokenCursor;
  readonly scope: Scope;
  readonly #options: NativeOptions;
  readonly #types: NamedTypes;
  #struct: OpenStruct | undefined;
  #level = 0;
  #fields = 0;

  constructor(cursor: TokenCursor, { types }: Declarations, options: NativeOptions) {
    this.cursor = cursor;
    this.scope = new Scope(options.tally);
    this.#options = options;
    this.#types = new NamedTypes(cursor, types, this.scope, options.tally);
  }

  layout(): Node {
    const { cursor } = this;
    const { order, pack, type } = this.#options;
    const { declared } = this.#types;
    const place = { order, pack, shift: 0 };
    const names = [...declared.keys()];
    if (type !== undefined && !declared.has(type)) throw new UnknownType(type, names);
    const chosen = declared.get(type ?? (cursor.done ? (names.at(-1) ?? '') : ''))?.name;
    let item = chosen && cursor.done ? undefined : this.#item(place);
    this.#fields = 0;
    item = chosen ? this.#whole(this.#named(chosen, place), chosen) : (item as Node);
    if (chosen) recordChoice(item, { type: chosen.text, types: names });
    this.#types.checkUnused((name) => {
      [this.#struct, this.#level, this.#fields] = [{ field: '' }, 0, 0];
      this.#named(name, place);
    });
    return item;
  }

  isDeclared(name: string): boolean {
    return this.#types.declared.has(name);
  }

  owner(keyword: Token): Pick<CheckSettings, 'field' | 'start'> {
    const struct =
      this.#struct ??
      fail(keyword, 'check needs a struct, whose bytes it covers; write data: bytes[4], _: u8 check(sum8)');
    struct.start ??= this.scope.variable();
    return { field: struct.field, start: struct.start };
  }

  base(place: Place): ReturnType<TypeContext['base']> {
    const { cursor } = this;
    const token = cursor.peek();
    const bits = token.kind === 'word' ? namedBits(token, place) : undefined;
    if (bits || (token.kind === 'word' && this.isDeclared(token.text))) {
      cursor.next();
      const type = bits ?? this.#named(token, place);
      if (!type.run && place.shift !== 0) refuseOpenRun(token, place.shift);
      return { type, isBytewise: false };
    }
    if (place.shift !== 0) refuseOpenRun(token, place.shift);
    if (cursor.accept('{')) return { type: this.#fieldsOf(token, '}', place), isBytewise: false };
    const name = cursor.word('a type, such as u16, f32[3] or { x: f32 }').text.toLowerCase();
    if (name === 'switch') return { type: this.#switchOf(token, place), isBytewise: false };
    if (name === 'bits') return { type: this.#streamOf(token, place), isBytewise: true };
    if (name === 'layout' && cursor.sees('(')) return { type: this.#options.embedded(cursor), isBytewise: true };
    const type = namedType(token, place) ?? refuseName(token, place.order, [...this.#types.declared.keys()]);
    return { type, isBytewise: true };
  }

  #item(place: Place): Node {
    const { cursor } = this;
    const first = cursor.peek();
    if (cursor.done) fail(first, 'the layout is empty; give a type such as f32, or fields such as id: u32');
    if (cursor.sees('@')) fail(first, 'a layout cannot start with @ here; for a Python format, write python(@bi)');
    const isComputed =
      cursor.sees('=', 1) && first.kind === 'word' && !isBuiltIn(first) && !this.isDeclared(first.text);
    const node =
      cursor.sees(':', 1) || isComputed ? this.#fieldsOf(first, '', place) : this.#whole(readType(this, place), first);
    if (cursor.sees('=') || cursor.sees('@') || cursor.sees('if')) {
      fail(
        cursor.peek(),
        'only a field takes a constant, an offset or a condition; name it, as in { magic: u16 = 0xCAFE }',
      );
    }
    this.#refuseDeclaration();
    if (!cursor.done) cursor.refuse('the end of the layout (several values need names, as in a: u8, b: u16)');
    return node;
  }

  #refuseDeclaration(): void {
    const { cursor } = this;
    if (seesDeclaration(cursor))
      fail(cursor.peek(), `${cursor.peek().text} lines come before the item; move this one to the top`);
  }

  #whole(node: Node, start: Token): Node {
    return shiftAfter(node) === 0 ? node : refuseOpenRun(start, shiftAfter(node));
  }

  #named(name: Token, place: Place): Node {
    return this.#types.expand(name, place, () => readType(this, place));
  }

  #streamOf(keyword: Token, place: Place): Node {
    const { cursor } = this;
    const given = (cursor.accept('be') ?? cursor.accept('le'))?.text as 'be' | 'le' | undefined;
    const order = given ?? bitOrderOf(keyword, place.order);
    const opener = cursor.expect('{', 'and the fields of the stream, as in bits { a: u3, b: u9 }');
    return limited(
      streamNode(this.#fieldsOf(opener, '}', { order, stream: order, pack: 1, shift: 0 }), order),
      keyword,
    );
  }

  #fieldsOf(opener: Token, closer: string, place: Place): Node {
    const { cursor, scope } = this;
    const [outer, struct] = [this.#struct, { field: '' } as OpenStruct];
    const fields: Field[] = [];
    let [last, previous] = [opener, undefined as Field | undefined];
    checkLevel(++this.#level, opener);
    scope.within(() =>
      cursor.list(opener, closer, () => {
        this.#refuseDeclaration();
        last = cursor.word('a field, such as id: u32');
        if (scope.owns(last.text)) fail(last, `the struct already has a field ${last.text}; rename one, or call it _`);
        checkFieldCount(++this.#fields, last);
        this.#struct = Object.assign(struct, { field: last.text });
        const field = cursor.accept('=') ? this.#computed(last) : this.#field(last, previous, place);
        if (field.node.kind !== 'computed') previous = field;
        fields.push(field);
        if (field.name !== PADDING) scope.declare(field);
      }),
    );
    if (previous) this.#whole(previous.node, last);
    this.#struct = outer;
    this.#level--;
    return limited(structNode(fields, { start: struct.start, limitsRereading: this.#types.declared.size > 0 }), opener);
  }

  #condition(): Field['condition'] {
    const { cursor } = this;
    return !cursor.peek().startsLine && cursor.accept('if')
      ? readNumeric(cursor, this.scope, 'condition', false)
      : undefined;
  }

  #computed(name: Token): Field {
    const { cursor } = this;
    const start = cursor.peek();
    if (name.text === PADDING) fail(name, 'a computed field takes no bytes, so it needs a name to be of use');
    if (
      start.kind === 'word' &&
      !this.scope.find(start.text) &&
      !cursor.sees('(', 1) &&
      (isBuiltIn(start) || this.isDeclared(start.text))
    ) {
      fail(start, `${start.text} is a type, and = starts a computed field; write ${name.text}: ${start.text}`);
    }
    const formula = readFormula(cursor, this.scope);
    if (formula.expression.type.kind === 'mixed')
      fail(start, `${formula.text} may be text or a number; add + 0 to take the number`);
    const unit = !cursor.peek().startsLine && cursor.accept('unit') ? readQuoted(cursor, '"V"') : undefined;
    return { name: name.text, node: computedNode(formula, unit), condition: this.#condition() };
  }

  #field(name: Token, previous: Field | undefined, place: Place): Field {
    const { cursor } = this;
    cursor.expect(':', `after the field name ${name.text}, as in ${name.text}: u32`);
    const shift = previous ? shiftAfter(previous.node) : 0;
    const node = readType(this, { ...place, shift });
    let offset = this.#offset(shift);
    const equals = cursor.accept('=');
    if (equals && isDerived(node)) fail(equals, 'a checksum is worked out, so it cannot be a constant; leave one out');
    const constant = equals && readConstant(cursor, shapeOf(node));
    offset ??= this.#offset(shift);
    const field = { name: name.text, node, offset, constant, condition: this.#condition() };
    if (field.condition && shiftAfter(node) !== shift) {
      failInContext(
        name,
        `${name.text} is a bit field, so its absence would move those after it; put them all in bits { }`,
      );
    }
    if (previous?.node.open && !previous.condition && offset === undefined) {
      fail(
        name,
        `${previous.name} takes all that is left, so ${name.text} cannot follow it; give ${previous.name} a count or a size`,
      );
    }
    if (name.text === PADDING && constant === undefined && !isWorkedOut(field) && !mayBeZeros(node)) {
      fail(
        name,
        'a field named _ is written as zeros, so it cannot hold a constant within it, a switch or any; give it a name',
      );
    }
    return field;
  }

  #offset(shift: number): number | undefined {
    const at = this.cursor.accept('@');
    if (!at) return undefined;
    if (shift !== 0) refuseOpenRun(at, shift);
    const offset = readNatural(this.cursor, 'an offset in bytes, such as @8');
    checkSize(offset, at);
    return Number(offset);
  }

  #switchOf(keyword: Token, place: Place): Node {
    const { cursor, scope } = this;
    checkLevel(++this.#level, keyword);
    cursor.expect('(', 'and a field after switch, as in switch(kind){ 1: u8, _: bytes[] }');
    const isName = cursor.sees(')', 1) && scope.find(cursor.peek().text) !== undefined;
    const selector = readSteering(cursor, scope, { inBrackets: true, isName });
    cursor.expect(')', `after ${selector.text}`);
    const labels = labelReader(cursor, selector.expression);
    const branches: Branch[] = [];
    cursor.list(cursor.expect('{', 'and the branches of the switch'), '}', () => {
      const own = labels.read();
      const start = cursor.peek();
      branches.push({ labels: own, node: this.#whole(readType(this, place), start) });
    });
    labels.finish(keyword);
    this.#level--;
    return limited(switchNode(selector, branches), keyword);
  }
}

/** The item of a layout in our own syntax. The cursor has passed its declarations. */
export function parseNative(cursor: TokenCursor, declarations: Declarations, options: NativeOptions): Node {
  return new Parser(cursor, declarations, options).layout();
}
