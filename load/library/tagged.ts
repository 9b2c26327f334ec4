import { createJob, layout } from 'bytelane';
import { bytesOf } from '../harness/data.js';
import {
  ITCH_FRAMING,
  ITCH_LAYOUT,
  itchMessages,
  itchToNdjson,
  type Message,
  ndjsonOf,
  readItch,
  writeItch,
} from '../harness/itch.js';
import { race } from '../harness/race.js';
import type { Outcome, Row } from '../harness/results.js';
import { type Codec, compiledProtodef, container, letters } from './protodef.js';

const COUNT = 20_000;
const PER_RUN = { unit: 'M messages/s', amount: COUNT / 1e6 };
/** As objects, messages keep their length, since protodef has no framing for an array's elements. */
const WITH_LENGTH = `length: u16, ${ITCH_LAYOUT}`;

function byProtodef(): Codec<Message[]> {
  const fields = {
    A: container({ order: 'bigint', side: letters(1), shares: 'u32', stock: letters(8), price: 'u32' }),
    D: container({ order: 'bigint' }),
    E: container({ order: 'bigint', shares: 'u32', match: 'bigint' }),
    X: container({ order: 'bigint', shares: 'u32' }),
  };
  const body = ['switch', { compareTo: 'type', fields }];
  return compiledProtodef({
    message: container({ length: 'u16', type: letters(1), locate: 'u16', tracking: 'u16', time: 'u48', body }),
    item: ['array', { count: COUNT, type: 'message' }],
  });
}

function toNdjson(): Promise<Outcome> {
  const messages = itchMessages(COUNT);
  const bytes = writeItch(messages);
  const options = { layout: ITCH_LAYOUT, framing: ITCH_FRAMING, to: 'ndjson' } as const;
  return race<Uint8Array[]>({
    ...PER_RUN,
    expected: ndjsonOf(messages),
    comparable: (pieces) => Buffer.concat(pieces),
    contenders: [
      { name: 'bytelane', run: () => createJob('decode', options).end(bytes) },
      { name: 'a hand-written loop + JSON.stringify', target: 8, run: () => itchToNdjson(bytes) },
    ],
  });
}

function toObjects(): Promise<Outcome> {
  const expected = itchMessages(COUNT);
  const bytes = writeItch(expected);
  const [ours, theirs] = [layout(WITH_LENGTH), byProtodef()];
  return race<unknown>({
    ...PER_RUN,
    expected,
    contenders: [
      { name: 'bytelane', run: () => ours.decode(bytes) },
      { name: 'a hand-written DataView loop', target: 0.8, run: () => readItch(bytes) },
      { name: 'compiled protodef', target: 1, run: () => theirs.read(bytes) },
    ],
  });
}

function fromObjects(): Promise<Outcome> {
  const messages = itchMessages(COUNT);
  const [ours, theirs] = [layout(WITH_LENGTH), byProtodef()];
  return race<Uint8Array>({
    ...PER_RUN,
    expected: writeItch(messages),
    comparable: bytesOf,
    contenders: [
      { name: 'bytelane', run: () => ours.encode(messages) },
      { name: 'a hand-written DataView loop', target: 0.8, run: () => writeItch(messages) },
      { name: 'compiled protodef', target: 1, run: () => theirs.write(messages) },
    ],
  });
}

export const TAGGED_ROWS: readonly Row[] = [
  { id: 'tagged-ndjson', work: '20,000 ITCH messages to NDJSON', measure: toNdjson },
  { id: 'tagged-objects', work: '20,000 ITCH messages into objects', measure: toObjects },
  { id: 'tagged-encode', work: '20,000 ITCH messages encoded from objects', measure: fromObjects },
];
