// `mavlink` is the faster of the two parsers on npm, but reads only version 1. `node-mavlink` writes the data.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { createJob, layout } from 'bytelane';
import Mavlink from 'mavlink';
import peer, { type MavLinkData, type MavLinkPacket } from 'node-mavlink';
import { KiB, seeded } from '../harness/data.js';
import { race } from '../harness/race.js';
import type { Outcome, Row } from '../harness/results.js';
import { COMMAND } from '../harness/servers.js';

interface Message {
  readonly sequence: number;
  readonly message: string;
  readonly payload: object;
}

/** Hands each message of a capture on. */
type Parse = (take: (message: Message) => void) => void | Promise<void>;

const { common, minimal } = peer;
const COUNT = 5000;
const PER_RUN = { unit: 'M messages/s', amount: COUNT / 1e6 };
const DIALECT = new URL('mavlink/message_definitions/v1.0/common.xml', import.meta.resolve('mavlink'));
/** Telemetry that both packages define alike. */
const KINDS = [
  minimal.Heartbeat,
  common.Attitude,
  common.GlobalPositionInt,
  common.LocalPositionNed,
  common.NavControllerOutput,
  common.ParamValue,
  common.RcChannelsRaw,
  common.VfrHud,
];
const REGISTRY = Object.fromEntries(KINDS.map((kind) => [kind.MSG_ID, kind]));

function capture(version: number): { bytes: Buffer; messages: Message[] } {
  const random = seeded();
  const protocol = version === 1 ? new peer.MavLinkProtocolV1(1, 1) : new peer.MavLinkProtocolV2(1, 1);
  const sample = (type: string, size: number): unknown => {
    if (type === 'char[]') return `SERVO${Math.floor(random() * 9)}_TRIM`;
    if (type === 'float') return Math.fround(200 * random() - 100);
    // From 100 on, no enum has a name for it, so that all give a number. Version 2 cuts the zeros off a message's end.
    return random() < 0.2 && size > 1 ? 0 : 100 + Math.floor(random() * (2 ** (8 * size - 1) - 100));
  };
  const made = Array.from({ length: COUNT }, (_, index) => {
    const Kind = KINDS[Math.floor(random() * KINDS.length)];
    const payload = Object.fromEntries(Kind.FIELDS.map(({ name, type, size }) => [name, sample(type, size)]));
    const bytes = protocol.serialize(Object.assign(new Kind(), payload) as MavLinkData, index % 256);
    return { bytes, sequence: index % 256, message: Kind.MSG_NAME, payload };
  });
  return { bytes: Buffer.concat(made.map(({ bytes }) => bytes)), messages: made };
}

/** Without what the parsers differ in: the case of names, the NULs after text, and the digits of an `f32`. */
function comparable(messages: readonly Message[]): unknown {
  const plain = (value: unknown): unknown =>
    typeof value === 'string'
      ? value.replace(/\0.*/s, '')
      : Number.isInteger(value)
        ? value
        : Math.fround(value as number);
  return messages.map(({ sequence, message, payload }) => {
    const fields = Object.entries(payload).map(([name, value]) => [
      name.replaceAll('_', '').toLowerCase(),
      plain(value),
    ]);
    return { sequence, message, ...Object.fromEntries(fields) };
  });
}

function ourLayout(): string {
  return execFileSync(process.execPath, [COMMAND, 'import', fileURLToPath(DIALECT)], { encoding: 'utf8' });
}

async function byMavlink(bytes: Buffer): Promise<Parse> {
  const parser = new Mavlink(0, 0, 'v1.0', ['common']);
  await once(parser, 'ready');
  return (take) => {
    for (const { MSG_NAME: message } of KINDS) {
      parser.removeAllListeners(message).on(message, ({ length, sequence, system, component }, payload) => {
        take({ length, sequence, system, component, message, payload } as Message);
      });
    }
    parser.parse(bytes);
  };
}

function byNodeMavlink(bytes: Buffer): Parse {
  return async (take) => {
    const splitter = new peer.MavLinkPacketSplitter();
    const packets = splitter.pipe(new peer.MavLinkPacketParser());
    packets.on('data', ({ header, protocol, payload: data }: MavLinkPacket) => {
      const { payloadLength: length, seq: sequence, sysid: system, compid: component, msgid } = header;
      const payload = protocol.data(data, REGISTRY[msgid] as never) as object;
      take({ length, sequence, system, component, message: REGISTRY[msgid].MSG_NAME, payload } as Message);
    });
    splitter.end(bytes);
    await once(packets, 'end');
  };
}

async function peersFor(version: number, bytes: Buffer): Promise<[name: string, parse: Parse][]> {
  const always: [string, Parse] = ['node-mavlink', byNodeMavlink(bytes)];
  return version === 1 ? [['mavlink', await byMavlink(bytes)], always] : [always];
}

async function objectsBy(parse: Parse): Promise<Message[]> {
  const messages: Message[] = [];
  await parse((message) => messages.push(message));
  return messages;
}

async function ndjsonBy(parse: Parse): Promise<Uint8Array[]> {
  const pieces: Uint8Array[] = [];
  let text = '';
  await parse((message) => {
    text += `${JSON.stringify(message)}\n`;
    if (text.length < 64 * KiB) return;
    pieces.push(Buffer.from(text));
    text = '';
  });
  return [...pieces, Buffer.from(text)];
}

async function toObjects(version: number): Promise<Outcome> {
  const { bytes, messages } = capture(version);
  const ours = layout(ourLayout());
  const peers = await peersFor(version, bytes);
  return race<Message[]>({
    ...PER_RUN,
    expected: comparable(messages),
    comparable,
    contenders: [
      { name: 'bytelane', run: () => ours.decode(bytes) as unknown as Message[] },
      ...peers.map(([name, parse]) => ({ name, target: 3, run: () => objectsBy(parse) })),
    ],
  });
}

async function toNdjson(version: number): Promise<Outcome> {
  const { bytes, messages } = capture(version);
  const options = { layout: ourLayout(), to: 'ndjson' } as const;
  const peers = await peersFor(version, bytes);
  const linesOf = (pieces: Uint8Array[]): string[] => Buffer.concat(pieces).toString().trimEnd().split('\n');
  return race<Uint8Array[]>({
    ...PER_RUN,
    expected: comparable(messages),
    comparable: (pieces) => comparable(linesOf(pieces).map((line) => JSON.parse(line))),
    contenders: [
      { name: 'bytelane', run: () => createJob('decode', options).end(bytes) },
      ...peers.map(([name, parse]) => ({ name: `${name} + JSON.stringify`, target: 10, run: () => ndjsonBy(parse) })),
    ],
  });
}

export const MAVLINK_ROWS: readonly Row[] = [1, 2].flatMap((version) => {
  const work = `5,000 MAVLink ${version} messages, with their CRCs checked,`;
  return [
    { id: `mavlink${version}-objects`, work: `${work} into objects`, measure: () => toObjects(version) },
    { id: `mavlink${version}-ndjson`, work: `${work} to NDJSON`, measure: () => toNdjson(version) },
  ];
});
