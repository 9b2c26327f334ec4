import { createHash } from 'node:crypto';
import { tableFromIPC } from 'apache-arrow';
import type * as Bytelane from '../../src/index.js';

export type Library = typeof Bytelane;
export type Options = Record<string, string | number | boolean | undefined>;

/** One use of the public library. Its input is `hex` or `text`. */
export interface Question {
  call: keyof typeof CALLS;
  options: Options;
  hex?: string;
  text?: string;
}

export interface Answer {
  output?: string;
  skipped?: number;
  problem?: Partial<Bytelane.Problem>;
}

const LONGEST_OUTPUT = 400;

export const toHex = (bytes: Uint8Array) => Buffer.from(bytes).toString('hex');

/** Text that tells apart all that a program could: bigints, -0, kinds of array and the order of keys. */
function show(value: unknown): string {
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value !== 'object' || value === null) return Object.is(value, -0) ? '-0' : String(value);
  if (Symbol.iterator in value) {
    const kind = ArrayBuffer.isView(value) ? value[Symbol.toStringTag] : '';
    return `${kind}[${Array.from(value as Iterable<unknown>, show)}]`;
  }
  return `{${Object.entries(value).map(([name, part]) => `${name}:${show(part)}`)}}`;
}

/** Arrow's bytes depend on where its batches end, so it is compared by its types and values. */
function showArrow(bytes: Uint8Array) {
  const plain = (value) => {
    if (typeof value?.toJSON !== 'function') return value;
    const parts = value.toJSON();
    if (Array.isArray(parts)) return parts.map(plain);
    return Object.fromEntries(Object.entries(parts).map(([name, part]) => [name, plain(part)]));
  };
  const table = tableFromIPC(bytes);
  const columns = table.schema.fields.map(({ name, type, metadata }, at) => {
    const notes = ['bytelane:names', 'ARROW:extension:name'].map((key) => metadata.get(key) ?? '').join('');
    return `${name}: ${type}${notes} = ${show(plain(table.getChildAt(at)))}`;
  });
  return columns.join('\n');
}

/** A long output keeps its start, for the reader of a failure, and a hash of the whole. */
function shortened(text: string) {
  if (text.length <= LONGEST_OUTPUT) return text;
  const hash = createHash('sha256').update(text).digest('hex').slice(0, 10);
  return `${text.slice(0, 100).toWellFormed()}… (${text.length} characters, hash ${hash})`;
}

/** Feeds the input to a job or a FrameDecoder. What comes before a fault stays in `pieces`. */
function drain(stream: Pick<Bytelane.Job, 'push' | 'end'>, input: Uint8Array, pieces: Uint8Array[]) {
  pieces.push(...stream.push(input));
  pieces.push(...stream.end());
}

type Call = (library: Library, options: Options, input: Uint8Array, answer: Answer) => string | undefined;

const job =
  (name: Bytelane.JobName): Call =>
  ({ createJob }, options, input, answer) => {
    const running = createJob(name, options as never);
    const to = String(options.to ?? (name === 'decode' ? 'json' : 'raw'));
    const pieces: Uint8Array[] = [];
    try {
      drain(running, input, pieces);
    } finally {
      if (to !== 'arrow') answer.output = Buffer.concat(pieces).toString(/raw|npy/.test(to) ? 'hex' : 'utf8');
    }
    if (name !== 'encode' && running.stats.skipped) answer.skipped = running.stats.skipped;
    return to === 'arrow' ? showArrow(Buffer.concat(pieces)) : answer.output;
  };

const withLayout =
  (use: (item: Bytelane.Layout, input: Uint8Array, rest: never) => string): Call =>
  (library, { layout, order, align, abi, ...rest }, input) =>
    use(library.layout(String(layout), { order, align, abi } as never), input, rest as never);

/** Later versions may say more about a field. */
export function showExplanation({ size, fields }: ReturnType<Bytelane.Layout['explain']>) {
  return `${size}: ${fields.map(({ path, type, offset, size }) => `${path} ${type} @${offset}+${size}`).join(', ')}`;
}

const CALLS = {
  decode: job('decode'),
  encode: job('encode'),
  convert: job('convert'),
  'layout.explain': withLayout((item) => `size ${item.size}, ${showExplanation(item.explain())}`),
  'layout.decode': withLayout((item, input) => show(item.decode(input))),
  'layout.decode into': withLayout((item, input, { out, ...rest }: Options) =>
    show(item.decode(input, { ...rest, out: new globalThis[String(out)](256) })),
  ),
  'layout.columns': withLayout((item, input) => show(item.columns(input))),
  'layout.encode of JSON': withLayout((item, input, rest) =>
    toHex(item.encode(JSON.parse(Buffer.from(input).toString()), rest)),
  ),
  'layout.encode of rows': withLayout((item, input) => toHex(item.encode(item.decode(input)))),
  'layout.encode of columns': withLayout((item, input) => toHex(item.encode(item.columns(input)))),
  FrameDecoder: ({ FrameDecoder }, { framing, order }, input, answer) => {
    const decoder = new FrameDecoder(String(framing), { order } as never);
    const frames: Uint8Array[] = [];
    try {
      drain(decoder, input, frames);
    } finally {
      answer.output = show(frames.map(toHex));
    }
    if (decoder.skipped) answer.skipped = decoder.skipped;
    return answer.output;
  },
  FrameEncoder: ({ FrameEncoder }, { framing, order }, input) =>
    toHex(new FrameEncoder(String(framing), { order } as never).encode(input)),
} satisfies Record<string, Call>;

export function problemOf({ code, status, item, path, offset, line, column, detail }: Bytelane.Problem) {
  return { code, status, item, path, offset, line, column, detail };
}

/** Whatever is thrown other than a BytelaneError is passed on. */
export function ask(library: Library, { call, options, hex, text }: Question): Answer {
  const input = Uint8Array.from(hex === undefined ? Buffer.from(text ?? '') : Buffer.from(hex, 'hex'));
  const answer: Answer = {};
  try {
    answer.output = CALLS[call](library, options, input, answer);
  } catch (error) {
    if (!(error instanceof library.BytelaneError)) throw error;
    answer.problem = problemOf(error.toJSON());
  }
  return { ...answer, output: answer.output && shortened(answer.output) };
}

/** The wording of a fault in the data is held too. Advice on checksums, limits and options is free to improve. */
export function comparable({ output, skipped, problem }: Answer): string {
  const isWordingHeld = problem?.status === 422 && problem.code !== 'BAD_CHECKSUM';
  return JSON.stringify({ output, skipped, problem: isWordingHeld ? problem : problem && { ...problem, detail: '' } });
}
