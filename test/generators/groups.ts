import { crc32 } from 'node:zlib';
import {
  type Item,
  integerBytes,
  type Setting,
  type Shape,
  same,
  textOf,
  varintBytes,
  type Written,
} from './leaves.js';

// Fields that depend on each other: by conditions, sizes, expressions and checksums.

/** One or more fields that belong together, such as a run of bit fields. */
export interface Group {
  text: string;
  align: number;
  write(item: Item): [name: string, written: Written][];
}

/** What these groups need of the layout that is being made. */
export interface Maker {
  setting: Setting;
  name(): string;
  shape(open?: boolean): Shape;
  /** Declares a type, and gives its name. The text may use that name. */
  declare(text: (name: string) => string): string;
}

const field = (name: string, type: string, write: Shape['write']): Group => ({
  text: `${name}: ${type}`,
  align: 1,
  write: (item) => [[name, write(item)]],
});

const listOf = (parts: Written[]) => ({ value: parts.map(({ value }) => value), json: parts.map(({ json }) => json) });

function computed({ setting: { dice }, name }: Maker): Group {
  const [pair, result] = [name(), name()];
  const [text, work] = dice.pick<[string, (a: number, b: number) => unknown]>([
    ['P.a * 256 + P.b[1]', (a, b) => a * 256 + b],
    ['P.a & 12 == 4 || !P.b[1]', (a, b) => (a & 12) === 4 || b === 0],
    ['P.a > P.b[1] ? "more" : "less"', (a, b) => (a > b ? 'more' : 'less')],
    ['scale10(P.a, P.b[1] % 3 - 2)', (a, b) => Number(`${a}e${(b % 3) - 2}`)],
    [
      'switch(P.a){ 0..99 | 200: len(P.b), _: popcount(P.b) }',
      (a, b) => (a < 100 || a === 200 ? 2 : b.toString(2).replaceAll('0', '').length),
    ],
    ['P.b[P.a]', (a, b) => [0, b][a] ?? null],
    ['(P.a << 70 | P.b[1]) >> 69', (a) => 2 * a],
  ]);
  const write: Group['write'] = ({ bytes }) => {
    const [a, b] = [Number(dice.integer(8, false)), dice.int(0, 255)];
    bytes.push(a, 0, b);
    return [
      [pair, same({ a, b: [0, b] })],
      [result, same(work(a, b))],
    ];
  };
  return { text: `${pair}: { a: u8, b: u8[2] }, ${result} = ${text.replaceAll('P', pair)}`, align: 1, write };
}

function checked({ setting: { dice }, name }: Maker): Group {
  const type = dice.pick([
    '{ a: u8[3], _: u8 = 0x7e, _: u32le check(crc32, from=1) }',
    '{ _: u8 check(sum8, to=4, then=7), a: u8[3] }',
  ]);
  return field(name(), type, ({ bytes }) => {
    const a = dice.bytes(3);
    if (type.includes('sum8')) bytes.push((a[0] + a[1] + a[2] + 7) & 255, ...a);
    else bytes.push(...a, 0x7e, ...integerBytes(BigInt(crc32(Uint8Array.of(a[1], a[2], 0x7e))), 4, 'le'));
    return same({ a });
  });
}

function bitArray({ setting: { dice }, name }: Maker): Group {
  return field(name(), '{ a: u3, b: u11[3], c: u4 } order le', ({ bytes }) => {
    const [a, b, c] = [dice.int(0, 7), dice.list(3, () => dice.int(0, 2047)), dice.int(0, 15)];
    bytes.push(...integerBytes(BigInt(a + 8 * (b[0] + 2048 * (b[1] + 2048 * (b[2] + 2048 * c)))), 5, 'le'));
    return same({ a, b, c });
  });
}

function named({ name, shape, declare }: Maker): Group {
  const inner = shape();
  return field(
    name(),
    declare(() => textOf(inner)),
    inner.write,
  );
}

function padded({ setting: { dice }, name, shape }: Maker): Group {
  const [inner, multiple] = [shape(), dice.int(2, 5)];
  return field(name(), `${textOf(inner)} pad ${multiple}`, (item) => {
    const start = item.bytes.length;
    const written = inner.write(item);
    while ((item.bytes.length - start) % multiple !== 0) item.bytes.push(0);
    return written;
  });
}

