import { dependentGroup, type Group } from './groups.js';
import {
  counter,
  type Item,
  integerValue,
  lane,
  leaf,
  padTo,
  type Setting,
  type Shape,
  same,
  textOf,
  textType,
  type Written,
} from './leaves.js';
import { modifiedLeaf } from './modifiers.js';

interface Count {
  text: string;
  align: number;
  isPrefix?: boolean;
  /** Writes the prefix, if there is one, and gives the count. */
  write(item: Item): number;
}

/** Makes random layouts in our own syntax. With `fixed`, every item has the same size, and takes the bulk path. */
export class LayoutMaker {
  #setting: Setting;
  #fixed: boolean;
  /** The fields in reach that hold 1 to 3. */
  #counts: string[] = [];
  #names = 0;
  /** The `type` lines that must come before the item. */
  declarations = '';

  constructor(setting: Setting, fixed: boolean) {
    this.#setting = setting;
    this.#fixed = fixed;
  }

  /** With `open`, it ends in `[]`. */
  shape(depth: number, open = false): Shape {
    const { dice } = this.#setting;
    const kind = dice.int(open ? 2 : 0, depth > 0 ? 7 : 3);
    if (kind < 2) return (dice.oneIn(3) ? modifiedLeaf : leaf)(this.#setting, this.#fixed);
    if (kind === 2) return this.#text(this.#count(open));
    if (kind === 3) return this.#bytes(this.#count(open));
    if (kind === 4) return this.#array(this.#count(open), depth);
    return this.#struct(depth, open);
  }

  #name() {
    return `f${this.#names++}_`;
  }

  #count(open: boolean): Count {
    const { dice } = this.#setting;
    // An item of no bytes would be no item at all.
    if (open) return { text: '', align: 1, write: ({ bytes }) => dice.int(bytes.length > 0 ? 0 : 1, 5) };
    const kind = this.#fixed ? 0 : dice.int(0, this.#counts.length > 0 ? 3 : 1);
    if (kind === 0) {
      const count = dice.int(1, 4);
      return { text: String(count), align: 1, write: () => count };
    }
    if (kind === 1) {
      const { base, align, put } = counter(this.#setting);
      const write = (item: Item) => {
        const count = dice.int(0, 4);
        put(item, BigInt(count));
        return count;
      };
      return { text: base, align, isPrefix: true, write };
    }
    const name = dice.pick(this.#counts);
    const [text, times, plus] = dice.pick([
      ['', 1, 0],
      [' * 2', 2, 0],
      [' + 1', 1, 1],
      ['*2-1', 2, -1],
    ]);
    return { text: name + text, align: 1, write: ({ known }) => known[name] * times + plus };
  }

  #text(count: Count): Shape {
    const { encoding, suffix, put } = textType(this.#setting);
    const write = (item: Item) => put(item, count.write(item), /^\d/.test(count.text));
    return { base: encoding + suffix, brackets: `[${count.text}]`, align: count.align, write };
  }

  #bytes(count: Count): Shape {
    const write = (item: Item) => {
      const value = this.#setting.dice.bytes(count.write(item));
      item.bytes.push(...value);
      return { value, json: Buffer.from(value).toString('hex') };
    };
    return { base: 'bytes', brackets: `[${count.text}]`, align: count.align, write };
  }

