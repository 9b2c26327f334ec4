import { ABIS } from '../layout/index.js';
import type { Declarations, OptionsOf } from './declare.js';

const ORDERS = ['be', 'le', 'cdab', 'badc'] as const;
const BYTE_FORMAT_NAMES = ['raw', 'hex', 'base64', 'bits'] as const;
const VALUE_FORMAT_NAMES = ['json', 'ndjson', 'csv', 'list', 'arrow', 'feather', 'npy'] as const;

export type ByteFormatName = (typeof BYTE_FORMAT_NAMES)[number];
export type ValueFormatName = (typeof VALUE_FORMAT_NAMES)[number];

/** The options that give a layout its meaning. */
export const LAYOUT_OPTIONS = {
  layout: {
    type: 'text',
    required: true,
    description:
      'What one item is: a type, a struct, a C, C++ or C# declaration, a Python format, a NumPy type, or @name',
    example: 'f32',
  },
  order: { type: ORDERS, description: 'Byte order of every type without a suffix (default: be; for C, le)' },
  align: { type: [1, 2, 4, 8], description: 'Pads fields and struct tails as #pragma pack(N) does (default: 1)' },
  type: { type: 'text', description: "Which of the layout's named types is the item (default: for C, the last)" },
  abi: { type: ABIS, description: 'The ABI of a C declaration (default: lp64)' },
  define: { type: 'text', description: 'Macros for a C declaration, such as VERSION=2,DEBUG,!LEGACY' },
  pack: { type: [1, 2, 4, 8, 16], description: 'Packs a C declaration, as #pragma pack(N) above it does' },
} as const satisfies Declarations;

/** What an item is: a layout, or a protocol that stands for one. `explain` takes just these. */
export const ITEM_OPTIONS = {
  ...LAYOUT_OPTIONS,
  layout: { ...LAYOUT_OPTIONS.layout, required: false },
  protocol: { type: 'text', description: 'A built-in layout, such as gnss or modbus-tcp, in place of layout' },
} as const satisfies Declarations;

export const BYTES_FROM = {
  from: { type: BYTE_FORMAT_NAMES, description: 'The format of the input bytes (default: raw)' },
} as const satisfies Declarations;

export const BYTES_TO = {
  to: { type: BYTE_FORMAT_NAMES, description: 'The format of the output bytes (default: raw)' },
} as const satisfies Declarations;

const FRAMING = {
  framing: { type: 'text', description: 'How items are delimited, such as u32, cobs, lines or u16,offset=4,strip=0' },
} as const satisfies Declarations;

const SELECTION = {
  skip: { type: 'integer', description: 'Bytes to drop from the start, such as a file header' },
  count: { type: 'integer', description: 'Stop after this many items and ignore the rest' },
  where: { type: 'text', description: 'Keep the items that pass every test, such as temp>20,flags&0x0c==4' },
  limit: { type: 'integer', description: 'Stop after this many items of output; fewer is no fault' },
} as const satisfies Declarations;

const OVERFLOW = {
  overflow: {
    type: ['error', 'clamp', 'wrap'],
    description: 'For a number that its type cannot hold (default: error)',
  },
} as const satisfies Declarations;

/** How `decode` finds and chooses its items. The library's streams take these too. */
export const READING_OPTIONS = {
  ...FRAMING,
  ...SELECTION,
  branch: {
    type: 'text',
    description: 'Keep the items whose switch took the branch with this label, as typed columns',
  },
  unroll: { type: 'text', description: 'Make the elements of the array at this path the items, or none' },
  pick: { type: 'text', description: 'Keep these top-level fields, in this order, such as id,temp' },
  ...BYTES_FROM,
} as const satisfies Declarations;

export const JOB_OPTIONS = {
  decode: {
    ...ITEM_OPTIONS,
    ...READING_OPTIONS,
    to: { type: [...VALUE_FORMAT_NAMES, 'table'], description: 'The format of the values (default: json)' },
  },
  encode: {
    ...ITEM_OPTIONS,
    ...FRAMING,
    ...OVERFLOW,
    from: { type: VALUE_FORMAT_NAMES, description: 'The format of the values (default: json)' },
    ...BYTES_TO,
  },
  convert: {
    ...ITEM_OPTIONS,
    ...FRAMING,
    ...SELECTION,
    into: { type: 'text', description: 'The layout of the output (default: layout)', example: 'f64le' },
    intoOrder: { type: ORDERS, description: 'The order of the output (default: order)' },
    reframe: { type: 'text', description: 'The framing of the output, or none (default: framing)' },
    scale: { type: 'number', description: 'Multiplies each number' },
    bias: { type: 'number', description: 'Is added to each number, after scale' },
    min: { type: 'numeral', description: 'Raises smaller numbers to this' },
    max: { type: 'numeral', description: 'Lowers larger numbers to this' },
    fields: { type: 'text', description: 'The fields that scale, bias, min and max apply to (default: all numbers)' },
    round: { type: ['nearest', 'trunc', 'floor'], description: 'How a number becomes an integer (default: nearest)' },
    ...OVERFLOW,
    ...BYTES_FROM,
    ...BYTES_TO,
  },
} as const satisfies Record<string, Declarations>;

export type JobName = keyof typeof JOB_OPTIONS;
export type JobOptions<Name extends JobName> = OptionsOf<(typeof JOB_OPTIONS)[Name]>;

export const JOB_SUMMARIES: Readonly<Record<JobName, string>> = {
  decode: 'Turn bytes into values',
  encode: 'Turn values into bytes',
  convert: 'Turn bytes into another type, byte order, framing or format',
};
