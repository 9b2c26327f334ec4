// This compiles against 0.1.0, and must go on compiling. It is never run.
import {
  BufferReader,
  BufferWriter,
  type Columns,
  createJob,
  type JobOptions,
  type Layout,
  type LayoutOptions,
  layout,
  type Row,
  type TypedArray,
  type Value,
} from 'bytelane';
import type { Client, DecodeOptions, Values } from 'bytelane/client';

declare const bytes: Uint8Array;
declare const key: string;
declare const text: string;
declare const objects: object[];
declare const options: LayoutOptions;

const reading = layout('{ id: u16, t: u64, mode: u8(off=0, on=1), acc: f32[3] }');
const ping = layout('id: ascii[4]');

export function rows(): Value[] {
  let all: Row[] = reading.decode(bytes);
  const [row] = reading.decode(bytes, { copy: true });
  row.t = Number(row.t);
  row.acc = Array.from(row.acc as Float32Array);
  row.extra = 'added';
  delete row.mode;
  all = all.concat(ping.decode(bytes));
  reading.decode(bytes).push({ id: 'other' });
  return [reading.decode(bytes)[0][key], row.id as number, row.acc as number[], all];
}

export function kinds(value: Value): string {
  if (typeof value !== 'object') return value.toString();
  return ArrayBuffer.isView(value) || Array.isArray(value) ? `${value.length}` : Object.keys(value).join();
}

interface Reading {
  id: number;
}

export function stated(): number {
  const columns = reading.columns<{ id: Uint16Array }>(bytes);
  const loose: Columns = reading.columns(bytes);
  const annotated: { id: Uint16Array } = reading.columns(bytes);
  const each: Layout<Reading[]> = layout<Reading>(text, options);
  const floats: Float32Array = layout<'f32'>('f32').decode(bytes);
  reading.encode(objects);
  reading.encode(loose);
  reading.encode([{ idd: 1 }], { overflow: 'clamp' });
  reading.columns(bytes)[key];
  return (
    each.decode(bytes)[0].id + layout<Row>(text).decode(bytes).length + columns.id[0] + annotated.id[0] + floats[0]
  );
}

export function several(kind: number): unknown[] {
  const byKind = new Map([
    [1, reading],
    [2, ping],
  ]);
  let current = reading;
  if (kind > 1) current = ping;
  if (kind > 2) current = layout<Row>(text);
  const all: Layout[] = [reading, ping, layout('f32'), layout(text), layout('u8', options)];
  const ofRows: Layout<Row[]> = current;
  const out: Float64Array = (kind ? reading : ping).decode(bytes, { out: new Float64Array(3) });
  const numbers: TypedArray | Value[] = layout(text).decode(bytes);
  return [
    byKind.get(kind)?.decode(bytes)[0].id,
    [reading, ping].map((each) => each.decode(bytes)),
    all,
    ofRows,
    out,
    numbers,
  ];
}

export function ofJob(given: JobOptions<'decode'>): Uint8Array[] {
  return createJob('decode', given).end(layout(given.layout).encode([]));
}

export function generic<Text extends string, Items>(given: Text, known: Layout<Items>): Items {
  layout(given).decode(bytes);
  return known.decode(bytes);
}

export async function served<Shape>(client: Client, given: DecodeOptions): Promise<Shape> {
  const layout = '{ id: u16, temp: f32 }';
  const values: Values = await client.decode(bytes, { layout });
  const annotated: { temp: ArrayLike<number> } = await client.decode(bytes, { layout });
  const cast = (await client.decode(bytes, { layout, pick: 'id' })) as { id: Uint16Array };
  const recast = (await client.decode(bytes, { layout })) as { id: number[] };
  recast.id.push(1);
  const found = await client.decode(bytes, { layout });
  if (!Array.isArray(found) && !ArrayBuffer.isView(found)) found[key].length;
  for await (const batch of client.decodeStream<{ id: Uint16Array }>([bytes], given)) batch.id[0];
  await client.encode(objects, { layout });
  await client.encode(cast, { layout: given.layout.trim() });
  new BufferWriter().u8(new BufferReader(bytes).u8());
  createJob('decode', { layout }, { maxMessage: 9 }).push(String([values, annotated]));
  return client.decode<Shape>(bytes, given);
}
