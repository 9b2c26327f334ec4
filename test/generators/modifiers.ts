import { type Item, integerValue, lane, type Setting, type Shape, same, textType } from './leaves.js';

// Leaves whose value is not what is stored. As in leaves.ts, nothing here comes from src/.

const ascii = (text: string) => [...Buffer.from(text, 'latin1')];

/** Each scale as the layout has it, and as digits to multiply by and to add, with the decimals of both. */
const SCALES = [
  ['* 0.1', 1n, 0n, 1],
  ['* 1e-6 - 90', 1n, -90_000_000n, 6],
  ['/ 8', 125n, 0n, 3],
  ['- 40', 1n, -40n, 0],
  ['* -0.25 + 0.5', -25n, 50n, 2],
  ['* 360 / (1 << 4)', 225n, 0n, 1],
] as const;

function scaled(setting: Setting): Shape {
  const { dice } = setting;
  const [size, signed] = [dice.pick([1, 2, 3, 4]), dice.oneIn(2)];
  const type = lane(setting, `${signed ? 'i' : 'u'}${size * 8}`, size);
  const [text, times, plus, decimals] = dice.pick(SCALES);
  const none = dice.oneIn(3) ? dice.integer(size * 8, signed) : undefined;
  const write = (item: Item) => {
    const raw = none !== undefined && dice.oneIn(3) ? none : dice.integer(size * 8, signed);
    type.put(item, raw);
    return same(raw === none ? null : Number(`${raw * times + plus}e-${decimals}`));
  };
  const modifiers = ` ${text}${none === undefined ? '' : ` null ${none}`}${dice.pick(['', ' unit "°C"'])}`;
  return { ...type, modifiers, write };
}

function nullable(setting: Setting): Shape {
  const { dice } = setting;
  const type = lane(setting, 'i16', 2);
  const write = (item: Item) => {
    const raw = dice.integer(16, true);
    type.put(item, raw);
    return same(raw === -32768n ? null : raw === 1n ? 'one, or "1"' : Number(raw));
  };
  return {
    ...type,
    base: `${type.base}("one, or \\"1\\""=1)`,
    modifiers: ` null ${dice.pick(['0x8000', '-32768'])}`,
    write,
  };
}

function coded(setting: Setting): Shape {
  const { dice } = setting;
  const [size, isDecimal] = [dice.pick([1, 2, 3, 4, 8]), dice.oneIn(2)];
  const type = lane(setting, `${isDecimal ? 'bcd' : 'sm'}${size * 8}`, size);
  const write = (item: Item) => {
    const digits = dice.list(2 * size, () => dice.int(0, 9)).join('');
    const magnitude = isDecimal ? BigInt(digits) : dice.integer(size * 8 - 1, false);
    const isNegative = !isDecimal && magnitude > 0n && dice.oneIn(2);
    type.put(item, isDecimal ? BigInt(`0x${digits}`) : magnitude | (BigInt(isNegative) << BigInt(size * 8 - 1)));
    return integerValue(isNegative ? -magnitude : magnitude, size * 8);
  };
  return { ...type, write };
}

function time(setting: Setting): Shape {
  const { dice } = setting;
  const [unit, decimals, size] = dice.pick([
    ['s', 0, 4],
    ['ms', 3, 6],
    ['us', 6, 8],
  ]);
  const epoch = dice.pick([undefined, '2000-01-01']);
  const type = lane(setting, `i${size * 8}`, size);
  const write = (item: Item) => {
    const seconds = Number(dice.integer(32, true));
    const fraction = dice.list(decimals, () => dice.int(0, 9)).join('');
    type.put(item, BigInt(seconds) * 10n ** BigInt(decimals) + BigInt(fraction));
    const whole = new Date(1000 * seconds + Date.parse(epoch ?? '1970-01-01')).toISOString().slice(0, 19);
    return same(`${whole}${fraction && '.'}${fraction}Z`);
  };
  return { ...type, modifiers: ` time(${unit}${epoch ? `, "${epoch}"` : ''})`, write };
}

