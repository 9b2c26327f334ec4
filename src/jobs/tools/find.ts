import { asBytes, type ByteSource } from '../../bytes/arguments.js';
import { STEP } from '../../bytes/limits.js';
import { needleSearch, nonzeroSearch, type Search } from '../../bytes/tools/search.js';
import { checkListLength, type ToolLimit } from '../../bytes/tools/sizes.js';
import { BytelaneError, quote } from '../../errors.js';
import { parseJson } from '../../formats/json/read.js';
import { encodeItem, type Node, shapeOf } from '../../layout/index.js';
import { type Declarations, type OptionsOf, readOptions } from '../declare.js';
import { layoutOption } from '../layout-option.js';
import { LAYOUT_OPTIONS } from '../options.js';
import type { RunContext } from '../run.js';

/** All but `value`, which is text in a job and any value in the library. */
export const FIND_OPTIONS = {
  ...LAYOUT_OPTIONS,
  layout: { type: 'text', description: 'The type of the value to find', example: 'f32' },
  nonzero: { type: 'boolean', description: 'Find the bytes that are not zero, in place of a value' },
  step: { type: 'integer', description: 'Give only the offsets that are multiples of this (default: 1)' },
  count: { type: 'integer', description: 'Stop after this many offsets' },
} as const satisfies Declarations;

export type FindOptions = OptionsOf<typeof FIND_OPTIONS> & ToolLimit & { readonly value?: unknown };

const LONGEST_NEEDLE = 64 * 1024;

function refuse(detail: string): never {
  throw new BytelaneError('BAD_OPTION', detail);
}

/** JSON, except that what could only be a string needs no quotes. */
export function readValue(text: string, node: Node): unknown {
  const { kind } = shapeOf(node);
  const isQuoted = text.trimStart().startsWith('"');
  if (!isQuoted && (kind === 'text' || kind === 'bytes')) return text;
  try {
    return parseJson(text);
  } catch (error) {
    if (!(error instanceof BytelaneError)) throw error;
    if (!isQuoted && kind === 'number') return text.trim();
    return refuse(`value must be JSON, which ${quote(text)} is not: ${error.detail}`);
  }
}

/** The offsets of a value, or of non-zero bytes, in chunks that are given in order. */
export class Finder {
  readonly #search: Search;
  readonly #count: number;
  #found = 0;
  #offset = 0;

  /** `valueFor` gives the value once its layout is known. Without it, there is none. */
  constructor(
    options: OptionsOf<typeof FIND_OPTIONS>,
    valueFor: ((node: Node) => unknown) | undefined,
    context: RunContext,
  ) {
    const { layout, nonzero, step = 1, count = Number.POSITIVE_INFINITY } = options;
    this.#count = count;
    if (step === 0) refuse('step must be 1 or more');
    if (nonzero) {
      if (layout !== undefined || valueFor) refuse('find takes layout and value, or nonzero=true, not both');
      this.#search = nonzeroSearch(step);
      return;
    }
    if (layout === undefined || !valueFor)
      refuse('find needs layout and value, such as layout=f32 and value=1.5, or nonzero=true');
    const node = layoutOption({ ...options, layout }, context);
    const needle = encodeItem(node, valueFor(node), LONGEST_NEEDLE);
    if (needle.length === 0) refuse('value takes no bytes, so it is everywhere; give a longer one');
    this.#search = needleSearch(needle, step);
  }

  get satisfied(): boolean {
    return this.#found === this.#count;
  }

  scan(chunk: Uint8Array): number[] {
    const offsets = this.#search.scan(chunk, this.#offset).slice(0, this.#count - this.#found);
    this.#offset += chunk.length;
    this.#found += offsets.length;
    return offsets;
  }
}

/** The offsets at which `value` stands as `layout` would encode it, or with `nonzero`, of the bytes that are not zero. */
export function find(source: ByteSource, { value, maxMessage, ...options }: FindOptions = {}): number[] {
  const bytes = asBytes(source);
  const finder = new Finder(readOptions('find', FIND_OPTIONS, options), value === undefined ? undefined : () => value, {
    maxMessage,
  });
  const offsets: number[] = [];
  for (let at = 0; at < bytes.length && !finder.satisfied; at += STEP) {
    for (const offset of finder.scan(bytes.subarray(at, at + STEP))) offsets.push(offset);
    checkListLength(offsets.length, { maxMessage });
  }
  return offsets;
}
