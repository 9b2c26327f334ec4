import type { Dice } from './dice.js';

// Layouts with every construct that changes a type, spelled in many ways. Unlike layouts.ts, it makes no values.

const INTEGERS =
  'u8 i8 U16 i16le uint24 int32 u32cdab u40 i48 u56 i64 u128 byte varint svarint64 sm16 bcd8 bcd24 bcd48 bcd64'.split(
    ' ',
  );
const NUMBERS = [
  ...INTEGERS,
  ...'f16 bf16 f32 float64 double half digits[2] digits[5] digits[10] hexdigits[9] decimal[4]'.split(' '),
];
const OTHERS = 'bool utf8[2] ascii[1] latin1[u8] utf16le[1] asciiz uuid guid bytes[2] bytes[u8] any'.split(' ');
const BIT_FIELDS = 'u1 u3 i7 u9 sm11 u17 i33 u53 u54 i64 f32'.split(' ');
const NAMES = ['on', 'off', '"No fix"', "'a, {b} // c'", 'größe', 'if', 'type', 'size'];
const FIELD_NAMES = ['if', 'size', 'type', 'set', 'bits', 'null', 'unit', 'länge', 'constructor'];

export class TypedLayoutMaker {
  readonly #dice: Dice;
  readonly #declarations: string[] = [];
  #fields = 0;

  constructor(dice: Dice) {
    this.#dice = dice;
  }

  make(): string {
    const dice = this.#dice;
    const item = dice.oneIn(6) ? this.#type(0) : dice.oneIn(2) ? this.#struct(0) : this.#fieldList(0);
    const settings = dice.pick([[], [], ['set order = le'], ['set framing = u16,max=999', 'set align = "2"']]);
    return [...settings, ...this.#declarations, item].join(dice.pick(['\n', '\r\n']));
  }

  #joined(entries: string[]): string {
    const gaps = [', ', ',', '\n', ',\n  ', '\r\n\t', ' // a "comment", {\n', ' /* (\n */, '];
    return entries.reduce((text, entry) => text + this.#dice.pick(gaps) + entry);
  }

  #enum(): { text: string; names: string[] } {
    const names = NAMES.slice(this.#dice.int(0, NAMES.length - 1)).slice(0, 3);
    return {
      text: `(${this.#joined(names.map((name, at) => `${name}=${this.#dice.pick([at, `0x0${at}`])}`))})`,
      names,
    };
  }

  #brackets(): string {
    return this.#dice.pick(['', '', '', '[2]', '[u8]', '[2][1]', '[u8][0x2]']);
  }

  /** A length is the last bracket. */
  #repeated(type: string): string {
    return type.replace(/\[|$/, (rest) => this.#brackets() + rest);
  }

  #number(): string {
    const dice = this.#dice;
    const none = dice.oneIn(4) ? ' null 1' : '';
    return dice.pick([
      () => this.#repeated(dice.pick(NUMBERS)) + none,
      () => `${this.#repeated(dice.pick(NUMBERS))} ${dice.pick(['* 0.1', '/ 8', '- 40', '*1e-6+2'])}${none} unit "°C"`,
      () => dice.pick(INTEGERS) + this.#enum().text + this.#brackets() + dice.pick(['', ' * 2', ' null 9']),
      () => `${dice.pick(['u32', 'i64'])}${this.#brackets()} time(${dice.pick(['s', 'ms, "2000-01-01"'])})${none}`,
    ])();
  }

  #type(depth: number): string {
    const dice = this.#dice;
    const leaves = [() => this.#number(), () => this.#number(), () => this.#repeated(dice.pick(OTHERS))];
    if (depth > 2) return dice.pick(leaves)();
    return dice.pick([
      ...leaves,
      () => this.#struct(depth + 1) + this.#brackets() + dice.pick(['', '', ' pad 2', ' order le', ' size 9 loose']),
      () =>
        `bits ${dice.pick(['', 'le '])}{ a: ${dice.pick(BIT_FIELDS)}${this.#brackets()}, b: ${dice.pick(BIT_FIELDS)} }`,
      () => this.#declared(() => this.#type(depth + 1)) + this.#brackets(),
      () => this.#declared((name) => `{ v: u8, children: ${name}[u8] }`),
    ])();
  }

  #declared(make: (name: string) => string): string {
    const name = `T${this.#fields++}`;
    this.#declarations.push(`type ${name} = ${make(name)}`);
    return name;
  }

  #struct(depth: number): string {
    return `{ ${this.#fieldList(depth)}${this.#dice.pick([' ', ',', '\n'])}}`;
  }

  #switch(selector: string, depth: number): string[] {
    const dice = this.#dice;
    const named = this.#enum();
    const [type, labels] = dice.pick([
      [`: u8${named.text}`, [...named.names, '7', '8..9']],
      [': u8', ['0', '0x1 | 2', '255', '5..9']],
      [': i16', ['0', '-1', '0x1234 | 2']],
      [': bool', ['false', 'true']],
      [': ascii[1]', ['""', '"A" | " "', '"|"']],
      [': utf8[2]', ['""', '"a:"']],
      [': u16 null 3', ['0', '1']],
      [': u64', ['0', '1']],
      [' = 1 > 2 ? "x" : "y"', ['"y"', '"x"']],
    ]);
    const choice = (): string => {
      const chosen = [...labels.slice(0, dice.int(1, labels.length)), ...(dice.oneIn(2) ? ['_'] : [])];
      const text = `switch(${selector}){ ${this.#joined(chosen.map((label) => `${label}: ${this.#type(depth + 1)}`))} }`;
      return `f${this.#fields++}: ${text}${dice.pick(['', '', '', '[1]', ' if 1 < 2'])}`;
    };
    return [selector + type, ...dice.list(dice.int(1, 2), choice)];
  }

  #fieldList(depth: number): string {
    const dice = this.#dice;
    const spare = FIELD_NAMES.slice(dice.int(0, FIELD_NAMES.length));
    const groups = dice.list(dice.int(1, 4), () => {
      const [name, other] = [`f${this.#fields++}`, `f${this.#fields++}`];
      const computed = [
        `${name} * 2`,
        `${name} > 1 && 1`,
        `!${name}`,
        `max(${name}, 2)`,
        `switch(${name}){ 1: "a", _: "b" }`,
      ];
      return dice.pick([
        () => [`${name}: ${this.#type(depth)}`],
        () => [`${spare.shift() ?? name}: ${this.#type(depth)}`],
        () => [`${name}: u8`, `${other}: ${this.#type(depth)} if ${name} & 1 == 0`],
        () => [
          `${name}: u8`,
          `${other}: ${dice.pick(['f32', 'bytes', 'bool'])}[${dice.pick([name, `2 * ${name} + 1`])}]`,
        ],
        () => [`${name}: u8${dice.pick(['', ' null 0', ' if 1'])}`, `${other} = ${dice.pick(computed)}`],
        () => [`${name}: { v: ${dice.pick(['bool', 'utf8[1]', 'u8 null 0'])} }`, `${other} = ${name}.v`],
        () => [`${name}: u4`, `_: u1`, `${other}: i3`],
        () => [`${name}: u16 = 0`, '_: u8 = 0', `${other}: u8 check(xor8)`],
        () => this.#switch(name, depth),
        () => this.#switch(name, depth),
      ])();
    });
    return this.#joined(groups.flat());
  }
}
