import { type Definition, refuse } from '../definition.js';
import type { Message } from '../messages.js';
import { type Statement, statementsOf } from './statements.js';

export type ValueNames = readonly (readonly [value: bigint, name: string])[];

interface Described extends Message {
  /** Vector's tools cut a name at 32 characters, and keep the whole in an attribute. */
  longName?: string;
  comment?: string;
}

export interface Signal extends Described {
  /** Counted from the lowest bit of the first byte: the signal's lowest bit for `le`, and its highest for `be`. */
  readonly start: number;
  readonly width: number;
  readonly order: 'le' | 'be';
  readonly isSigned: boolean;
  readonly factor: string;
  readonly offset: string;
  readonly unit: string;
  readonly isMultiplexer: boolean;
  /** It is sent where its multiplexer's raw value is in one of these ranges. */
  when?: (readonly [number, number])[];
  /** Named only under extended multiplexing; otherwise the message has one. */
  multiplexer?: string;
  floatWidth?: number;
  valueNames?: ValueNames;
}

export interface Frame extends Described {
  /** With bit 31 set for an extended id. */
  readonly id: number;
  readonly length: number;
  readonly signals: Signal[];
}

const VALUE_TYPES = [undefined, 32, 64];

function readSignal(statement: Statement): Signal {
  const name = statement.word('a name');
  const role = statement.next === 'word' ? statement.word('M, m1 or a colon', /^(?:M|m\d{1,15}M?)$/) : '';
  const after = <Value>(sign: string, read: () => Value): Value => {
    statement.sign(sign);
    return read();
  };
  const start = after(':', () => statement.count('its start bit'));
  const width = after('|', () => statement.count('its length in bits'));
  const order = after('@', () => statement.word('its byte order, 0 or 1', /^[01]$/)) === '1' ? 'le' : 'be';
  const isSigned = statement.takes('-') || after('+', () => false);
  const factor = after('(', () => statement.numeral('its factor'));
  const offset = after(',', () => statement.numeral('its offset'));
  statement.sign(')');
  after('[', () => statement.numeral('its minimum'));
  after('|', () => statement.numeral('its maximum'));
  const unit = after(']', () => statement.text('its unit'));
  statement.skipNames();
  const page = Number.parseInt(role.slice(1), 10);
  const multiplexing = { isMultiplexer: role.endsWith('M'), when: page >= 0 ? [[page, page] as const] : undefined };
  return { ...statement.place, name, start, width, order, isSigned, factor, offset, unit, ...multiplexing };
}

function readValueNames(statement: Statement): ValueNames {
  const names: [bigint, string][] = [];
  while (statement.next) {
    const value = statement.numeral('a whole number', /^(?:\d{1,20}(?:\.0*)?|0x[\da-f]{1,16})$/i);
    const magnitude = BigInt(value.replace(/^-|\..*/g, ''));
    names.push([value.startsWith('-') ? -magnitude : magnitude, statement.text('the name of that value')]);
  }
  return names;
}

class Database {
  readonly frames: Frame[] = [];
  readonly #framesById = new Map<number, Frame>();
  /** By the frame's id and the signal's name. */
  readonly #signals = new Map<string, Signal>();
  readonly #tables = new Map<string, ValueNames>();

  /** Statements about nodes, timing and the like change no value, and have no entry. */
  readonly readers: Readonly<Record<string, (statement: Statement) => void>> = {
    BO_: (statement) => this.#readFrame(statement),
    SG_: (statement) => this.#addSignal(readSignal(statement)),
    VAL_TABLE_: (statement) => void this.#tables.set(statement.word('a name'), readValueNames(statement)),
    VAL_: (statement) => this.#readValues(statement),
    SIG_VALTYPE_: (statement) => this.#readValueType(statement),
    SG_MUL_VAL_: (statement) => this.#readMultiplexing(statement),
    CM_: (statement) => this.#describe(statement, 'comment'),
    BA_: (statement) => {
      if (/^System(?:Message|Signal)LongSymbol$/.test(statement.text('a name'))) this.#describe(statement, 'longName');
    },
    SIG_TYPE_REF_: ({ place }) => refuse(place, 'SIG_TYPE_REF_ is obsolete; give the signal its own scale and unit'),
    BU_: (statement) => {
      statement.sign(':');
      statement.skipNames();
    },
  };

  #readFrame(statement: Statement): void {
    const id = statement.count('an id');
    const name = statement.word('a name');
    statement.sign(':');
    const frame = { ...statement.place, id, name, length: statement.count('its length in bytes'), signals: [] };
    statement.skipNames();
    this.frames.push(frame);
    this.#framesById.set(id, frame);
  }

  #addSignal(signal: Signal): void {
    const frame = this.frames.at(-1) ?? refuse(signal, `the signal ${signal.name} comes before any message (BO_)`);
    frame.signals.push(signal);
    this.#signals.set(`${frame.id} ${signal.name}`, signal);
  }

  /** For a statement that changes what bits mean, and so must not miss its signal. */
  #knownSignal(statement: Statement): Signal {
    const signal = this.#signals.get(`${statement.count("a message's id")} ${statement.word("a signal's name")}`);
    return signal ?? refuse(statement.place, `this ${statement.keyword} names no signal above it`);
  }

  /** Files that are kept by hand have malformed comments. Those change no value, and are passed over. */
  #describe(statement: Statement, key: 'comment' | 'longName'): void {
    const words: string[] = [];
    while (statement.next === 'word') words.push(statement.word('a name'));
    const [kind, id, name] = words;
    const frame = kind === 'BO_' ? this.#framesById.get(Number(id)) : undefined;
    const target = kind === 'SG_' ? this.#signals.get(`${Number(id)} ${name}`) : frame;
    if (target && statement.next === 'text') target[key] = statement.text('its text');
  }

  #readValues(statement: Statement): void {
    const first = statement.word("a message's id");
    const isOfEnvironment = !/^\d+$/.test(first);
    if (isOfEnvironment) return;
    const signal = this.#signals.get(`${Number(first)} ${statement.word("a signal's name")}`);
    const names = this.#tables.get(statement.peek()) ?? readValueNames(statement);
    // Editors leave the value names of deleted signals behind.
    if (signal) signal.valueNames = names;
  }

  #readValueType(statement: Statement): void {
    const signal = this.#knownSignal(statement);
    statement.takes(':');
    signal.floatWidth = VALUE_TYPES[Number(statement.word('0, 1 or 2', /^[012]$/))];
  }

  #readMultiplexing(statement: Statement): void {
    const signal = this.#knownSignal(statement);
    const multiplexer = statement.word("a multiplexer's name");
    if (signal.multiplexer === undefined) signal.when = [];
    else if (signal.multiplexer !== multiplexer) refuse(statement.place, `${signal.name} has two multiplexers`);
    signal.multiplexer = multiplexer;
    do {
      const low = statement.count('a range, such as 1-3');
      statement.sign('-');
      signal.when?.push([low, statement.count('the end of the range')]);
      statement.takes(',');
    } while (statement.next);
  }
}

export function readFrames(definition: Definition): Frame[] {
  const { readers, frames } = new Database();
  for (const statement of statementsOf(definition)) readers[statement.keyword]?.(statement);
  return frames;
}
