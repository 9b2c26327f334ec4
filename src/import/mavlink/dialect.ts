import { parseXml, XmlElement, XmlError } from '@rgrove/parse-xml';
import { quote } from '../../errors.js';
import { checkLength, type Definition, type ImportOptions, type Line, refuse } from '../definition.js';
import type { Message } from '../messages.js';

export interface Field extends Message {
  /** As in C, such as `uint16_t[4]`. */
  readonly type: string;
  readonly isExtension: boolean;
  readonly enum?: string;
  readonly unit: string;
  readonly description: string;
}

export interface MavlinkMessage extends Message {
  readonly id: string;
  readonly description?: string;
  readonly fields: readonly Field[];
}

export interface Enum {
  isBitmask: boolean;
  highest: bigint;
  readonly entries: Map<string, bigint>;
}

export interface Dialect {
  readonly messages: MavlinkMessage[];
  /** A dialect may add entries to an enum of a file that it includes. */
  readonly enums: Map<string, Enum>;
}

const MOST_FILES = 64;

function childrenOf(parent: XmlElement, ...path: string[]): XmlElement[] {
  const children = parent.children.filter((child) => child instanceof XmlElement);
  if (path.length === 0) return children;
  const named = children.filter(({ name }) => name === path[0]);
  return path.length === 1 ? named : named.flatMap((child) => childrenOf(child, ...path.slice(1)));
}

/** One file, with the line of each element. */
class DialectFile {
  readonly root: XmlElement;
  readonly #name: string;
  readonly #lineStarts: readonly number[];

  constructor({ name, text: source }: Definition) {
    // Editors leave blank lines above the declaration, which XML forbids. The text has been decoded, so it can go.
    const text = source.replace(/\r\n?/g, '\n').replace(/^(\s*)<\?xml\s[^>\n]*>/, '$1');
    this.#name = name;
    this.#lineStarts = [0, ...Array.from(text.matchAll(/\n/g), ({ index }) => index + 1)];
    let root: XmlElement | null;
    try {
      root = parseXml(text, { includeOffsets: true, ignoreUndefinedEntities: true }).root;
    } catch (error) {
      if (error instanceof RangeError) refuse({ file: name, line: 1 }, 'its elements are nested too deeply');
      if (!(error instanceof XmlError)) throw error;
      refuse({ file: name, line: error.line }, `this is not XML: ${error.message.split(' (line ')[0].slice(0, 200)}`);
    }
    if (root?.name !== 'mavlink') refuse({ file: name, line: 1 }, 'this XML is no MAVLink dialect: it lacks <mavlink>');
    this.root = root;
  }

  placeOf({ start }: XmlElement): Line {
    let [low, high] = [0, this.#lineStarts.length];
    while (high - low > 1) {
      const middle = (low + high) >>> 1;
      if (this.#lineStarts[middle] <= start) low = middle;
      else high = middle;
    }
    return { file: this.#name, line: low + 1 };
  }

  attribute(element: XmlElement, name: string): string {
    return element.attributes[name]?.trim() || refuse(this.placeOf(element), `this <${element.name}> has no ${name}`);
  }
}

function readMessage(file: DialectFile, message: XmlElement): MavlinkMessage {
  const fields: Field[] = [];
  let isExtension = false;
  for (const child of childrenOf(message)) {
    isExtension ||= child.name === 'extensions';
    if (child.name !== 'field') continue;
    const { multiplier, units, display } = child.attributes;
    fields.push({
      ...file.placeOf(child),
      name: file.attribute(child, 'name'),
      type: file.attribute(child, 'type'),
      isExtension,
      enum: display === 'bitmask' ? undefined : child.attributes.enum,
      unit: [multiplier, units].filter(Boolean).join(' '),
      description: child.text,
    });
  }
  const [name, id] = [file.attribute(message, 'name'), file.attribute(message, 'id')];
  return { ...file.placeOf(message), name, id, fields, description: childrenOf(message, 'description')[0]?.text };
}

function entryValue(text: string, place: Line): bigint {
  if (/^(?:-?\d{1,20}|0x[\da-f]{1,16}|0b[01]{1,64})$/i.test(text)) return BigInt(text);
  const power = /^2\*\*(\d\d?)$/.exec(text) ?? refuse(place, `the value ${quote(text)} is no whole number`);
  return 1n << BigInt(power[1]);
}

function readEnum(file: DialectFile, element: XmlElement, { enums }: Dialect): void {
  const name = file.attribute(element, 'name');
  const known = enums.get(name) ?? { isBitmask: false, highest: 0n, entries: new Map() };
  enums.set(name, known);
  known.isBitmask ||= element.attributes.bitmask === 'true';
  for (const entry of childrenOf(element, 'entry')) {
    const [label, given, place] = [file.attribute(entry, 'name'), entry.attributes.value, file.placeOf(entry)];
    const value = given === undefined ? known.highest + 1n : entryValue(given.trim(), place);
    if ((known.entries.get(label) ?? value) !== value) refuse(place, `${quote(label)} already has another value`);
    known.entries.set(label, value);
    if (value > known.highest) known.highest = value;
  }
}

/** Reads a dialect and all that it includes, each file once. */
export function readDialect(first: Definition, include: ImportOptions['include']): Dialect {
  const dialect: Dialect = { messages: [], enums: new Map() };
  const seen = new Set<string>();
  let length = 0;
  const read = (definition: Definition): void => {
    if (seen.has(definition.name)) return;
    seen.add(definition.name);
    length += definition.text.length;
    checkLength(length, definition.name);
    const file = new DialectFile(definition);
    const included = childrenOf(file.root, 'include');
    for (const element of included) {
      const [name, place] = [element.text.trim(), file.placeOf(element)];
      if (Math.max(seen.size, included.length) > MOST_FILES) refuse(place, `a dialect has at most ${MOST_FILES} files`);
      read(include?.(name, definition) ?? refuse(place, `it includes ${quote(name)}; put that file beside it`));
    }
    for (const element of childrenOf(file.root, 'enums', 'enum')) readEnum(file, element, dialect);
    for (const element of childrenOf(file.root, 'messages', 'message'))
      dialect.messages.push(readMessage(file, element));
  };
  read(first);
  return dialect;
}
