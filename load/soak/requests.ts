// Legal requests that ask for far more work or memory than their size suggests.
import { createCipheriv } from 'node:crypto';

const MiB = 2 ** 20;

export interface Hostile {
  /** Below `/v1/`. */
  readonly route: 'decode' | 'encode' | 'convert' | 'explain';
  readonly options: Readonly<Record<string, string>>;
  readonly body?: string | Uint8Array;
  /** The code of its refusal; none where it must be answered. */
  readonly refusal?: string;
  /** In MiB, where the server does not have the default. */
  readonly maxBuffered?: number;
  /** So many clients send it, and never read. */
  readonly deafClients?: number;
}

/** The same bytes on every run. */
export function noise(length: number): Buffer {
  return createCipheriv('aes-128-ctr', Buffer.alloc(16), Buffer.alloc(16)).update(Buffer.alloc(length));
}

function each(count: number, make: (index: number) => string, between = ','): string {
  return Array.from({ length: count }, (_, index) => make(index)).join(between);
}

function list(count: number, element: string): string {
  return `[${`${element},`.repeat(count - 1)}${element}]`;
}

/** Short, so that many fit in a request. */
function name(index: number): string {
  return `f${index.toString(36)}`;
}

function fields(count: number, rest: string): string {
  return each(count, (index) => name(index) + rest);
}

/** `T0` is `first`, and each later type holds the one before it twice. */
function doubling(levels: number, first: string): string {
  return `type T0 = ${first}\n${each(levels, (at) => `type T${at + 1} = { a: T${at}, b: T${at} }`, '\n')}\n`;
}

function doublingStructs(levels: number, member: string): string {
  const level = (at: number): string => `struct s${at + 1} { struct s${at} ${member}, b; };`;
  return `struct s0 { char c; };\n${each(levels, level, '\n')}`;
}

function counted(count: number, elements: Uint8Array): Buffer {
  return Buffer.concat([Buffer.from(Uint32Array.of(count).buffer).swap32(), elements]);
}

function zeros(length: number): Buffer {
  return Buffer.alloc(length);
}

function job(route: Hostile['route']): (options: string | Hostile['options'], body?: Hostile['body']) => Hostile {
  return (options, body) => ({ route, options: typeof options === 'string' ? { layout: options } : options, body });
}

const [decode, encode, convert, explain] = [job('decode'), job('encode'), job('convert'), job('explain')];

function refused(request: Hostile, refusal = 'TOO_LARGE'): Hostile {
  return { ...request, refusal };
}

const LONG_NAME = 'n'.repeat(400);
const NESTED = list(75_000, '['.repeat(40) + ']'.repeat(40));

