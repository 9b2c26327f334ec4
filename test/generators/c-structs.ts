import type { Dice } from './dice.js';

/** A value as the library gives it, and as a C initializer. */
interface Filled {
  value: unknown;
  initializer: string;
}

interface Type {
  name: string;
  fill(): Filled;
  /** Set for what can be a bit field. */
  integer?: { bits: number; fill(width: number): Filled };
  isAligned?: boolean;
}

interface Member {
  text: string;
  isAnonymous?: boolean;
  /** The named members that it initializes. */
  fill(): [name: string, filled: Filled][];
}

interface Sizes {
  int?: number;
  long: number;
  pointer: number;
  /** Whether members may have `_Alignas`. */
  alignas?: boolean;
}

const attribute = (text: string) => ` __attribute__((${text})) `;

function record(entries: [string, Filled][]): Filled {
  return {
    value: Object.fromEntries(entries.map(([name, { value }]) => [name, value])),
    initializer: `{ ${entries.map(([name, { initializer }]) => `.${name} = ${initializer}`).join(', ')} }`,
  };
}

/** Makes a header whose last struct or union is `PREFIX_item`, with a value of it. A union gets one member's value. */
export class HeaderMaker {
  #dice: Dice;
  #prefix: string;
  #sizes: Sizes;
  #declarations: string[] = [];
  #names = 0;
  #hasSplitMember = false;

  constructor(dice: Dice, prefix: string, sizes: Sizes) {
    this.#dice = dice;
    this.#prefix = prefix;
    this.#sizes = sizes;
  }

  make() {
    const type = this.#declared(3, `${this.#prefix}_item`);
    return {
      header: this.#declarations.join('\n'),
      type: type.name,
      hasSplitMember: this.#hasSplitMember,
      ...type.fill(),
    };
  }

