import { layout } from 'bytelane';
import { bytesOf, RECORD_LAYOUT, type Reading, readingBytes, readings } from '../harness/data.js';
import { race } from '../harness/race.js';
import type { Outcome, Row } from '../harness/results.js';
import { type Codec, compiledProtodef, container } from './protodef.js';

const COUNT = 1000;
const PER_RUN = { unit: 'M calls/s', amount: COUNT / 1e6 };

interface OneAtATime {
  decodeOne(bytes: Uint8Array): unknown;
  encodeOne(item: Reading): Uint8Array;
}

/** A build that lacks the calls for one item, as 0.1.0 does, gets what its users write instead. */
function byBytelane(): OneAtATime {
  const record = layout<Reading>(RECORD_LAYOUT);
  const byLists: OneAtATime = {
    decodeOne: (bytes) => record.decode(bytes)[0],
    encodeOne: (item) => record.encode([item]),
  };
  return 'decodeOne' in record ? (record as unknown as OneAtATime) : byLists;
}

function byProtodef(): Codec<Reading> {
  return compiledProtodef({
    item: container({ id: 'u32', time: 'u32', x: 'f32', y: 'f32', z: 'f32', temp: 'i16', flags: 'u8' }),
  });
}

function decodeEach(): Promise<Outcome> {
  const expected = readings(COUNT);
  const messages = expected.map((row) => readingBytes([row]));
  const [ours, theirs] = [byBytelane(), byProtodef()];
  return race<unknown[]>({
    ...PER_RUN,
    expected,
    contenders: [
      { name: 'bytelane', run: () => messages.map((bytes) => ours.decodeOne(bytes)) },
      { name: 'compiled protodef', target: 1, run: () => messages.map((bytes) => theirs.read(bytes)) },
    ],
  });
}

function encodeEach(): Promise<Outcome> {
  const rows = readings(COUNT);
  const [ours, theirs] = [byBytelane(), byProtodef()];
  return race<Uint8Array[]>({
    ...PER_RUN,
    expected: rows.map((row) => readingBytes([row])),
    comparable: (messages) => messages.map(bytesOf),
    contenders: [
      { name: 'bytelane', run: () => rows.map((row) => ours.encodeOne(row)) },
      { name: 'compiled protodef', target: 1, run: () => rows.map((row) => theirs.write(row)) },
    ],
  });
}

export const SINGLE_ROWS: readonly Row[] = [
  { id: 'single-decode', work: 'one 23-byte message a call, decoded', measure: decodeEach },
  { id: 'single-encode', work: 'one 23-byte message a call, encoded', measure: encodeEach },
];
