import { type Definition, type ImportOptions, refuse } from '../definition.js';
import { checkDistinct, checkName, writeEach } from '../messages.js';
import { block, heading, noted } from '../text.js';
import { type Frame, readFrames } from './database.js';
import { bytesFor, nameOf, signalsType } from './signals.js';

const EXTENDED = 2 ** 31;
const STANDARD_IDS = 2 ** 11;
const EXTENDED_IDS = 2 ** 29;
/** Vector's editor keeps the signals that belong to no message here. It is never sent. */
const SPARE_SIGNALS = 'VECTOR__INDEPENDENT_SIG_MSG';

interface Written extends Frame {
  readonly label: string;
  readonly type: readonly string[];
}

function write(frame: Frame): Written {
  const { name, length } = frame;
  checkName(frame);
  if (length > 8) refuse(frame, `the message ${name} has ${length} bytes, but a can_frame holds 8`);
  const id = frame.id >= EXTENDED ? frame.id - EXTENDED : frame.id;
  if (id >= EXTENDED_IDS) refuse(frame, `the id of the message ${name} has more than 29 bits`);
  // Some tools leave the flag off an id that can only be extended.
  const label = frame.id >= STANDARD_IDS ? `0x${(EXTENDED + id).toString(16)}` : `0x${id.toString(16)}`;
  return { ...frame, label, type: signalsType(frame) };
}

function naming({ label, name, signals }: Written): string {
  const needed = signals.reduce((most, signal) => Math.max(most, bytesFor(signal)), 0);
  return `${label}: ${needed > 0 ? `length >= ${needed} ? "${name}" : ""` : `"${name}"`}`;
}

function labelled(label: string, [first, ...rest]: readonly string[]): string[] {
  return [`${label}: ${first}`, ...rest];
}

/** One name may serve several ids, as where a bus has two of the same device. */
function branch(frames: readonly Written[], key: string): string[] {
  const [{ name, type, comment }] = frames;
  const agree = frames.every((frame) => frame.type.join() === type.join());
  const each = (): string[] => frames.flatMap((frame) => labelled(frame.label, frame.type));
  return noted(labelled(`"${name}"`, agree ? type : block(`switch(${key}){`, each(), '}')), comment);
}

export function dbcLayout(definition: Definition, { without = [] }: ImportOptions): string[] {
  const all = readFrames(definition).map((frame) => ({ ...frame, name: nameOf(frame) }));
  const sent = all.filter(({ name }) => name !== SPARE_SIGNALS);
  if (sent.length === 0) refuse({ file: definition.name, line: 1 }, 'there is no message (BO_) to import');
  const frames = writeEach(sent, without, write);
  checkDistinct(frames, ({ label }) => `the id ${label}`);
  const byName = new Map<string, Written[]>(frames.map(({ name }) => [name, []]));
  for (const frame of frames) byName.get(frame.name)?.push(frame);
  const key = 'id | error << 29 | remote << 30 | extended << 31';
  const branches = [...byName.values()].flatMap((named) => branch(named, key));
  return [
    ...heading("CAN frames as Linux's can_frame", definition.name, without),
    ...(sent.length < all.length ? [`// The signals of ${SPARE_SIGNALS} are in no frame, and so not here.`] : []),
    '// A frame has no name and keeps its bytes if its id is unknown, or if it is too short for its signals.',
    '',
    'set order = le',
    '',
    'id: u29, error: u1, remote: u1, extended: u1',
    'length: u8',
    '_: bytes[3]',
    ...block(`name = switch(${key}){`, [...frames.map(naming), '_: ""'], '}'),
    ...block('signals: switch(name){', [...branches, '_: bytes[length]'], '} size 8 loose'),
  ];
}
