import type { Dice } from './dice.js';

// Everything here builds its bytes from the documented rules, and uses nothing from src/.

export type Order = 'be' | 'le' | 'cdab' | 'badc';

export interface Setting {
  dice: Dice;
  order: Order;
  align: number;
}

/** One item as it is being written. */
export interface Item {
  bytes: number[];
  /** The values of the fields that counts and switches name. */
  known: Record<string, number>;
}

/** A value as the library gives it (typed arrays as plain ones), and as `JSON.parse` reads a job's output. */
export interface Written {
  value: unknown;
  json: unknown;
}

export interface Shape {
  /** The type, and apart from it the brackets, as those of an array around it go between the two. */
  base: string;
  brackets?: string;
  /** Those that apply to each element, and so follow all brackets. */
  modifiers?: string;
  /** The alignment of its widest part. */
  align: number;
  /** The alignment of its first byte, where that is less. */
  startAlign?: number;
  /** Appends a random value's bytes. */
  write(item: Item): Written;
}

export const textOf = ({ base, brackets = '', modifiers = '' }: Shape) => base + brackets + modifiers;

export const same = (value: unknown): Written => ({ value, json: value });

export function padTo(bytes: number[], align: number) {
  while (bytes.length % align !== 0) bytes.push(0);
}

export function integerBytes(value: bigint, size: number, order: Order) {
  const big = Array.from({ length: size }, (_, at) => Number((value >> BigInt(8 * (size - 1 - at))) & 255n));
  if (size === 1 || order === 'be') return big;
  if (order === 'le') return big.reverse();
  return big.map((_, at) => big[order === 'badc' ? at ^ 1 : (size - 1 - at) ^ 1]);
}

export function varintBytes(value: bigint): number[] {
  return value < 128n ? [Number(value)] : [Number(value & 127n) | 128, ...varintBytes(value >> 7n)];
}

export function integerValue(value: bigint, bits: number): Written {
  return bits > 53 ? { value, json: String(value) } : same(Number(value));
}

/** A fixed-size number's name with or without a suffix, and how to write its bits. */
export function lane({ dice, order, align }: Setting, name: string, size: number) {
  const hasWords = size % 2 === 0;
  const suffixes: Order[] = hasWords ? ['be', 'le', 'cdab', 'badc'] : ['be', 'le'];
  const suffix = size > 1 && (!suffixes.includes(order) || dice.oneIn(3)) ? dice.pick(suffixes) : '';
  const own = [2, 4, 8].includes(size) ? Math.min(size, align) : 1;
  const put = ({ bytes }: Item, bits: bigint) => {
    padTo(bytes, own);
    bytes.push(...integerBytes(bits, size, suffix || order));
  };
  return { base: name + suffix, align: own, put };
}

/** A type for a count. */
export function counter(setting: Setting): ReturnType<typeof lane> {
  const size = setting.dice.pick([1, 2, 4, 3, 8, 0]);
  if (size > 0) return lane(setting, `${setting.dice.pick(['u', 'u', 'i'])}${size * 8}`, size);
  return { base: 'varint', align: 1, put: ({ bytes }, count) => void bytes.push(...varintBytes(count)) };
}

function integer(setting: Setting): Shape {
  const { dice } = setting;
  const size = dice.pick([1, 2, 4, 8, 1, 2, 4, 3, 5, 6, 7, 16]);
  const signed = dice.oneIn(2);
  const type = lane(setting, `${signed ? 'i' : 'u'}${size * 8}`, size);
  const write = (item: Item) => {
    const value = dice.integer(size * 8, signed);
    type.put(item, value);
    return integerValue(value, size * 8);
  };
  return { ...type, write };
}

/** Each row is a value's JSON, then its bits as f16, bf16, f32 and f64. */
const FLOATS = [
  [0, 0n, 0n, 0n, 0n],
  [-0, 0x8000n, 0x8000n, 0x80000000n, 0x8000000000000000n],
  [1, 0x3c00n, 0x3f80n, 0x3f800000n, 0x3ff0000000000000n],
  [-2.5, 0xc100n, 0xc020n, 0xc0200000n, 0xc004000000000000n],
  [0.15625, 0x3100n, 0x3e20n, 0x3e200000n, 0x3fc4000000000000n],
  [49152, 0x7a00n, 0x4740n, 0x47400000n, 0x40e8000000000000n],
  ['-Infinity', 0xfc00n, 0xff80n, 0xff800000n, 0xfff0000000000000n],
  ['NaN', 0x7e00n, 0x7fc0n, 0x7fc00000n, 0x7ff8000000000000n],
] as const;

function float(setting: Setting): Shape {
  const { dice } = setting;
  const column = dice.pick([2, 3, 0, 1]);
  const type = lane(setting, ['f16', 'bf16', 'f32', 'f64'][column], [2, 2, 4, 8][column]);
  const write = (item: Item) => {
    const random = Buffer.from(dice.bytes(8));
    if (column === 3 && Number.isFinite(random.readDoubleBE()) && dice.oneIn(2)) {
      type.put(item, random.readBigUInt64BE());
      return same(random.readDoubleBE());
    }
    const [json, ...bits] = dice.pick(FLOATS);
    type.put(item, bits[column]);
    return { value: Number(json), json };
  };
  return { ...type, write };
}

