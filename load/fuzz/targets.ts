import { deepStrictEqual } from 'node:assert';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { VALUE_FORMATS } from '../../src/formats/index.js';
import type { Guess } from '../../src/guess/index.js';
import { startGuess } from '../../src/guess/job.js';
import { layout } from '../../src/index.js';
import type { Declaration, Declarations, GivenOptions } from '../../src/jobs/declare.js';
import { JOB_OPTIONS, type JobName, type ValueFormatName } from '../../src/jobs/options.js';
import type { Run } from '../../src/jobs/run.js';
import { startJob } from '../../src/jobs/start.js';
import { startTool, TOOLS } from '../../src/jobs/tools/index.js';
import { readDefinitions } from '../../src/server/feeds/definition.js';
import { readSettings } from '../../src/server/settings.js';
import { settingsFile } from '../../src/server/settings-file.js';
import { cut, makeStream, mutateBytes } from '../../test/arbitraries.js';
import type { Dice } from '../../test/generators/dice.js';
import { makeJobCase } from '../../test/generators/jobs.js';
import { makeLayoutText } from '../../test/generators/layout-text.js';
import { outcomeOf, outputOf } from '../../test/generators/run.js';
import { classes, preprocessor } from './headers.js';
import { dbc, mavlink } from './importers.js';
import { awkwardWord, garbled } from './words.js';

export interface Attempt {
  /** What to show of a finding. */
  readonly input: unknown;
  /** Returns whether the input was accepted. It may also refuse with a BytelaneError. */
  run(): boolean;
}

export type Target = (dice: Dice) => Attempt;

/** Small, so that input which asks for much costs little. */
const CONTEXT = { maxMessage: 2 ** 16 };
const JOBS: readonly JobName[] = ['decode', 'encode', 'convert'];

/** The promise that every run makes: cutting its input changes neither output nor error. */
function wholeAndCut(dice: Dice, description: object, start: () => Run, input: Uint8Array): Attempt {
  const chunks = cut(dice, input);
  const run = (): boolean => {
    const whole = outcomeOf(start(), [input]);
    deepStrictEqual(outcomeOf(start(), chunks), whole);
    return !whole.problem;
  };
  const cuts = chunks.map(({ length }) => length).join(' ');
  return { input: { ...description, latin1: Buffer.from(input).toString('latin1'), cuts }, run };
}

function job(dice: Dice, name: JobName, options: GivenOptions, input: Uint8Array): Attempt {
  return wholeAndCut(dice, { name, options }, () => startJob(name, options, CONTEXT), input);
}

/** Mostly small numbers, so that counts and lengths often fit. */
function noise(dice: Dice): Uint8Array {
  return Uint8Array.from(dice.list(dice.int(0, 96), () => dice.pick([0, 0, 1, 2, dice.int(0, 255)])));
}

function damaged(dice: Dice, text: Buffer): Uint8Array {
  if (dice.oneIn(2)) return mutateBytes(dice, text);
  const changed = garbled(dice, text.toString());
  return dice.oneIn(8) ? Buffer.from(`\ufeff${changed}`, 'utf16le') : Buffer.from(changed);
}

/** A binary format rarely survives a change of length, so most damage leaves every byte in its place. */
function damagedBinary(dice: Dice, bytes: Buffer): Uint8Array {
  if (dice.oneIn(4)) return Buffer.from(garbled(dice, bytes.toString('latin1')), 'latin1');
  return Uint8Array.from(bytes).with(dice.int(0, bytes.length - 1), dice.pick([0, 0xff, 0x7f, dice.int(0, 255)]));
}

const layouts: Target = (dice) => {
  const text = dice.oneIn(2) ? makeLayoutText(dice) : garbled(dice, makeStream(dice).options.layout);
  const options = { layout: text, count: 1, to: dice.pick(['json', 'csv']) };
  return job(dice, 'decode', options, noise(dice));
};

const library: Target = (dice) => {
  const { options, bytes } = makeStream(dice, { mayFrame: false });
  const text = dice.oneIn(2) ? options.layout : garbled(dice, options.layout);
  const input = mutateBytes(dice, bytes);
  const run = (): boolean => {
    const codec = layout(text, { order: options.order, align: options.align });
    codec.encode(codec.decode(input));
    codec.columns(input);
    return true;
  };
  return { input: { ...options, layout: text, hex: Buffer.from(input).toString('hex') }, run };
};

