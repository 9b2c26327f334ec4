import { Agent, request } from 'node:http';
import autocannon from 'autocannon';
import {
  bigEndian,
  bytesOf,
  floats,
  KiB,
  MiB,
  RECORD_LAYOUT,
  RECORD_SIZE,
  readingBytes,
  readings,
  shorts,
} from '../harness/data.js';
import { ITCH_FRAMING, ITCH_LAYOUT, itchMessages, ndjsonOf, writeItch } from '../harness/itch.js';
import type { Outcome, Row } from '../harness/results.js';
import { contest, type Load, ROUND_SECONDS, spells } from './contest.js';

interface Call {
  readonly path: string;
  readonly body: Buffer;
  readonly type?: string;
  isRight(answer: Buffer): boolean;
}

/** Makes the load for a call whose answer is known to be right. */
type Client = (host: string, call: Call, answer: Buffer) => Load;

const BYTES = 'application/octet-stream';
const RECORDS = encodeURIComponent(RECORD_LAYOUT);
const agent = new Agent({ keepAlive: true });

function post(host: string, { path, body, type = BYTES }: Call, onChunk: (chunk: Buffer) => void): Promise<void> {
  return new Promise((resolve, reject) => {
    const options = { method: 'POST', agent, headers: { 'content-type': type } };
    const sent = request(`http://${host}${path}`, options, (response) => {
      if (response.statusCode !== 200) reject(new Error(`${path} answers ${response.statusCode}.`));
      response.on('data', onChunk).on('end', resolve).on('error', reject);
    });
    sent.on('error', reject).end(body);
  });
}

/** For large bodies, where autocannon would itself be the limit. In MB of request a second. */
const keepAlive: Client = (host, call, answer) => async () => {
  const start = performance.now();
  let [requests, received] = [0, 0];
  const connection = async (): Promise<void> => {
    for (; performance.now() - start < 1000 * ROUND_SECONDS; requests++) {
      await post(host, call, (chunk) => {
        received += chunk.length;
      });
    }
  };
  await Promise.all([connection(), connection()]);
  if (received !== requests * answer.length) throw new Error(`${call.path} gives answers of the wrong length.`);
  return (requests * call.body.length) / 1000 / (performance.now() - start);
};

/** In requests a second. */
const cannon: Client =
  (host, { path, body }) =>
  async () => {
    const { requests, duration, errors, non2xx } = await autocannon({
      url: `http://${host}${path}`,
      method: 'POST',
      headers: { 'content-type': BYTES },
      body,
      connections: 16,
      duration: ROUND_SECONDS,
      sampleInt: 100,
    });
    if (errors + non2xx > 0) throw new Error(`${path} failed ${errors + non2xx} times.`);
    return requests.total / duration;
  };

function compare(client: Client, ours: Call, peer: string, theirs: Call, target?: number): Promise<Outcome> {
  const checked = async (host: string, call: Call): Promise<Load> => {
    const chunks: Buffer[] = [];
    await post(host, call, (chunk) => chunks.push(chunk));
    const answer = Buffer.concat(chunks);
    if (!call.isRight(answer)) throw new Error(`${call.path} gives a wrong answer.`);
    return client(host, call, answer);
  };
  const unit = client === cannon ? 'requests/s' : 'MB/s';
  return contest({ unit, peer, target, ours: (host) => checked(host, ours), theirs: (host) => checked(host, theirs) });
}

function decoding(layout: string, body: Buffer, values: unknown): Call {
  return { path: `/v1/decode?layout=${layout}`, body, isRight: (answer) => spells(answer, values) };
}

function decodingFloats(count: number): Call {
  const values = floats(count);
  return decoding('f32', bigEndian(values), [...values]);
}

function decodingItch(count: number): Call {
  const messages = itchMessages(count);
  const query = new URLSearchParams({ layout: ITCH_LAYOUT, framing: ITCH_FRAMING, to: 'ndjson' });
  const expected = ndjsonOf(messages);
  return { path: `/v1/decode?${query}`, body: writeItch(messages), isRight: (answer) => answer.equals(expected) };
}

