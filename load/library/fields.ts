// What one kind of field costs: the same 12-byte records, with their last two bytes read in different ways.
import { createJob } from 'bytelane';
import { seeded } from '../harness/data.js';
import { type Contender, race } from '../harness/race.js';
import type { Row } from '../harness/results.js';

interface Ending {
  readonly layout: string;
  /** Its values, given its two bytes. Each is the code of a letter from A to D. */
  values(first: number, second: number): object;
}

const COUNT = 50_000;
const SIZE = 12;
const MODES = ['idle', 'run', 'stop', 'fault'];

const PLAIN: Ending = { layout: 'mode: u8, level: u8', values: (mode, level) => ({ mode, level }) };

const ENDINGS: Record<string, Ending & { readonly work: string }> = {
  enum: {
    work: 'an enum',
    layout: 'mode: u8(idle=65, run=66, stop=67, fault=68), level: u8',
    values: (mode, level) => ({ mode: MODES[mode - 65], level }),
  },
  bits: {
    work: 'two bit fields',
    layout: 'mode: u5, level: u11',
    values: (first, second) => ({ mode: first >> 3, level: ((first & 7) << 8) | second }),
  },
  scale: {
    work: 'a scale',
    layout: 'mode: u8, level: u8 * 0.1 - 40',
    values: (mode, level) => ({ mode, level: (level - 400) / 10 }),
  },
  text: {
    work: 'two letters',
    layout: 'mode: ascii[2]',
    values: (first, second) => ({ mode: String.fromCharCode(first, second) }),
  },
};

function recordBytes(): Buffer {
  const random = seeded();
  const bytes = Buffer.alloc(COUNT * SIZE);
  for (let index = 0, at = 0; index < COUNT; index++) {
    at = bytes.writeUInt32BE(1_000_000 + 20 * index, bytes.writeUInt32BE(index, at));
    at = bytes.writeInt16BE((random() - 0.5) * 65_535, at);
    at = bytes.writeUInt8(65 + random() * 4, bytes.writeUInt8(65 + random() * 4, at));
  }
  return bytes;
}

function toJson(name: string, { layout, values }: Ending, bytes: Buffer): Contender<Uint8Array[]> {
  const rows = Array.from({ length: COUNT }, (_, index) => {
    const at = index * SIZE;
    const start = { id: bytes.readUInt32BE(at), time: bytes.readUInt32BE(at + 4), temp: bytes.readInt16BE(at + 8) };
    return { ...start, ...values(bytes[at + 10], bytes[at + 11]) };
  });
  const options = { layout: `id: u32, time: u32, temp: i16, ${layout}` };
  return { name, expected: `${JSON.stringify(rows)}\n`, run: () => createJob('decode', options).end(bytes) };
}

export const FIELD_ROWS: readonly Row[] = Object.entries(ENDINGS).map(([id, ending]) => ({
  id: `fields-${id}`,
  work: `50,000 records of 12 bytes with ${ending.work}, to JSON`,
  measure: (bytes = recordBytes()) =>
    race({
      unit: 'M records/s',
      amount: COUNT / 1e6,
      comparable: (pieces) => Buffer.concat(pieces).toString(),
      contenders: [
        toJson('bytelane', ending, bytes),
        { ...toJson('bytelane, with plain numbers', PLAIN, bytes), target: 0.7 },
      ],
    }),
}));