const FRAMINGS: readonly string[] = [
  'u8',
  'varint,max=40',
  'fixed:4',
  'message',
  'u16,offset=1,strip=0,unit=2,trim=1,align=4',
  'u8,offset=1,adjust=2,sync=01,check=fletcher8,checkFrom=1,strip=1,resync=true',
  'u24le,adjust=-1,check=crc16-modbus:le',
  'u8,offset=1,sync=01,escape=0200,resync=true',
  'varint,offset=1,sync=02,escape=01,strip=0',
  'digits:1,adjust=1,check=sum8-twos',
  'delimiter:0001,max=9,resync=true',
  'lines,check=crc(width=8 poly=0x4d refin=true)',
  'cobs,max=5,resync=true',
  'cobs',
  'slip,trim=1',
  'hdlc,escape=0102,check=CRC-8/DVB-S2',
];

const framings: Target = (dice) => {
  const framing = garbled(dice, dice.pick(FRAMINGS), FRAMINGS.join());
  if (dice.oneIn(3)) return job(dice, 'encode', { layout: 'u8[]', framing }, Buffer.from('[[1,2,3,4],[0,0,0,0,0,0]]'));
  return job(dice, 'convert', { framing, reframe: dice.pick([undefined, ...FRAMINGS]) }, noise(dice));
};

const frames: Target = (dice) => job(dice, 'decode', { layout: 'bytes[]', framing: dice.pick(FRAMINGS) }, noise(dice));

const searches: Target = (dice) => {
  const framing = dice.pick(['layout,resync', 'layout,resync,max=9,check=xor8', 'layout,sync=01,strip=1', ...FRAMINGS]);
  const stream = makeStream(dice, { mayFrame: false });
  const input = Buffer.concat([noise(dice), mutateBytes(dice, stream.bytes), stream.bytes]);
  return job(dice, 'decode', { ...stream.options, framing }, input);
};

const hexLines: Target = (dice) => {
  const text = damaged(dice, Buffer.from('0102\r\n\n0x03, 0x04\n05'));
  return job(dice, 'decode', { layout: 'u8[]', from: 'hex', framing: 'message,lines=true' }, text);
};

/** Whatever `guess` suggests must decode to as many items as it says. */
const guesses: Target = (dice) => {
  const input = Buffer.concat(dice.list(dice.int(1, 4), () => (dice.oneIn(3) ? noise(dice) : makeStream(dice).bytes)));
  const run = (): boolean => {
    const found: Guess[] = JSON.parse(outputOf(startGuess({}), input).toString());
    for (const { options: given, frames: count } of found) {
      const { output, problem } = outcomeOf(startJob('decode', { ...given, to: 'ndjson' }), [input]);
      deepStrictEqual([given, problem, output.split('\n').length - 1], [given, undefined, count]);
    }
    return found.length > 0;
  };
  return { input: input.toString('hex'), run };
};

const checksums: Target = (dice) => {
  const kinds = [
    'crc(width=40 poly=0x0004820009 init=0 refin=false refout=true xorout=255)',
    'CRC-16/X-25',
    'internet',
  ];
  const given = { kind: garbled(dice, dice.pick(kinds)) };
  return wholeAndCut(dice, given, () => startTool('checksum', given, CONTEXT), noise(dice));
};

const items: Target = (dice) => {
  const { job: name, options, input } = makeJobCase(dice, dice.pick(JOBS));
  return job(dice, name, options, input);
};

const RECORD = '{ id: u64, flags: u8(on=1), pos: { x: f32, v: i8[2] }, name: latin1[2], raw: bytes[1], ok: bool }';

const where: Target = (dice) => {
  const tests = ['id>20', 'flags&0x0c==4', 'flags==on', 'pos.x<=-1.5', 'pos.v[1]!=0', 'name=="a"', 'ok==true'];
  const text = garbled(dice, dice.list(dice.int(1, 3), () => dice.pick(tests)).join(), RECORD);
  return job(dice, 'decode', { layout: RECORD, where: text }, Uint8Array.from(dice.bytes(19 * 3)));
};

const LAYOUTS: readonly string[] = [RECORD, 'u8', 'i16', 'f32[]', '{ id: f16 }'];
const TEXTS: Readonly<Record<string, readonly string[]>> = {
  layout: LAYOUTS,
  into: LAYOUTS,
  framing: FRAMINGS,
  reframe: [...FRAMINGS, 'none'],
  where: ['value>1', 'id!=0'],
  pick: ['id', 'pos,id'],
  fields: ['value', 'pos.x'],
};

function suitedValues(name: string, { type }: Declaration): readonly unknown[] {
  if (type === 'text') return TEXTS[name] ?? ['ff', '01'];
  if (type === 'boolean') return [true, false];
  // Where Arrow's batches end depends on the chunks, and so do a table's widths.
  return typeof type === 'object' ? type.filter((choice) => !/arrow|feather|table/.test(String(choice))) : [1, 2, 5];
}

