import { checksumOf, parseChecksum } from '../../bytes/checksums/index.js';
import { quote } from '../../errors.js';
import { type Definition, type ImportOptions, refuse } from '../definition.js';
import { checkDistinct, checkName, writeEach } from '../messages.js';
import { block, enumEntry, heading, list, noted, unitOf } from '../text.js';
import { type Dialect, type Field, type MavlinkMessage, readDialect } from './dialect.js';

const CRC = 'crc16-mcrf4xx';
const LONGEST_PAYLOAD = 255;
const TYPE = /^(char|float|double|u?int(?:8|16|32|64)_t)(?:_mavlink_version)?(?:\[([1-9]\d{0,2})\])?$/;
const NAMED_TYPES: Readonly<Record<string, string>> = { char: 'u8', float: 'f32', double: 'f64' };

interface Typed extends Field {
  /** The type of one element, in C and in a layout. */
  readonly declared: string;
  readonly scalar: string;
  readonly bits: number;
  readonly count?: number;
}

interface Written extends MavlinkMessage {
  readonly extra: number;
  readonly onWire: readonly Typed[];
}

function typed(field: Field): Typed {
  checkName(field);
  const [, declared, count] =
    TYPE.exec(field.type) ??
    refuse(field, `the field ${field.name} has the type ${quote(field.type)}, which MAVLink lacks`);
  const scalar = NAMED_TYPES[declared] ?? `${declared[0]}${declared.replace(/\D/g, '')}`;
  return { ...field, declared, scalar, bits: Number(scalar.slice(1)), count: count ? Number(count) : undefined };
}

/** CRC_EXTRA: a digest of a message's definition, so that a sender with another one fails the checksum. */
function crcExtra(name: string, fields: readonly Typed[]): number {
  const parts = fields.map(
    (field) => `${field.declared} ${field.name} ${field.count ? String.fromCharCode(field.count) : ''}`,
  );
  const bytes = Uint8Array.from(`${name} ${parts.join('')}`, (character) => character.charCodeAt(0));
  const crc = Number(checksumOf(parseChecksum(CRC), bytes, 0, bytes.length));
  return (crc & 0xff) ^ (crc >> 8);
}

function write(message: MavlinkMessage): Written {
  const { name, id } = message;
  if (!/^[a-z]\w{0,199}$/i.test(name))
    refuse(message, `${quote(name)} cannot name a message; use letters, digits and _`);
  if (!/^\d+$/.test(id) || Number(id) >= 2 ** 24) refuse(message, `the id of ${name} is no number of 24 bits`);
  const fields = message.fields.map(typed);
  checkDistinct(fields, (field) => `the field ${field.name}`);
  const size = fields.reduce((sum, { bits, count = 1 }) => sum + (bits / 8) * count, 0);
  if (size > LONGEST_PAYLOAD) refuse(message, `${name} has ${size} bytes, but a payload holds ${LONGEST_PAYLOAD}`);
  // The widest elements come first. Extensions follow as they were written, and are outside CRC_EXTRA.
  const base = fields.filter(({ isExtension }) => !isExtension).sort((a, b) => b.bits - a.bits);
  const onWire = [...base, ...fields.filter(({ isExtension }) => isExtension)];
  return { ...message, id: String(Number(id)), extra: crcExtra(name, base), onWire };
}

/** Declares each enum as a named type, once for each integer type that fields give it. */
class EnumTypes {
  readonly declarations: string[][] = [];
  readonly #enums: Dialect['enums'];
  readonly #types = new Map<string, string>();
  readonly #taken = new Set<string>();

  constructor({ enums }: Dialect) {
    this.#enums = enums;
  }

  /** A bit mask stays a number, as its value is seldom one of its entries. */
  typeOf({ enum: name = '', scalar, bits }: Typed): string {
    const known = this.#enums.get(name);
    if (!known || known.isBitmask || scalar.startsWith('f')) return scalar;
    const key = `${name} ${scalar}`;
    const declared = this.#types.get(key);
    if (declared) return declared;
    const cut = scalar.startsWith('u') ? BigInt.asUintN : BigInt.asIntN;
    const entries = [...known.entries].filter(([, value]) => cut(bits, value) === value);
    // No built-in type has an underscore.
    let type = /^[a-z]\w*$/i.test(name) ? name : 'ENUM';
    while (!type.includes('_') || this.#taken.has(type)) type = `${type}_${scalar}`;
    this.#taken.add(type);
    this.#types.set(key, entries.length > 0 ? type : scalar);
    if (entries.length === 0) return scalar;
    const written = entries.map(([label, value]) => enumEntry(label, value));
    this.declarations.push(list(`type ${type} = ${scalar}(`, written, ')'));
    return type;
  }
}

function fieldLine(field: Typed, enums: EnumTypes, isVersion2: string): string[] {
  const { name, count, declared } = field;
  const number = (): string => `${enums.typeOf(field)}${count ? `[${count}]` : ''}${unitOf(field.unit)}`;
  const type = declared === 'char' ? `latin1[${count ?? 1}]` : number();
  return noted([`${name}: ${type}${field.isExtension ? ` if ${isVersion2}` : ''}`], field.description);
}

export function mavlinkLayout(definition: Definition, { include, without = [] }: ImportOptions): string[] {
  const dialect = readDialect(definition, include);
  const messages = writeEach(dialect.messages, without, write).sort((a, b) => Number(a.id) - Number(b.id));
  if (messages.length === 0) refuse({ file: definition.name, line: 1 }, 'there is no <message> to import');
  checkDistinct(messages, ({ id }) => `the id ${id}`);
  checkDistinct(messages, ({ name }) => `the message ${name}`);
  // A field of the same name within a message would hide the version from its extensions.
  const fieldNames = new Set(messages.flatMap(({ fields }) => fields.map(({ name }) => name)));
  let version = 'mavlink';
  while (fieldNames.has(version)) version += '_';
  const isVersion2 = `${version} == "v2"`;
  const enums = new EnumTypes(dialect);
  const branches = messages.flatMap(({ name, onWire, description }) => {
    const fields = onWire.flatMap((field) => fieldLine(field, enums, isVersion2));
    return noted(fields.length > 0 ? block(`${name}: {`, fields, '}') : [`${name}: bytes[0]`], description);
  });
  const ids = messages.map(({ name, id }) => enumEntry(name, BigInt(id)));
  const extras = messages.map(({ id, extra }) => `${id}: ${extra}`);
  return [
    ...heading('MAVLink 1 and 2', definition.name, without),
    '// A message of another dialect cannot pass its checksum, and is passed over. A signature is kept, not verified.',
    '',
    'set order = le',
    'set framing = "layout,resync=true,max=280"',
    '',
    ...enums.declarations.flat(),
    ...list('type MessageId = u24(', ids, ')'),
    '',
    `${version}: u8(v1=0xfe, v2=0xfd)`,
    `length: u8 size switch(${version}){ v1 | v2: 1 }  // no other first byte starts a frame`,
    `flags: { signed: u1, _: u7 = 0, compatible: u8 } if ${isVersion2}`,
    'sequence: u8, system: u8, component: u8',
    `message: MessageId size (${isVersion2} ? 3 : 1) loose`,
    ...block('payload: switch(message){', branches, '} size length loose  // version 2 cuts the zeros off its end'),
    ...list(`_: u16 check(${CRC}, from=1, then=switch(message){`, extras, '})  // CRC_EXTRA'),
    'signature: bytes[13] if flags.signed',
  ];
}