function varint({ dice }: Setting): Shape {
  const [signed, wide] = [dice.oneIn(2), dice.oneIn(2)];
  const write = ({ bytes }: Item) => {
    const value = dice.integer(dice.pick([6, 20, wide ? 64 : 53]), signed);
    bytes.push(...varintBytes(signed ? (value < 0n ? -2n * value - 1n : 2n * value) : value));
    return integerValue(value, wide ? 64 : 53);
  };
  return { base: `${signed ? 's' : ''}varint${wide ? 64 : ''}`, align: 1, write };
}

function bool({ dice }: Setting): Shape {
  return { base: 'bool', align: 1, write: ({ bytes }) => same(bytes[bytes.push(dice.int(0, 1)) - 1] === 1) };
}

function enumeration(setting: Setting): Shape {
  const size = setting.dice.pick([1, 2, 4, 8]);
  const type = lane(setting, `i${size * 8}`, size);
  const write = (item: Item) => {
    const value = setting.dice.int(-1, 3);
    type.put(item, BigInt(value));
    const name = ['none', 'off', '', 'on'][value + 1];
    return name ? same(name) : integerValue(BigInt(value), size * 8);
  };
  return { ...type, base: `${type.base}(none=-1, off=0, on=0x2)`, write };
}

function uuid({ dice }: Setting): Shape {
  const base = dice.pick(['uuid', 'guid']);
  const write = ({ bytes }: Item) => {
    const groups = [4, 2, 2, 2, 6].map((length) => dice.bytes(length));
    bytes.push(...groups.flatMap((group, at) => (base === 'guid' && at < 3 ? group.toReversed() : group)));
    return same(groups.map((group) => Buffer.from(group).toString('hex')).join('-'));
  };
  return { base, align: 1, write };
}

function any({ dice, order }: Setting): Shape {
  const write = ({ bytes }: Item) => {
    const code = dice.int(1, 8);
    const [size, signed] = [2 ** ((code - 1) >> 1), code % 2 === 0];
    const shape = dice.list(dice.int(1, 3), () => dice.int(0, 3));
    const numbers = dice.list(
      shape.reduce((product, length) => product * length),
      () => dice.integer(size * 8, signed),
    );
    bytes.push(code, shape.length, ...shape.flatMap((length) => integerBytes(BigInt(length), 4, order)));
    bytes.push(...numbers.flatMap((number) => integerBytes(number, size, order)));
    const values = numbers.map((number) => integerValue(number, size * 8));
    const as = (form: keyof Written) => ({
      type: `${signed ? 'i' : 'u'}${size * 8}`,
      shape,
      values: values.map((one) => one[form]),
    });
    return { value: as('value'), json: as('json') };
  };
  return { base: 'any', align: 1, write };
}

const LETTERS = { ascii: [...'aZ7 ,"\\\n\'='], latin1: [...'a"é\u0080ÿ'], utf8: [...'a,é€😀'], utf16: [...'aé€😀'] };

/** A text type, and how to write exactly `units` code units of it. Where `padded`, the text may stop short. */
export function textType({ dice, order }: Setting) {
  const encoding = dice.pick(['ascii', 'latin1', 'utf8', 'utf16']);
  const suffix = encoding === 'utf16' ? dice.pick(['', 'le', 'be']) : '';
  const unit = encoding === 'utf16' ? 2 : 1;
  const encode = (text: string) => {
    if (encoding !== 'utf16') return [...Buffer.from(text, encoding)];
    return text.split('').flatMap((code) => integerBytes(BigInt(code.charCodeAt(0)), 2, suffix || order));
  };
  const put = ({ bytes }: Item, units: number, padded: boolean) => {
    const wanted = (padded ? dice.int(0, units) : units) * unit;
    let text = '';
    while (encode(text).length < wanted) {
      const longer = text + dice.pick(LETTERS[encoding]);
      text = encode(longer).length <= wanted ? longer : `${text}a`;
    }
    bytes.push(...encode(text), ...Array(units * unit - wanted).fill(0));
    return same(text);
  };
  return { encoding, suffix, unit, encode, put };
}

function terminated(setting: Setting): Shape {
  const { encoding, suffix, unit, put } = textType(setting);
  const write = (item: Item) => {
    const written = put(item, setting.dice.int(0, 5), false);
    item.bytes.push(...Array(unit).fill(0));
    return written;
  };
  return { base: `${encoding}z${suffix}`, align: 1, write };
}

/** A type without parts or brackets. It takes at least one byte. */
export function leaf(setting: Setting, fixed: boolean): Shape {
  const makers = [integer, integer, integer, float, float, bool, enumeration, uuid];
  return setting.dice.pick(fixed ? makers : [...makers, varint, terminated, any])(setting);
}
