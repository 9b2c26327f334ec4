import type { Cursor } from '../c/cursor.js';
import type { Origin } from '../c/declared.js';
import { converted, Evaluator, fits, type Integer } from '../c/expression.js';
import type { Meter } from '../c/meter.js';
import { attempt, insist, Refusal, refuse, Undeclared } from '../c/refusal.js';
import type { Target } from '../c/target.js';
import type { Token } from '../c/tokens.js';
import { type NumberType, numberType } from '../c/types.js';
import type { Constant, Container, Outline } from './outline.js';

/** Each with its keyword, if it has one, and its name in .NET. A size of 0 is that of a pointer. */
const PRIMITIVES: readonly (readonly [string, NumberType['kind'], number])[] = [
  ['byte Byte', 'uint', 1],
  ['sbyte SByte', 'int', 1],
  ['ushort UInt16 char Char', 'uint', 2],
  ['short Int16', 'int', 2],
  ['uint UInt32', 'uint', 4],
  ['int Int32', 'int', 4],
  ['ulong UInt64', 'uint', 8],
  ['long Int64', 'int', 8],
  ['nuint UIntPtr', 'uint', 0],
  ['nint IntPtr', 'int', 0],
  ['Half', 'float', 2],
  ['float Single', 'float', 4],
  ['double Double', 'float', 8],
  ['bool Boolean', 'bool', 1],
];
const PRIMITIVES_BY_NAME = new Map(
  PRIMITIVES.flatMap(([names, ...row]) => names.split(' ').map((name) => [name, row] as const)),
);
const SIZES = { int: 4, long: 8, isCharSigned: false } as const;

/** A name with any dots in it, and what the text declares by it. */
export interface Reference {
  /** Its last part. */
  readonly token: Token;
  readonly type?: Container;
  readonly constant?: Constant;
  /** As it lies in memory, which for `bool` and `char` is not how it is marshalled. */
  readonly primitive?: NumberType;
}

/** Where a name is looked up, and for what. */
export interface Place {
  readonly owner: Container;
  readonly origin: Origin;
}

/** Resolves the names and constants of C#, each when it is first needed. */
export class Names {
  readonly cursor: Cursor;
  readonly #outline: Outline;
  readonly #target: Target;
  readonly #meter: Meter;
  readonly #values = new Map<Constant, Integer | Refusal>();
  #imports: Container[] | undefined;

  constructor(cursor: Cursor, outline: Outline, target: Target, meter: Meter) {
    this.cursor = cursor;
    this.#outline = outline;
    this.#target = target;
    this.#meter = meter;
  }

  /** Reads at another place, and comes back. */
  at<Result>(index: number, read: () => Result): Result {
    const { cursor } = this;
    const before = cursor.index;
    cursor.index = index;
    try {
      return cursor.nested(read);
    } finally {
      this.#meter.spend(1 + Math.abs(cursor.index - index), cursor.peek());
      cursor.index = before;
    }
  }