  #name() {
    return `${this.#prefix}_${this.#names++}`;
  }

  #integer(name: string, size: number, signed: boolean) {
    const fill = (width: number) => {
      const value = this.#dice.integer(width, signed);
      return { value: width > 53 ? value : Number(value), initializer: `(${name})${BigInt.asUintN(64, value)}ULL` };
    };
    return { name, fill: () => fill(size * 8), integer: { bits: size * 8, fill } };
  }

  #anyInteger() {
    const { int = 4, long, pointer } = this.#sizes;
    const signed = { 'signed char': 1, short: 2, int, long, 'long long': 8, int16_t: 2, int64_t: 8 };
    const unsigned = { uint8_t: 1, 'short unsigned int': 2, unsigned: int, uint32_t: 4, uint64_t: 8, size_t: pointer };
    const [name, size] = this.#dice.pick(Object.entries({ ...unsigned, ...signed }));
    return this.#integer(name, size, name in signed);
  }

  #enum(): Type {
    const dice = this.#dice;
    const [tag, zero, other] = dice.list(3, () => this.#name());
    const far = dice.pick(['1', '3 * 4 - 1', '200', '-3', '1 << 12', "'A'", '~0u', '-40000', '1LL << 40']);
    this.#declarations.push(`enum ${dice.oneIn(2) ? attribute('packed') : ''}${tag} { ${zero}, ${other} = ${far} };`);
    const named = (name: string) => ({ value: name, initializer: name });
    const integer = { bits: 8, fill: (width: number) => named(far === '1' && width > 1 ? other : zero) };
    return { name: `enum ${tag}`, fill: () => named(dice.pick([zero, other])), integer };
  }

  #scalar(): Type {
    const dice = this.#dice;
    const plain = (value: unknown) => ({ value, initializer: String(Number(value)) });
    const bool = () => plain(dice.oneIn(2));
    return dice.pick<() => Type>([
      () => this.#anyInteger(),
      () => this.#anyInteger(),
      () => this.#anyInteger(),
      () => ({ name: dice.pick(['float', 'double']), fill: () => plain(dice.int(-9999, 9999) / 64) }),
      () => ({ name: '_Bool', fill: bool, integer: { bits: 1, fill: bool } }),
      () => this.#enum(),
      () => ({ ...this.#integer('const void *', this.#sizes.pointer, false), integer: undefined }),
    ])();
  }

  #alias(type: Type): Type {
    const name = this.#name();
    const aligned = this.#dice.oneIn(2) ? this.#aligned() : '';
    this.#declarations.push(`typedef ${type.name} ${name}${aligned};`);
    return aligned ? { name, fill: type.fill, isAligned: true } : { ...type, name };
  }

  #aligned() {
    return attribute(`aligned(${this.#dice.pick([1, 2, 4, 8, 16])})`);
  }

  #attributes(oneIn: number) {
    return (this.#dice.oneIn(oneIn) ? attribute('packed') : '') + (this.#dice.oneIn(oneIn * 2) ? this.#aligned() : '');
  }

  #bitField(isNamed: boolean): Member {
    const dice = this.#dice;
    const scalar = this.#scalar();
    const { name: type, integer } = scalar.integer ? { ...scalar, integer: scalar.integer } : this.#anyInteger();
    const width = !isNamed && dice.oneIn(2) ? 0 : dice.int(1, dice.pick([Math.min(7, integer.bits), integer.bits]));
    const name = isNamed ? this.#name() : '';
    const text = `${type} ${name} : ${width}${dice.oneIn(12) ? attribute('packed') : ''};`;
    return { text, fill: () => (isNamed ? [[name, integer.fill(width)]] : []) };
  }

  #text(): Member {
    const name = this.#name();
    const length = this.#dice.int(1, 7);
    const value = 'abcdefg'.slice(0, this.#dice.int(0, length));
    return { text: `char ${name}[${length}];`, fill: () => [[name, { value, initializer: `"${value}"` }]] };
  }

  #plain(element: Type): Member {
    const dice = this.#dice;
    const type = dice.oneIn(6) ? this.#alias(element) : element;
    const name = this.#name();
    const lengths = dice.list(type.isAligned ? 0 : dice.pick([0, 0, 0, 1, 2]), () => dice.int(1, 3));
    const fill = ([length, ...inner]: number[]): Filled => {
      if (!length) return type.fill();
      const elements = dice.list(length, () => fill(inner));
      const initializer = `{ ${elements.map((element) => element.initializer).join(', ')} }`;
      return { value: elements.map(({ value }) => value), initializer };
    };
    const alignas =
      this.#sizes.alignas && dice.oneIn(16) ? `_Alignas(${dice.pick([0, 16, 32])}) _Alignas(${type.name}) ` : '';
    const text = `${alignas}${type.name} ${name}${lengths.map((length) => `[${length}]`).join('')}${this.#attributes(10)};`;
    return { text, fill: () => [[name, fill(lengths)]] };
  }

  #member(depth: number): Member {
    const kind = this.#dice.int(0, depth > 0 ? 11 : 9);
    if (kind < 4) return this.#plain(this.#scalar());
    if (kind < 9) return this.#bitField(kind < 8);
    if (kind === 9) return this.#text();
    if (kind === 10) return this.#plain(this.#declared(depth - 1, this.#name()));
    const body = this.#body(depth - 1, '');
    return { ...body, isAnonymous: true, text: `${body.text};` };
  }

  #body(depth: number, tag: string): Member {
    const dice = this.#dice;
    const keyword = dice.oneIn(5) ? 'union' : 'struct';
    const members = dice.list(dice.int(1, 7), () => this.#member(depth));
    if (members.every((member) => member.fill().length === 0)) members.push(this.#bitField(true));
    this.#hasSplitMember ||= keyword === 'union' && members.some(({ isAnonymous }) => isAnonymous);
    const lines = members.map(({ text }) => `  ${text}\n`).join('');
    const text = `${keyword}${this.#attributes(12)} ${tag} {\n${lines}}${this.#attributes(6)}`;
    const fill = () => {
      const filled = members.map((member) => member.fill()).filter((entries) => entries.length > 0);
      return keyword === 'union' ? dice.pick(filled) : filled.flat();
    };
    return { text, fill };
  }

  #declared(depth: number, name: string): Type {
    const body = this.#body(depth, `${name}_tag`);
    const declaration = `typedef ${body.text} ${name};`;
    const pack = this.#dice.pick([0, 0, 0, 0, 0, 1, 2, 4, 8]);
    this.#declarations.push(pack ? `#pragma pack(push, ${pack})\n${declaration}\n#pragma pack(pop)` : declaration);
    return { name, fill: () => record(body.fill()) };
  }
}