  #array(count: Count, depth: number): Shape {
    const element = this.shape(depth - 1);
    const elementAlign = element.startAlign ?? element.align;
    const startAlign = count.isPrefix ? count.align : elementAlign;
    const write = (item: Item) => {
      const length = count.write(item);
      padTo(item.bytes, elementAlign);
      const elements = this.#setting.dice.list(length, () => element.write(item));
      return { value: elements.map(({ value }) => value), json: elements.map(({ json }) => json) };
    };
    const brackets = `[${count.text}]${element.brackets ?? ''}`;
    return {
      base: element.base,
      brackets,
      modifiers: element.modifiers,
      align: Math.max(count.align, element.align),
      startAlign,
      write,
    };
  }

  #field(shape: Shape, name = this.#name()): Group {
    return { text: `${name}: ${textOf(shape)}`, align: shape.align, write: (item) => [[name, shape.write(item)]] };
  }

  #countField(): Group {
    const type = counter(this.#setting);
    const name = this.#name();
    this.#counts.push(name);
    const write = (item: Item) => {
      const count = this.#setting.dice.int(1, 3);
      item.known[name] = count;
      type.put(item, BigInt(count));
      return integerValue(BigInt(count), type.base.includes('64') ? 64 : 32);
    };
    return this.#field({ ...type, write }, name);
  }

  #switch(depth: number): Group {
    if (this.#counts.length === 0) return this.#countField();
    const name = this.#setting.dice.pick(this.#counts);
    const branches = this.#setting.dice.list(3, () => this.shape(depth - 1));
    const [one, two, other] = branches.map(textOf);
    const base = `switch(${name}){ 1: ${one}, 0x2: ${two}, _: ${other} }`;
    return this.#field({ base, align: 1, write: (item) => branches[item.known[name] - 1].write(item) });
  }

  /** A selector that is no plain number, and its switch, which may end in `[]`. */
  #tagged(depth: number, open: boolean): Group {
    const { dice } = this.#setting;
    const [tag, body] = [this.#name(), this.#name()];
    const [type, values] = dice.pick([
      ['u8(a=0, b=1)', ['a', 'b']],
      ['bool', [false, true]],
      ['latin1[1]', ['', '\u0001']],
    ]);
    const branches = [this.shape(depth - 1), this.shape(depth - 1, open)];
    const labelled = branches.map((branch, at) => `${JSON.stringify(values[at])}: ${textOf(branch)}`);
    const write: Group['write'] = (item) => {
      const chosen = dice.int(0, 1);
      item.bytes.push(chosen);
      return [
        [tag, same(values[chosen])],
        [body, branches[chosen].write(item)],
      ];
    };
    return { text: `${tag}: ${type}, ${body}: switch(${tag}){ ${labelled.join(', ')} }`, align: 1, write };
  }

  #constant(): Group {
    const type = lane(this.#setting, 'u16', 2);
    const [number, tag] = [this.#name(), this.#name()];
    const write: Group['write'] = (item) => {
      type.put(item, 0xcafen);
      item.bytes.push(0x42, 0x4d, 0);
      return [
        [number, same(0xcafe)],
        [tag, same('BM')],
      ];
    };
    return { text: `${number}: ${type.base} = 0xCAFE, ${tag}: ascii[3] = "BM"`, align: type.align, write };
  }

  #padding(): Group {
    const length = this.#setting.dice.int(1, 3);
    const write = ({ bytes }: Item) => {
      bytes.push(...Array(length).fill(0));
      return [];
    };
    return { text: `_: bytes[${length}]`, align: 1, write };
  }

  #bitRun(): Group {
    const { dice, order } = this.#setting;
    if (order !== 'be' && order !== 'le') return this.#padding();
    const widths = [dice.int(1, 7) + dice.pick([0, 0, 8, 56])];
    const taken = () => widths.reduce((sum, width) => sum + width);
    while (taken() % 8 !== 0) widths.push(dice.pick([8 - (taken() % 8), dice.int(1, 17), 54]));
    const fields = widths.map((width) => ({ width, name: this.#name(), signed: width > 1 && dice.oneIn(3) }));
    const write: Group['write'] = ({ bytes }) => {
      const values = fields.map(({ width, signed }) => dice.integer(width, signed));
      const digits = fields.map(({ width }, at) => BigInt.asUintN(width, values[at]).toString(2).padStart(width, '0'));
      const octets = (order === 'be' ? digits : digits.reverse()).join('').match(/.{8}/g) ?? [];
      bytes.push(...(order === 'be' ? octets : octets.reverse()).map((octet) => Number.parseInt(octet, 2)));
      return fields.map(({ name, width }, at) => [name, integerValue(values[at], width)]);
    };
    const text = fields.map(({ name, signed, width }) => `${name}: ${signed ? 'i' : 'u'}${width}`).join(', ');
    return { text, align: 1, write };
  }

  /** Overlapping fields after a gap. It must come first in its struct. */
  #union(): Group {
    const { dice } = this.#setting;
    const [whole, half, gap] = [this.#name(), this.#name(), dice.int(0, 3)];
    const write: Group['write'] = ({ bytes }) => {
      const value = dice.bytes(4);
      bytes.push(...Array(gap).fill(0), ...value);
      return [
        [half, same(value[1])],
        [whole, same(value)],
      ];
    };
    return { text: `${half}: u8 @${gap + 1}, ${whole}: u8[4] @${gap}`, align: 1, write };
  }

  #dependent(depth: number): Group {
    const declare = (text: (name: string) => string) => {
      const name = `T${this.#names++}`;
      this.declarations += `type ${name} = ${text(name)}\n`;
      return name;
    };
    const shape = (open = false) => this.shape(depth - 1, open);
    return dependentGroup({ setting: this.#setting, name: () => this.#name(), shape, declare }, this.#fixed);
  }

  #group(depth: number): Group {
    if (this.#setting.align === 1 && this.#setting.dice.oneIn(2)) return this.#dependent(depth);
    const plain = () => this.#field(this.shape(depth - 1));
    const makers = [plain, plain, plain, plain, () => this.#bitRun(), () => this.#constant(), () => this.#padding()];
    const variable = [
      () => this.#countField(),
      () => this.#countField(),
      () => this.#switch(depth),
      () => this.#tagged(depth, false),
    ];
    return this.#setting.dice.pick(this.#fixed ? makers : [...makers, ...variable])();
  }

  #struct(depth: number, open: boolean): Shape {
    const { dice } = this.#setting;
    const outerCounts = this.#counts.length;
    const groups = [dice.oneIn(6) ? this.#union() : this.#field(this.shape(depth - 1))];
    groups.push(...dice.list(dice.int(0, 4), () => this.#group(depth)));
    if (open) groups.push(dice.oneIn(4) ? this.#tagged(depth, true) : this.#field(this.shape(depth - 1, true)));
    this.#counts.length = outerCounts;
    const align = Math.max(...groups.map((group) => group.align));
    const write = (item: Item) => {
      padTo(item.bytes, align);
      const fields = groups.flatMap((group) => group.write(item));
      if (!open) padTo(item.bytes, align);
      const as = (form: keyof Written) => Object.fromEntries(fields.map(([name, written]) => [name, written[form]]));
      return { value: as('value'), json: as('json') };
    };
    return { base: `{ ${groups.map(({ text }) => text).join(dice.pick([', ', '\n']))} }`, align, write };
  }
}