function optional({ setting: { dice }, name, shape }: Maker): Group {
  const [flags, body, inner] = [name(), name(), shape()];
  const write: Group['write'] = (item) => {
    const value = dice.int(0, 15);
    item.bytes.push(value);
    return [[flags, same(value)], ...(value & 4 ? [[body, inner.write(item)] as [string, Written]] : [])];
  };
  return { text: `${flags}: u8, ${body}: ${textOf(inner)} if ${flags} & 4`, align: 1, write };
}

function sized({ setting: { dice }, name, shape }: Maker): Group {
  const [length, body, inner] = [name(), name(), shape(dice.oneIn(2))];
  const form = dice.pick<string>(['varint', 'u32le', 'field', 'header']);
  const before = { field: `${length}: varint, `, header: `${length}: { words: u32le }, ` }[form] ?? '';
  const size = { field: `${length} - 120`, header: `${length}.words / 2` }[form] ?? form;
  const write: Group['write'] = (item) => {
    const start = item.bytes.length;
    const written = inner.write(item);
    const count = item.bytes.length - start;
    const stored = { field: count + 120, header: 2 * count }[form] ?? count;
    item.bytes.splice(
      start,
      0,
      ...(/varint|field/.test(form) ? varintBytes(BigInt(stored)) : integerBytes(BigInt(stored), 4, 'le')),
    );
    return [
      ...(before ? [[length, same(form === 'header' ? { words: stored } : stored)] as [string, Written]] : []),
      [body, written],
    ];
  };
  return { text: `${before}${body}: ${textOf(inner)} size ${size}`, align: 1, write };
}

function loose({ setting: { dice }, name }: Maker): Group {
  return field(name(), '{ n: u8, m: { a: u16le, b: u8[3] } size n loose }', ({ bytes }) => {
    const n = dice.int(0, 7);
    const all = dice.list(7, (at) => (at < Math.min(n, 5) ? dice.int(0, 255) : 0));
    bytes.push(n, ...all.slice(0, n));
    return same({ n, m: { a: all[0] + 256 * all[1], b: all.slice(2, 5) } });
  });
}

function tail({ setting: { dice }, name }: Maker): Group {
  return field(name(), '{ a: u8[remaining() / 2 >= 1], b: u8, c: u8 if remaining() > 0 } size u8', ({ bytes }) => {
    const all = dice.bytes(dice.int(1, 3));
    bytes.push(all.length, ...all);
    return same(
      all.length === 1 ? { a: [], b: all[0] } : { a: [all[0]], b: all[1], ...(all.length > 2 && { c: all[2] }) },
    );
  });
}

function until({ setting: { dice }, name, shape }: Maker): Group {
  const inner = shape();
  return field(name(), `{ last: u8(no=0, yes=9), v: ${textOf(inner)} }[until last == yes]`, (item) => {
    const length = dice.int(1, 3);
    const element = (at: number) => {
      const last = at === length - 1 ? 'yes' : 'no';
      item.bytes.push(last === 'yes' ? 9 : 0);
      const { value, json } = inner.write(item);
      return { value: { last, v: value }, json: { last, v: json } };
    };
    return listOf(dice.list(length, element));
  });
}

function tree({ setting: { dice }, name, declare }: Maker): Group {
  const write = (item: Item, depth = 0): Written => {
    const n = depth < 3 ? dice.int(0, 2) : 0;
    item.bytes.push(n);
    const kids = listOf(dice.list(n, () => write(item, depth + 1)));
    const after = dice.bytes(n);
    item.bytes.push(...after);
    return { value: { n, kids: kids.value, after }, json: { n, kids: kids.json, after } };
  };
  return field(
    name(),
    declare((own) => `{ n: u8, kids: ${own}[n], after: u8[n] }`),
    write,
  );
}

/** These take no account of alignment. With `fixed`, all have one size. */
export function dependentGroup(maker: Maker, fixed: boolean): Group {
  const makers = [computed, checked, bitArray, named, padded];
  return maker.setting.dice.pick(
    fixed ? makers : [...makers, optional, optional, sized, sized, loose, tail, until, tree],
  )(maker);
}
