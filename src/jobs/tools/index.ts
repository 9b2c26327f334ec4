import { parseChecksum } from '../../bytes/checksums/index.js';
import type { Bitwise } from '../../bytes/tools/index.js';
import { fromTypedHex } from '../../bytes/typed-hex.js';
import { BytelaneError, didYouMean, quote } from '../../errors.js';
import type { Limits } from '../../formats/types.js';
import { type Declarations, type GivenOptions, type OptionsOf, readOptions } from '../declare.js';
import { createRun, limitsOf } from '../local-run.js';
import { BYTES_FROM, BYTES_TO } from '../options.js';
import type { Run, RunContext } from '../run.js';
import { FIND_OPTIONS, Finder, readValue } from './find.js';
import { type ToolFormats, type Transform, toolSpec } from './spec.js';
import * as transforms from './transforms.js';

export interface Tool {
  readonly summary: string;
  readonly options: Declarations;
  readonly takesInput: boolean;
  start(name: string, given: GivenOptions, context: RunContext): Run;
}

const LIST_FROM = {
  from: {
    type: ['hex', 'base64', 'bits', 'json'],
    description: 'The format of each string of the input, a JSON array (default: hex, which json also means)',
  },
} as const satisfies Declarations;

const BYTES = { ...BYTES_FROM, ...BYTES_TO };

const SIDE_AND_FILL = {
  side: { type: ['left', 'right'], description: 'Where the padding is (default: right)' },
  fill: { type: 'text', description: 'One byte in hex, or pkcs7 (default: 00)' },
} as const satisfies Declarations;

/** The options say what goes in and out: a tool without `from` has no input, and one without `to` answers in JSON. */
function tool<const Table extends Declarations>(
  summary: string,
  options: Table,
  plan: (options: OptionsOf<Table> & Limits, context: RunContext) => Transform,
): Tool {
  return {
    summary,
    options,
    takesInput: 'from' in options,
    start(name: string, given: GivenOptions, context: RunContext): Run {
      const read = readOptions(name, options, given);
      const { from, to = 'to' in options ? 'raw' : 'json' } = read as Partial<ToolFormats>;
      const input = options.from === LIST_FROM.from ? 'list' : 'bytes';
      return createRun(toolSpec({ input, from, to }, plan({ ...read, ...limitsOf(context) }, context)), context);
    },
  };
}

function hexOption(name: string, text: string): Uint8Array {
  const bytes = fromTypedHex(text);
  if (bytes) return bytes;
  throw new BytelaneError('BAD_OPTION', `${name} must be pairs of hex digits, such as ff00, not ${quote(text)}`);
}

function fillOption(text = '00'): number | 'pkcs7' {
  if (/^pkcs#?7$/i.test(text.trim())) return 'pkcs7';
  const bytes = fromTypedHex(text);
  if (bytes?.length === 1) return bytes[0];
  throw new BytelaneError('BAD_OPTION', `fill must be one byte in hex, such as ff, or pkcs7, not ${quote(text)}`);
}

function bitwiseTool(operation: Bitwise): Tool {
  const key = {
    type: 'text',
    required: true,
    description: 'Bytes in hex, repeated along the input',
    example: 'ff00',
  } as const;
  return tool(`Combine bytes with a key by ${operation.toUpperCase()}`, { key, ...BYTES }, (options) =>
    transforms.combining(operation, hexOption('key', options.key)),
  );
}

const TABLE = {
  slice: tool(
    'Take a run of bytes',
    {
      skip: { type: 'integer', description: 'Bytes to drop from the start' },
      length: { type: 'integer', description: 'Bytes to take (default: all the rest)', example: '4' },
      ...BYTES,
    },
    transforms.slicing,
  ),
  split: tool(
    'Cut bytes into a list',
    {
      size: { type: 'integer', description: 'Bytes in each part; the last may be shorter', example: '2' },
      parts: { type: 'integer', description: 'The number of parts; the first ones are a byte longer' },
      ...BYTES_FROM,
    },
    transforms.splitting,
  ),
  concat: tool(
    'Join a list of byte strings',
    { separator: { type: 'text', description: 'Bytes in hex, to put between the entries' }, ...LIST_FROM, ...BYTES_TO },
    (options) => transforms.joining(hexOption('separator', options.separator ?? ''), options),
  ),
  distinct: tool('Drop the repeats from a list of byte strings', LIST_FROM, transforms.distinguishing),
  pad: tool(
    'Pad bytes to a length, or to whole blocks',
    {
      length: { type: 'integer', description: 'The length of the result' },
      block: { type: 'integer', description: 'Pad to a multiple of this', example: '16' },
      ...SIDE_AND_FILL,
      ...BYTES,
    },
    (options) => transforms.padding({ ...options, fill: fillOption(options.fill) }),
  ),
  unpad: tool('Remove padding', { ...SIDE_AND_FILL, ...BYTES }, (options) =>
    transforms.unpadding({ ...options, fill: fillOption(options.fill) }),
  ),
  repeat: tool(
    'Repeat bytes',
    {
      times: { type: 'integer', description: 'The number of copies', example: '3' },
      length: { type: 'integer', description: 'The length of the result; the last copy may be cut' },
      ...BYTES,
    },
    transforms.repeating,
  ),
  random: tool(
    "Draw bytes from the system's secure generator",
    { length: { type: 'integer', required: true, description: 'The number of bytes', example: '16' }, ...BYTES_TO },
    (options) => transforms.drawingRandom(options.length, options),
  ),
  xor: bitwiseTool('xor'),
  and: bitwiseTool('and'),
  or: bitwiseTool('or'),
  find: tool(
    'List the offsets of a value, or of non-zero bytes',
    {
      ...FIND_OPTIONS,
      value: { type: 'text', description: 'The value to find, as JSON', example: '1' },
      ...BYTES_FROM,
    },
    ({ value, ...options }, context) => {
      const finder = new Finder(options, value === undefined ? undefined : (node) => readValue(value, node), context);
      return transforms.finding(finder, options);
    },
  ),
  checksum: tool(
    'Work out a checksum',
    {
      kind: {
        type: 'text',
        required: true,
        description: 'A CRC by name, crc(width=… poly=…), or a sum such as sum8',
        example: 'crc32',
      },
      ...BYTES_FROM,
    },
    ({ kind }) => transforms.summing(parseChecksum(kind)),
  ),
};

export type ToolName = keyof typeof TABLE;

export const TOOLS: Readonly<Record<ToolName, Tool>> = TABLE;

/** Checks the options, and sets the byte tool up. */
export function startTool(name: ToolName, given: GivenOptions, context: RunContext = {}): Run {
  if (Object.hasOwn(TOOLS, name)) return TOOLS[name].start(name, given, context);
  throw new BytelaneError('BAD_OPTION', `there is no byte tool ${quote(name)}${didYouMean(name, Object.keys(TOOLS))}`);
}