function numeral({ dice }: Setting): Shape {
  const base = dice.pick(['digits', 'hexdigits', 'decimal']);
  const length = base === 'decimal' ? 8 : dice.pick([1, 3, 13]);
  const write = ({ bytes }: Item) => {
    const radix = base === 'hexdigits' ? 16 : 10;
    const digits = dice.list(length, () => dice.int(0, radix - 1).toString(radix)).join('');
    const value = base === 'decimal' ? Number(dice.integer(16, true)) / 100 : Number.parseInt(digits, radix);
    bytes.push(...ascii(base === 'decimal' ? String(value).padStart(length) : digits.toUpperCase()));
    return same(value);
  };
  return { base, brackets: `[${length}]`, align: 1, write };
}

function filled({ dice }: Setting): Shape {
  const write = ({ bytes }: Item) => {
    const text = dice.pick(['', 'a', 'a b', ' ab', 'abcd']);
    bytes.push(...ascii(text.padEnd(4)));
    return same(text);
  };
  return { base: 'ascii', brackets: '[4]', modifiers: ' fill " "', align: 1, write };
}

function marked(setting: Setting): Shape {
  const { encoding, suffix, encode, put } = textType(setting);
  const marker = setting.dice.pick([';', '\r\r\n']);
  const write = (item: Item) => {
    const written = put(item, setting.dice.int(0, 5), false);
    item.bytes.push(...encode(marker));
    return written;
  };
  return { base: encoding + suffix, brackets: `[to ${JSON.stringify(marker)}]`, align: 1, write };
}

/** `bits { … }`, with all that may lie at any bit. */
function stream({ dice }: Setting, fixed: boolean): Shape {
  const order = dice.pick(['be', 'le']);
  const [first, second] = [dice.int(2, 13), dice.int(2, 64)];
  const varying = fixed
    ? ''
    : `, list: { a: u${first}, b: sm5 }[n], text: utf8z, v: switch(n){ 0: u3, _: u8[u2] }, o: u7 if n & 1`;
  const write = ({ bytes }: Item) => {
    const bits: number[] = [];
    const put = (value: bigint | number, width: number) => {
      const digits = [...BigInt.asUintN(width, BigInt(value)).toString(2).padStart(width, '0')].map(Number);
      bits.push(...(order === 'be' ? digits : digits.reverse()));
      return Number(value);
    };
    const [n, wide] = [put(dice.int(0, 3), 2), dice.integer(second, true)];
    put(wide, second);
    put(0xc0200000, 32);
    const row: Record<string, unknown> = { n, wide, f: -2.5, t: Number(`${put(dice.int(-64, 63), 7)}e-1`) };
    if (!fixed) {
      row.list = dice.list(n, () => ({ a: put(dice.integer(first, false), first), b: 16 - put(dice.int(17, 31), 5) }));
      row.text = dice.pick(['', 'é', 'long enough to be copied in more than one step']);
      for (const byte of Buffer.from(`${row.text}\0`)) put(byte, 8);
      row.v = n === 0 ? put(dice.int(0, 7), 3) : dice.list(put(dice.int(0, 3), 2), () => put(dice.int(0, 255), 8));
      if (n % 2 === 1) row.o = put(dice.int(0, 127), 7);
    }
    for (let at = 0; at < bits.length; at += 8) {
      const octet = [...bits.slice(at, at + 8), ...Array(8).fill(0)].slice(0, 8);
      bytes.push(Number.parseInt((order === 'be' ? octet : octet.reverse()).join(''), 2));
    }
    const { value, json } = integerValue(wide, second);
    return { value: { ...row, wide: value }, json: { ...row, wide: json } };
  };
  return { base: `bits ${order} { n: u2, wide: i${second}, f: f32, t: i7 * 0.1${varying} }`, align: 1, write };
}

export function modifiedLeaf(setting: Setting, fixed: boolean): Shape {
  const makers = [scaled, scaled, nullable, coded, time, numeral, filled, stream];
  return setting.dice.pick(fixed ? makers : [...makers, marked])(setting, fixed);
}