export const REQUESTS: Readonly<Record<string, () => Hostile>> = {
  'CSV cells of deeply nested arrays': () =>
    refused(encode({ layout: 'a:any,b:any,c:any,d:any', from: 'csv' }, `a,b,c,d\n${each(4, () => `"${NESTED}"`)}\n`)),
  'a long name in Arrow cells': () => ({
    ...refused(decode({ layout: `k:u8, b:switch(k){0:{${LONG_NAME}:u8}[]}`, to: 'arrow' }, zeros(MiB)), 'BUSY'),
    maxBuffered: 4,
  }),
  'a long name in Arrow cells, with room': () =>
    refused(decode({ layout: `k:u8, b:switch(k){0:{${LONG_NAME}:u8}[]}`, to: 'arrow' }, zeros(MiB))),
  'a long name in a CSV cell': () =>
    decode({ layout: `k:u8, b:switch(k){0:{${LONG_NAME}:u8}[]}`, to: 'csv' }, zeros(MiB)),
  'a long explanation that nobody reads': () => ({
    ...explain(doublingStructs(9, 'n'.repeat(15_000 / 9))),
    deafClients: 5,
  }),
  '13 million times 1.0': () => refused(encode('varint[]', `[${list(13e6, '1.0')}]`)),
  '64 tests of a late element': () =>
    decode({ layout: 'varint[]', where: each(64, () => 'value[2000000]==0') }, zeros(2 * MiB)),
  'a union of 1,400 members': () => encode(fields(1400, ':u8@0'), list(24, `{"${name(1399)}":1}`)),
  '30,000 times 9e4100': () => encode({ layout: 'u8', overflow: 'clamp' }, list(30_000, '9e4100')),
  'a CSV cell of 10 MiB': () => encode({ layout: 'u8[]', from: 'csv' }, `value\n"${list(5 * MiB, '1')}"\n`),
  'a bare array of 8 MiB as any': () => encode('any', `[${list(4 * MiB, '1')}]`),
  'an inner list of 40 MiB': () => decode('varint[u32][u32]', counted(1, counted(40 * MiB, zeros(40 * MiB)))),

  'a long list whose last value does not fit': () =>
    refused(encode('u8[]', `[${list(8 * MiB, '1').slice(0, -1)},256]]`), 'OUT_OF_RANGE'),
  'a long list of 1.0': () => encode('u8[]', `[${list(4 * MiB, '1.0')}]`),
  'a number of 30 million digits': () => refused(encode('f64', `[${'1'.repeat(30e6)}]`)),
  'an object of 2 million keys': () => refused(encode('a:u8', `[{${each(2e6, (at) => `"${name(at)}":0`)}}]`)),
  'text of 60 MiB to bytes': () => encode('utf16[]', `["${'a'.repeat(30 * MiB)}"]`),
  'text of 60 MiB from bytes': () => decode('latin1[]', Buffer.alloc(60 * MiB, 0xe9)),
  'hex of 60 MiB to bytes': () => encode('bytes[]', `["${'ab'.repeat(30 * MiB)}"]`),
  'a CSV cell of quotes': () => encode({ layout: 'utf8[]', from: 'csv' }, `value\n"${'""'.repeat(15 * MiB)}"\n`),
  'CSV titles of commas': () =>
    refused(encode({ layout: 'a:u8', from: 'csv' }, `${'x,'.repeat(1e5)}\n`.repeat(100)), 'BAD_TEXT'),
  'padding of 60 MB for each item': () => refused(encode('a:u8, _:u8[60000000]', list(1000, '{"a":1}'))),
  'a union of long members': () =>
    encode(
      each(2, (at) => `${name(at)}:bytes[]@0`),
      `[{${each(2, (at) => `"${name(at)}":"${'00'.repeat(14e6)}"`)}}]`,
    ),
  'a switch tried branch by branch': () =>
    refused(
      encode(
        `k: u8, a: switch(remaining()){ ${each(2000, (at) => `${at}: { ${name(at)}: u8 }`)} }`,
        list(20_000, `{"k":0,"a":{"${name(1999)}":1}}`),
      ),
    ),

  'types that double': () => refused(decode(doubling(30, 'u8'), zeros(1)), 'BAD_LAYOUT'),
  'types that double an expression': () =>
    refused(decode(doubling(14, `{ a: u8, b = ${each(100, () => 'a', '+')} }`), zeros(1))),
  'types that double a header': () =>
    refused(decode(doubling(14, `layout(${JSON.stringify(doublingStructs(1, 'a'))})`), zeros(1))),
  'types that double to the most fields': () => decode(doubling(15, 'u8'), zeros(2 ** 15)),
  'macros that double': () =>
    refused(
      decode(`#define M0 1\n${each(40, (at) => `#define M${at + 1} M${at}+M${at}`, '\n')}\nstruct s { char c[M40]; };`),
    ),
  'structs that double': () => refused(decode(doublingStructs(30, 'a'), zeros(1))),
  'the longest layout': () => decode(fields(30_000, ':u8'), zeros(30_000)),
  'the longest header': () => decode(`struct s { ${each(24_000, (at) => `int ${name(at)};`, ' ')} };`, zeros(96_000)),
  'the longest layout, to CSV': () => decode({ layout: fields(30_000, ':u8'), to: 'csv' }, zeros(30_000)),
  'the longest layout, to Arrow': () => decode({ layout: fields(30_000, ':u8'), to: 'arrow' }, zeros(30_000)),
  'the longest layout, converted': () =>
    convert({ layout: fields(28_000, ':u8'), into: fields(28_000, ':u16') }, zeros(28_000)),
  'the longest layout, picked': () =>
    decode({ layout: fields(30_000, ':u8'), pick: fields(30_000, '') }, zeros(30_000)),
  'the longest layout, misspelled': () =>
    refused(encode(fields(30_000, ':u8'), `[{"${'z'.repeat(64)}":1}]`), 'BAD_VALUE'),
  'the widest union': () => encode(fields(24_000, ':u8@0'), list(24, `{"${name(23_999)}":1}`)),

  'a marker that never comes': () => refused(decode('utf8[to "\\r\\n"]', Buffer.alloc(60 * MiB, 13)), 'TRUNCATED'),
  'a long marker that nearly comes': () =>
    refused(decode(`bytes[to "${'a'.repeat(63)}b"]`, Buffer.alloc(60 * MiB, 'a')), 'TRUNCATED'),
  'a delimiter that nearly comes': () =>
    decode({ layout: 'bytes[]', framing: `delimiter:${'61'.repeat(63)}62` }, Buffer.alloc(60 * MiB, 'a')),
  'a stuffed frame of 60 MiB': () =>
    decode({ layout: 'bytes[]', framing: 'hdlc' }, Buffer.concat([Buffer.alloc(60 * MiB, '}^'), Buffer.from('~')])),
  'an until that never holds': () => refused(decode('u8[until value == 1]', zeros(32 * MiB)), 'TRUNCATED'),
  'a checksum over 32 KiB at every offset': () =>
    refused(decode({ layout: 'a: bytes[32768], _: u32 check(crc32)', framing: 'layout,resync' }, noise(8 * MiB))),
  'a frame check over 32 KiB at every offset': () =>
    refused(decode({ layout: 'bytes[32768]', framing: 'layout,resync,check=crc32' }, noise(8 * MiB))),
  'checksums over 60 MiB': () =>
    decode(`a: bytes[${60 * MiB}], ${fields(50, ':u8 check(xor8)')}`, zeros(60 * MiB + 50)),
  'a loose region from each byte': () => refused(decode('{ a: u16[32768] } size u8 loose', zeros(MiB / 16))),
  'a loose region of values from each byte': () =>
    refused(decode('{ r: { a: varint[65000] } size u8 loose }[u32]', counted(10_000, zeros(10_000)))),
  'computed fields for each byte': () => refused(decode(`a:u8, ${fields(4000, '=a+a')}`, zeros(MiB / 16))),
  'comparisons of long text': () =>
    refused(decode('a: utf8[8000000], b: utf8[8000000], c: { d: u8, e = a == b }[]', Buffer.alloc(17e6, 'a'))),
  'popcount of a long list': () => decode('a: u8[u32], b = popcount(a)', counted(32 * MiB, noise(32 * MiB))),
  'popcount of a long list of varints': () =>
    refused(decode('a: varint[u32], b = popcount(a)', counted(16 * MiB, zeros(16 * MiB)))),
  'len with a changing index': () =>
    refused(
      decode(
        'a: varint[20000][64], b: { i: u8, n = len(a[i & 63]) + a[i & 63][0] }[]',
        Buffer.concat([zeros(20_000 * 64), noise(MiB)]),
      ),
    ),
  'where with long expressions': () =>
    refused(decode({ layout: 'a:u8', where: each(64, () => `${each(60, () => 'a', '+')}<1`) }, zeros(MiB / 64))),
  'where with wide shifts': () =>
    refused(
      decode({ layout: 'a:u8', where: each(64, () => `${each(20, () => '(a<<4000)', '+')}>0`) }, noise(MiB / 64)),
    ),
  'unroll of elements that vary': () =>
    decode({ layout: 'a: { b: varint[16000] }[]', unroll: 'a', framing: 'message' }, zeros(16_000 * 1024)),
  'a type that holds itself twice': () =>
    refused(decode('type T = { n: u8, a: T @1 if n, b: T @1 if n }', Buffer.concat([Buffer.alloc(60, 1), zeros(1)]))),
};
