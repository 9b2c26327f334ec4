import { Parser } from 'binary-parser';
import { layout } from 'bytelane';
import * as restructure from 'restructure';
import { SmartBuffer } from 'smart-buffer';
import bin from 'typed-binary';
import {
  bytesOf,
  floats,
  RECORD_LAYOUT,
  RECORD_SIZE,
  type Reading,
  readingBytes,
  readings,
  readReadings,
  seeded,
} from '../harness/data.js';
import { race } from '../harness/race.js';
import type { Outcome, Row } from '../harness/results.js';

type Columns = Record<string, ArrayLike<number>>;

const COUNT = 400_000;
const PER_RUN = { unit: 'M records/s', amount: COUNT / 1e6 };

const record = layout(RECORD_LAYOUT);
const parser = new Parser().array('rows', {
  length: COUNT,
  type: new Parser()
    .uint32be('id')
    .uint32be('time')
    .floatbe('x')
    .floatbe('y')
    .floatbe('z')
    .int16be('temp')
    .uint8('flags'),
});
const { uint32be, floatbe, int16be, uint8 } = restructure;
const restructured = new restructure.Array(
  new restructure.Struct({
    id: uint32be,
    time: uint32be,
    x: floatbe,
    y: floatbe,
    z: floatbe,
    temp: int16be,
    flags: uint8,
  }),
  COUNT,
);
const typed = bin.arrayOf(
  bin.object({ id: bin.u32, time: bin.u32, x: bin.f32, y: bin.f32, z: bin.f32, temp: bin.i16, flags: bin.u8 }),
  COUNT,
);

function readTyped(bytes: Buffer): unknown {
  return typed.read(new bin.BufferReader(bytes.buffer, { endianness: 'big' }));
}

/** The values field by field, from rows or from columns. */
function byField(made: unknown): Record<string, Float64Array> {
  const fields = Array.isArray(made)
    ? Object.keys(made[0]).map((name) => [name, Float64Array.from(made, (row) => row[name])])
    : Object.entries(made as Columns).map(([name, column]) => [name, Float64Array.from(column)]);
  return Object.fromEntries(fields);
}

function columnsByHand(bytes: Buffer): Columns {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const count = bytes.length / RECORD_SIZE;
  const [id, time] = [new Uint32Array(count), new Uint32Array(count)];
  const [x, y, z] = [new Float32Array(count), new Float32Array(count), new Float32Array(count)];
  const [temp, flags] = [new Int16Array(count), new Uint8Array(count)];
  for (let index = 0, at = 0; index < count; index++, at += RECORD_SIZE) {
    id[index] = view.getUint32(at);
    time[index] = view.getUint32(at + 4);
    x[index] = view.getFloat32(at + 8);
    y[index] = view.getFloat32(at + 12);
    z[index] = view.getFloat32(at + 16);
    temp[index] = view.getInt16(at + 20);
    flags[index] = view.getUint8(at + 22);
  }
  return { id, time, x, y, z, temp, flags };
}

function decodeColumns(): Promise<Outcome> {
  const bytes = readingBytes(readings(COUNT));
  return race<unknown>({
    ...PER_RUN,
    expected: byField(readings(COUNT)),
    comparable: byField,
    contenders: [
      { name: 'bytelane', run: () => record.columns(bytes) },
      { name: 'a hand-written DataView loop', target: 1, run: () => columnsByHand(bytes) },
    ],
  });
}

function decodeRows(): Promise<Outcome> {
  const bytes = readingBytes(readings(COUNT));
  return race<unknown>({
    ...PER_RUN,
    expected: byField(readings(COUNT)),
    comparable: byField,
    contenders: [
      { name: 'bytelane', run: () => record.decode(bytes) },
      { name: 'binary-parser', target: 1, run: () => parser.parse(bytes).rows },
      { name: 'typed-binary', run: () => readTyped(bytes) },
      { name: 'restructure', run: () => restructured.fromBuffer(bytes) },
      { name: 'a hand-written DataView loop', run: () => readReadings(bytes) },
    ],
  });
}

function writeTyped(rows: Reading[]): Uint8Array {
  const buffer = new ArrayBuffer(rows.length * RECORD_SIZE);
  typed.write(new bin.BufferWriter(buffer, { endianness: 'big' }), rows);
  return new Uint8Array(buffer);
}

function writeSmart(rows: Reading[]): Uint8Array {
  const writer = SmartBuffer.fromSize(rows.length * RECORD_SIZE);
  for (const { id, time, x, y, z, temp, flags } of rows) {
    writer.writeUInt32BE(id).writeUInt32BE(time).writeFloatBE(x).writeFloatBE(y).writeFloatBE(z);
    writer.writeInt16BE(temp).writeUInt8(flags);
  }
  return writer.toBuffer();
}

function encodeRows(): Promise<Outcome> {
  const rows = readings(COUNT);
  const expected = readingBytes(rows);
  const columns = record.columns(expected);
  return race<Uint8Array>({
    ...PER_RUN,
    expected,
    comparable: bytesOf,
    contenders: [
      { name: 'bytelane', run: () => record.encode(rows) },
      { name: 'smart-buffer', target: 3, run: () => writeSmart(rows) },
      { name: 'typed-binary', target: 3, run: () => writeTyped(rows) },
      { name: 'restructure', target: 3, run: () => restructured.toBuffer(rows) },
      { name: 'bytelane, from columns', run: () => record.encode(columns) },
    ],
  });
}

type Message = { id: number; name: string; n: number; samples: ArrayLike<number> };

function messages(count: number): Message[] {
  const random = seeded();
  const values = floats(count + 16);
  return Array.from({ length: count }, (_, id) => {
    const n = Math.floor(random() * 16);
    return { id, name: `sensor-${Math.floor(random() * 2000)}`, n, samples: [...values.subarray(id, id + n)] };
  });
}

function messageBytes(rows: readonly Message[]): Buffer {
  const writer = new SmartBuffer();
  for (const { id, name, n, samples } of rows) {
    writer.writeUInt32BE(id).writeUInt8(name.length).writeString(name).writeUInt16BE(n);
    for (let index = 0; index < n; index++) writer.writeFloatBE(samples[index]);
  }
  return writer.toBuffer();
}

function decodeMessages(): Promise<Outcome> {
  const count = COUNT / 4;
  const bytes = messageBytes(messages(count));
  const message = layout('{ id: u32, name: utf8[u8], n: u16, samples: f32[n] }');
  const one = new Parser().uint32be('id').uint8('length').string('name', { length: 'length' }).uint16be('n');
  const all = new Parser().array('rows', {
    length: count,
    type: one.array('samples', { type: 'floatbe', length: 'n' }),
  });
  return race<Message[]>({
    ...PER_RUN,
    amount: count / 1e6,
    expected: bytes,
    comparable: messageBytes,
    contenders: [
      { name: 'bytelane', run: () => message.decode(bytes) as unknown as Message[] },
      { name: 'binary-parser', target: 1, run: () => all.parse(bytes).rows },
    ],
  });
}

export const RECORD_ROWS: readonly Row[] = [
  { id: 'records-columns', work: '400,000 records of 23 bytes into columns', measure: decodeColumns },
  { id: 'records-rows', work: '400,000 records of 23 bytes into row objects', measure: decodeRows },
  { id: 'records-variable', work: '100,000 records with a string and a counted array', measure: decodeMessages },
  { id: 'records-encode', work: '400,000 records of 23 bytes encoded from row objects', measure: encodeRows },
];
