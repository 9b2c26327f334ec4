import { mutateBytes } from '../../arbitraries.js';
import type { Dice } from '../../generators/dice.js';
import { type Library, type Options, type Question, toHex } from '../ask.js';

export function runJob({ createJob }: Library, job: 'decode' | 'encode', options: Options, input: Uint8Array | string) {
  try {
    return Buffer.concat(createJob(job, options as never).end(input));
  } catch {
    return undefined;
  }
}

function leavesOf(value: unknown, path: string): [path: string, value: unknown][] {
  if (typeof value !== 'object' || value === null) return [[path || 'value', value]];
  return Object.entries(value).flatMap(([key, part]) =>
    leavesOf(part, Array.isArray(value) ? `${path || 'value'}[${key}]` : path ? `${path}.${key}` : key),
  );
}

/** A test against a value that one of the items has. Text is always in quotes. */
function makeWhere(dice: Dice, items: unknown[]) {
  const [path, value] = dice.pick(leavesOf(dice.pick(items), '')) ?? [];
  const operator = dice.pick(['==', '==', '!=', '<', '<=', '>', '>=']);
  if (!Number.isInteger(value) || dice.oneIn(2)) return `${path}${operator}${JSON.stringify(value)}`;
  const mask = dice.int(1, 255);
  return `${path}&0x${mask.toString(16)}${operator}${Number(value) & mask}`;
}

/** The few questions that show whether a layout is still read in the same way. */
export function fewQuestions(library: Library, options: Options, bytes: Uint8Array, wheres: string[]): Question[] {
  const hex = toHex(bytes);
  const { framing, ...unframed } = options;
  return [
    { call: 'layout.explain', options: unframed },
    { call: 'decode', options, hex },
    { call: 'encode', options, text: runJob(library, 'decode', options, bytes)?.toString() ?? '[]' },
    ...wheres.map((where): Question => ({ call: 'decode', options: { ...options, where }, hex })),
  ];
}

/** Every job, format and library call, on these bytes and on damaged ones. */
export function moreQuestions(library: Library, dice: Dice, options: Options, bytes: Uint8Array): Question[] {
  const questions: Question[] = [];
  const add = (call: Question['call'], more: Options, input: Uint8Array | string | undefined) => {
    if (input === undefined) return;
    const given = typeof input === 'string' ? { text: input } : { hex: toHex(input) };
    questions.push({ call, options: { ...options, ...more }, ...given });
  };
  const decoded = (to: string) => runJob(library, 'decode', { ...options, to }, bytes);
  const damaged = () => mutateBytes(dice, bytes);
  const json = decoded('json')?.toString();
  const items = JSON.parse(json ?? '[]');

  for (const to of ['ndjson', 'csv', 'list', 'arrow', 'npy']) add('decode', { to }, bytes);
  for (const to of ['json', 'ndjson', dice.pick(['csv', 'arrow'])]) add('decode', { to }, damaged());
  add('decode', { skip: 1, count: dice.int(1, 2) }, Uint8Array.of(0, ...bytes));
  if (items.length > 0) {
    add('decode', { where: makeWhere(dice, items), to: dice.pick(['json', 'csv']) }, bytes);
    add('convert', { where: `${makeWhere(dice, items)},${makeWhere(dice, items)}` }, bytes);
    add('decode', { pick: Object.keys(items[0]).reverse().slice(0, 2).join() }, bytes);
  }

  const from = dice.pick(['ndjson', 'csv', 'csv', 'arrow', 'npy']);
  const values = decoded(from);
  add('encode', { from, to: dice.pick(['hex', 'base64']) }, /arrow|npy/.test(from) ? values : values?.toString());
  if (json) {
    add('encode', {}, Buffer.from(mutateBytes(dice, Buffer.from(json))).toString());
    const overflow = dice.pick(['error', 'clamp', 'wrap']);
    const enlarged = json.replace(/(?<=[:,[])[1-9]\d*(?=[,\]}])/g, (number) =>
      dice.oneIn(4) ? `${number}99` : number,
    );
    add('encode', { overflow }, enlarged);
    add('layout.encode of JSON', { framing: undefined, overflow }, dice.pick([json, enlarged]));
  }

  add('convert', { intoOrder: dice.pick(['le', 'be']), reframe: dice.pick([undefined, 'varint', 'none']) }, bytes);
  add('convert', { scale: dice.pick([0.5, 3]), bias: dice.int(0, 1), overflow: dice.pick(['error', 'clamp']) }, bytes);
  const into = String(options.layout).replace(/\b[iuf](16|32|64)/g, () => dice.pick(['i32', 'u16', 'f64', 'i64']));
  add('convert', { into, overflow: dice.pick(['error', 'clamp', 'wrap']) }, bytes);
  add('convert', { intoOrder: 'le' }, damaged());

  if (options.framing) {
    for (const input of [bytes, damaged()]) add('FrameDecoder', { layout: undefined }, input);
    add('FrameEncoder', { layout: undefined }, bytes.subarray(0, 4));
    add('convert', { layout: undefined, align: undefined, reframe: 'u16le' }, bytes);
    return questions;
  }
  for (const call of ['decode', 'columns', 'encode of rows', 'encode of columns'] as const) {
    add(`layout.${call}`, {}, bytes);
  }
  add(dice.pick(['layout.decode', 'layout.columns']), {}, damaged());
  add('layout.decode into', { out: dice.pick(['Float32Array', 'Int16Array']), scale: 0.5, overflow: 'clamp' }, bytes);
  return questions;
}