  read({ owner, origin }: Place): Reference {
    const { cursor } = this;
    if (cursor.sees('::', 1)) cursor.index += 2;
    let token = cursor.name('a name');
    let holder = this.#holderOf(token, owner);
    for (;;) {
      const [type, constant] = [holder?.types.get(token.text), holder?.constants.get(token.text)];
      origin.names.add(token.text);
      if (type?.keyword !== 'namespace') origin.uses.add(constant ?? type ?? {});
      if (type?.keyword === 'using')
        return this.at(type.base ?? 0, () => this.read({ owner: type.parent ?? owner, origin }));
      if (!cursor.accept('.')) return { token, type, constant, primitive: holder ? undefined : this.#primitive(token) };
      holder = type;
      token = cursor.name('a name after the dot');
    }
  }

  /** The constant expression at the cursor. */
  integer(place: Place): Integer {
    return new Constants(this, place).expression();
  }

  /** The integer type of an enum or a constant. */
  integerType({ token, type, primitive }: Reference): NumberType {
    if (type?.keyword === 'enum') return this.baseOf(type);
    return primitive ?? refuse(token, `${token.text} is no integer type; use one such as int`);
  }

  baseOf(owner: Container): NumberType {
    const { base, origin } = owner;
    if (base === undefined) return numberType('int', 4, this.#target);
    return this.at(base, () => this.integerType(this.read({ owner: owner.parent ?? owner, origin })));
  }

  valueOf(constant: Constant): Integer {
    const { name, owner, origin, value, type } = constant;
    if (!this.#values.has(constant) && value === undefined) this.#countUpTo(constant);
    if (!this.#values.has(constant)) {
      this.#values.set(constant, new Refusal(name, `${name.text} depends on itself; give it a number`));
      const read = (): Integer => {
        const constants = new Constants(this, { owner, origin });
        const given = constants.expression();
        if (!/^[,;}]$/.test(this.cursor.peek().text)) this.cursor.refuse('the end of the value');
        const declared =
          type === undefined ? this.baseOf(owner) : this.at(type, () => this.integerType(this.read(constant)));
        return constants.cast(given, declared, name);
      };
      this.#values.set(
        constant,
        attempt(() => this.at(value ?? 0, read)),
      );
    }
    return insist(this.#values.get(constant) as Integer | Refusal);
  }

  /** Values of an enum that are not written are each one more than the last. */
  #countUpTo(wanted: Constant): void {
    let next = 0n;
    for (const constant of wanted.owner.constants.values()) {
      this.#meter.spend(1, constant.name);
      if (constant.value === undefined)
        this.#values.set(constant, { value: next, bits: 64, signed: fits(next, { bits: 64, signed: true }) });
      if (constant === wanted) return;
      next = this.valueOf(constant).value + 1n;
    }
  }

  /** All the values of an enum, in one pass. */
  namesOf(owner: Container): Map<string, bigint> {
    const last = [...owner.constants.values()].findLast(({ value }) => value === undefined);
    if (last) this.#countUpTo(last);
    return new Map([...owner.constants].map(([name, constant]) => [name, this.valueOf(constant).value]));
  }

  #primitive({ text }: Token): NumberType | undefined {
    const row = PRIMITIVES_BY_NAME.get(text);
    return row && numberType(row[0], row[1] || this.#target.pointer, this.#target);
  }

  #holderOf(token: Token, owner: Container): Container | undefined {
    const holds = ({ types, constants }: Container): boolean => types.has(token.text) || constants.has(token.text);
    for (let container: Container | undefined = owner; container; container = container.parent) {
      this.#meter.spend(1, token);
      if (holds(container)) return container;
    }
    if (!this.#imports) {
      const { file, imports } = this.#outline;
      this.#imports = [];
      const found = imports.map((index) =>
        attempt(() => this.at(index, () => this.read({ owner: file, origin: file.origin }))),
      );
      this.#imports = found.flatMap((each) => (each instanceof Refusal ? [] : (each.type ?? [])));
    }
    this.#meter.spend(this.#imports.length, token);
    return this.#imports.find(holds);
  }
}

class Constants extends Evaluator {
  readonly #names: Names;
  readonly #place: Place;

  constructor(names: Names, place: Place) {
    super(names.cursor, SIZES);
    this.#names = names;
    this.#place = place;
  }

  /** C# has no octal numbers, and a decimal one may be unsigned. */
  protected override digitsOf({ text }: Token): string {
    const digits = text.toLowerCase().replaceAll('_', '');
    return digits.replace(/^\d+(?=[ul]*$)/, (decimal) => `0x${BigInt(decimal).toString(16)}`);
  }

  protected ownOperand(): Integer | undefined {
    const { cursor } = this;
    const names = this.#names;
    const token = cursor.peek();
    if (token.text === '(' && cursor.peek(1).kind === 'name') {
      const start = cursor.index++;
      const reference = names.read(this.#place);
      if ((reference.type || reference.primitive) && cursor.accept(')'))
        return this.cast(this.operand(), names.integerType(reference), token);
      cursor.index = start;
    }
    if (token.kind !== 'name') return undefined;
    if (cursor.accept('unchecked') ?? cursor.accept('checked')) return this.operand();
    if (cursor.accept('sizeof')) {
      cursor.expect('(', 'after sizeof');
      const { size } = names.integerType(names.read(this.#place));
      cursor.expect(')', 'after the type');
      return converted(BigInt(size), this.int);
    }
    const start = cursor.index;
    const { constant, token: name } = names.read(this.#place);
    if (constant) return names.valueOf(constant);
    const row = PRIMITIVES_BY_NAME.get(cursor.tokens[Math.max(start, cursor.index - 3)].text);
    if (row && row[1] > 0 && row[0].endsWith('int') && /^M(?:ax|in)Value$/.test(name.text)) {
      const type = { bits: row[1] * 8, signed: row[0] === 'int' };
      const least = type.signed ? -(1n << BigInt(type.bits - 1)) : 0n;
      const { value } = converted(name.text === 'MinValue' ? least : least - 1n, type);
      return converted(value, type.bits < 32 ? this.int : type);
    }
    throw new Undeclared(name, name.text, `"${name.text}" is no known constant; paste its declaration too`);
  }
}