/** Some of the options, each with a value that suits it or an awkward one. */
function optionsOf(dice: Dice, declarations: Declarations): GivenOptions {
  const chosen = Object.entries(declarations).filter(([name]) => name === 'layout' || dice.oneIn(5));
  const required = Object.entries(declarations).filter(([, declaration]) => declaration.required);
  const values = [...chosen, ...required].map(([name, declaration]) => [
    name,
    dice.oneIn(8) ? awkwardWord(dice) : String(dice.pick(suitedValues(name, declaration))),
  ]);
  return Object.fromEntries(dice.oneIn(20) ? [...values, [awkwardWord(dice), '1']] : values);
}

const options: Target = (dice) => {
  const name = dice.pick(JOBS);
  return job(dice, name, optionsOf(dice, JOB_OPTIONS[name]), name === 'encode' ? Buffer.from('[1,2]') : noise(dice));
};

const tools: Target = (dice) => {
  const name = dice.pick((Object.keys(TOOLS) as (keyof typeof TOOLS)[]).filter((tool) => tool !== 'random'));
  const given = optionsOf(dice, TOOLS[name].options);
  const input = name === 'concat' || name === 'distinct' ? damaged(dice, Buffer.from('["01","","ff00"]')) : noise(dice);
  return wholeAndCut(dice, { name, given }, () => startTool(name, given, CONTEXT), input);
};

const DUMPS: readonly string[] = [
  '00000000: 4865 6c6c 6f0a 0001 0203 0405 0607 0809  Hello...........\n00000010: ff                                       .\n',
  '00000000  00 00 00 00 00 00 00 00  00 00 00 00 00 00 00 00  |................|\n*\n00000020  41 |A|\n00000021\n',
  'new byte[] { 0x1, 0xAB, 0xff };',
  '\\x01\\x02 aa:bb-cc',
];

function byteFormat(from: string): Target {
  return (dice: Dice): Attempt => {
    const written = outputOf(startJob('convert', { to: from }), noise(dice));
    const text = from === 'hex' && !dice.oneIn(4) ? Buffer.from(dice.pick(DUMPS)) : written;
    return job(dice, 'convert', { from }, damaged(dice, text));
  };
}

/** `suited` are the layouts for a spelling that cannot hold them all. */
function valueFormat(from: ValueFormatName, suited?: readonly string[]): Target {
  return (dice: Dice): Attempt => {
    const stream = suited
      ? { options: { layout: dice.pick(suited) }, bytes: Uint8Array.from(dice.bytes(48)) }
      : makeStream(dice);
    const text = outputOf(startJob('decode', { ...stream.options, to: from }), stream.bytes);
    const input = VALUE_FORMATS[from].isText ? damaged(dice, text) : damagedBinary(dice, text);
    return job(dice, 'encode', { ...stream.options, from }, input);
  };
}

const SETTINGS_FILE = `host: 127.0.0.1
port: 8080
max-message: 64MiB
origins: [https://app.example.com]
log-level: info
feeds:
  imu: &imu
    source: tcp://127.0.0.1:9000
    framing: u16le
    layout: "{ t: u32le }"
  copy: { <<: *imu, source: "udp://127.0.0.1:9001" }
`;

/** Settings are only read: nothing listens or connects. */
const settings: Target = (dice) => {
  const text = damaged(dice, Buffer.from(SETTINGS_FILE));
  const run = (): boolean => {
    const folder = mkdtempSync(join(tmpdir(), 'bytelane-fuzz-'));
    try {
      writeFileSync(join(folder, 'settings.yaml'), text);
      readDefinitions(readSettings(settingsFile(join(folder, 'settings.yaml'))).feeds, CONTEXT);
      return true;
    } finally {
      rmSync(folder, { recursive: true });
    }
  };
  return { input: Buffer.from(text).toString('latin1'), run };
};

export const TARGETS: Readonly<Record<string, Target>> = {
  layouts,
  preprocessor,
  classes,
  library,
  items,
  framings,
  frames,
  searches,
  hexLines,
  checksums,
  guesses,
  where,
  options,
  tools,
  hex: byteFormat('hex'),
  base64: byteFormat('base64'),
  bits: byteFormat('bits'),
  json: valueFormat('json'),
  ndjson: valueFormat('ndjson'),
  csv: valueFormat('csv'),
  list: valueFormat('list', ['u8', 'i64', 'f32', 'f16', 'bool']),
  arrow: valueFormat('arrow'),
  npy: valueFormat('npy', ['u8', 'f64le[2][3]', '{ a: i16, b: f32[2], c: { d: u16 } }']),
  settings,
  dbc,
  mavlink,
};