function besideReadLoop(client: Client, ours: Call, route: string, target?: number): Promise<Outcome> {
  const theirs = { ...ours, path: `/decode/${route}` };
  return compare(client, ours, 'Fastify + a read loop + JSON.stringify', theirs, target);
}

function encode(layout: string, route: string, values: unknown, expected: Buffer): Promise<Outcome> {
  const body = Buffer.from(JSON.stringify(values));
  const call = { body, type: 'application/json', isRight: (answer: Buffer): boolean => answer.equals(expected) };
  const [ours, theirs] = [`/v1/encode?layout=${layout}`, `/encode/${route}`].map((path) => ({ ...call, path }));
  return compare(keepAlive, ours, 'Fastify + JSON.parse + a write loop', theirs, 1.5);
}

function besideEcho(client: Client, ours: Call, target: number): Promise<Outcome> {
  const echo = { path: '/echo', body: ours.body, isRight: (answer: Buffer): boolean => answer.equals(ours.body) };
  return compare(client, ours, 'a Fastify echo of the same body', echo, target);
}

/** As many of the first values as make 1 MiB of JSON. */
function oneMiBOf<Value>(values: Value[]): Value[] {
  return values.slice(0, Math.round((values.length * MiB) / JSON.stringify(values).length));
}

export const HTTP_ROWS: readonly Row[] = [
  {
    id: 'http-decode-f32',
    work: 'HTTP: 1 MiB of f32 to JSON',
    measure: () => besideReadLoop(keepAlive, decodingFloats(MiB / 4), 'f32', 4),
  },
  {
    id: 'http-decode-i16',
    work: 'HTTP: 1 MiB of i16 to JSON',
    measure: (values = shorts(MiB / 2)) =>
      besideReadLoop(keepAlive, decoding('i16', bigEndian(values), [...values]), 'i16', 4),
  },
  {
    id: 'http-decode-records',
    work: 'HTTP: 1 MiB of 23-byte records to JSON',
    measure: (rows = readings(Math.floor(MiB / RECORD_SIZE))) =>
      besideReadLoop(keepAlive, decoding(RECORDS, readingBytes(rows), rows), 'records', 4),
  },
  {
    id: 'http-tagged',
    work: 'HTTP: 1 MiB of ITCH messages to NDJSON',
    measure: () => besideReadLoop(keepAlive, decodingItch(35_000), 'itch', 5),
  },
  {
    id: 'http-encode-f32',
    work: 'HTTP: 1 MiB of JSON encoded as f32',
    measure: (values = oneMiBOf([...floats(MiB / 4)])) =>
      encode('f32', 'f32', values, bigEndian(Float32Array.from(values))),
  },
  {
    id: 'http-encode-records',
    work: 'HTTP: 1 MiB of JSON encoded as records',
    measure: (rows = oneMiBOf(readings(20_000))) => encode(RECORDS, 'records', rows, readingBytes(rows)),
  },
  {
    id: 'http-convert',
    work: 'HTTP: 1 MiB of f32be converted to f32le',
    measure: (values = floats(MiB / 4)) =>
      besideEcho(
        keepAlive,
        {
          path: '/v1/convert?layout=f32be&into=f32le',
          body: bigEndian(values),
          isRight: (answer) => answer.equals(bytesOf(values)),
        },
        0.8,
      ),
  },
  {
    id: 'http-small',
    work: 'HTTP: 1 KiB of f32 to JSON, by autocannon',
    measure: () => besideEcho(cannon, decodingFloats(KiB / 4), 0.65),
  },
  {
    id: 'http-small-by-hand',
    work: 'HTTP: the same, beside a server that decodes too',
    measure: () => besideReadLoop(cannon, decodingFloats(KiB / 4), 'f32'),
  },
];
