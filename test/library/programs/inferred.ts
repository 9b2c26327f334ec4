// This must compile, with the declarations of `SAME` before it. It is never run.
import { BufferReader, BufferWriter, type Byte, type Infer, type Layout, layout, type Row, type Value } from 'bytelane';
import { Client, type Values } from 'bytelane/client';
import { gnss, itch50, pcap } from 'bytelane/protocols';

declare function same<A, B>(): void;
declare const bytes: Uint8Array;
declare const text: string;

const reading = layout('{ id: u16, temp: i16 * 0.1, mode: u8(off=0, on=1), acc: f32[3] }');
type Reading = { id: number; temp: number; mode: 'off' | 'on' | number; acc: Float32Array };
same<Infer<typeof reading>, Reading>();
same<ReturnType<typeof reading.decodeOne>, Reading>();
same<ReturnType<typeof reading.read>, { value: Reading; end: number }>();
reading.decode(bytes)[0].temp.toFixed();
reading.decode(bytes)[0][text];
new BufferReader(bytes).read(reading).acc.subarray(1);
new BufferWriter().write(reading, reading.decodeOne(bytes)).u8(1);
reading.encodeOne({ id: 1, temp: 2, mode: 'on', acc: [1, 2, 3] }, { framing: 'u16' });
// @ts-expect-error: a misspelt field
reading.encodeOne({ idd: 1, temp: 2, mode: 'on', acc: [1, 2, 3] });
// @ts-expect-error: no name of the enum
new BufferWriter().write(reading, { id: 1, temp: 2, mode: 'idle', acc: [] });
// @ts-expect-error: no such field
reading.decodeOne(bytes).idd;
// @ts-expect-error: no such option
reading.stream([bytes], { framing: 'u16', frmaing: 'u8' });

for await (const item of reading.stream([bytes])) same<typeof item, Reading>();
for await (const item of reading.stream([bytes], { pick: 'id, acc' })) same<typeof item, Pick<Reading, 'id' | 'acc'>>();
for await (const item of reading.stream([bytes], { unroll: 'acc' })) same<typeof item, number>();
for await (const batch of reading.batches([bytes], { framing: 'u16' })) {
  same<typeof batch, { id: Uint16Array; temp: Float64Array; mode: Uint8Array; acc: Float32Array }>();
}
const pushed = reading.decoder().push(bytes);
same<typeof pushed, Reading[]>();

const assorted = layout(`
  // Comments and line ends part nothing that they should not.
  type Name = utf8[u8]
  magic: bytes[2] = 0xcafe, n: u8
  at: u64 time(ms), big: i64, wide: u128[n]
  level: u16 null 0xffff if n > 1
  grid: u11[2][4]
  tags: Name[u8]
  twice = level * 2
  isLong = n > 9
`);
same<
  Infer<typeof assorted>,
  {
    magic: Uint8Array;
    n: number;
    at: string;
    big: bigint;
    wide: bigint[];
    level?: number | null;
    grid: Uint16Array[];
    tags: string[];
    twice: number | null;
    isLong: boolean;
  }
>();
assorted.encodeOne({ at: '2020-01-01T00:00:00Z', big: 1, wide: [1n], grid: [[], []], tags: [] });

const tagged = layout('kind: u8, body: switch(kind){ 1 | 0x10: { x: f32 }, 2: utf8z, _: bytes[] }');
same<
  Infer<typeof tagged>,
  | { kind: 1 | 16; body: { x: number } }
  | { kind: 2; body: string }
  | { kind: Exclude<Byte, 1 | 2 | 16>; body: Uint8Array }
>();
const message = tagged.decodeOne(bytes);
if (message.kind === 2) message.body.trim();
tagged.encodeOne(message);
// @ts-expect-error: the body of another branch
tagged.encodeOne({ kind: 2, body: { x: 1 } });

const tree = layout('type Tree = { v: u8, children: Tree[u8] }');
tree.decodeOne(bytes).children[0].children[0].children[0].v.toFixed();

// Layouts stay apart in a union.
const either = (text ? reading : tagged).decodeOne(bytes);
same<typeof either, Reading | typeof message>();

// What the compiler cannot follow is loose.
const [header, python, unknown] = [layout('struct s { int a; };'), layout('<Hf'), layout(text)];
const [composed, chosen] = [layout(`{ h: ${header}, n: u8 }`), layout('type A = u8\nb: A', { type: 'A' })];
const mistaken = layout('a: flaot32, b: u8');
same<Infer<typeof header>, Row>();
same<Infer<typeof python | typeof unknown | typeof composed | Layout>, Value>();
same<Infer<typeof chosen>, Row>();
same<Infer<typeof mistaken>, { a: Value; b: number }>();
const stated = layout<{ a: number }>(text);
same<Infer<typeof stated>, { a: number }>();

for (const { protocol, frame } of layout(gnss).decode(bytes)) {
  if (protocol === 'ubx' && frame.message === 'NAV_PVT') frame.body?.lat.toFixed();
}
for await (const order of layout(itch50).stream([bytes])) if (order.type === 'A') order.body.price.toFixed();
for await (const packet of layout(pcap).stream([bytes])) packet.data.subarray(14);
const sound = layout(
  'bits: u8, as = bits > 8 ? "i16" : "u8", samples: switch(as){ "i16": i16[], "u8": u8[] }',
).decodeOne(bytes);
if (sound.as === 'i16') same<typeof sound.samples, Int16Array>();

const client = new Client('localhost');
const served = await client.decode(bytes, { layout: 'id: u16, at: u32 time(s), acc: f32[3], v: i8 null 0' });
same<typeof served.id, Uint16Array>();
same<[typeof served.at, typeof served.acc], [string[], Float32Array[]]>();
same<typeof served.v, Int8Array | (number | null)[]>();
for await (const floats of client.decodeStream([bytes], { layout: 'f32' })) same<typeof floats, Float32Array>();
const dust = await client.decode(bytes, { protocol: 'sds011', pick: 'pm10' });
same<typeof dust.pm10, Float64Array>();
const loose = [
  await client.decode(bytes, { layout: text }),
  await client.decode(bytes, { protocol: 'wav', unroll: 'x' }),
];
same<typeof loose, Values[]>();
await client.encode(dust, { protocol: 'sds011' });
// @ts-expect-error: neither a layout nor a protocol
await client.decode(bytes, { framing: 'u8' });
