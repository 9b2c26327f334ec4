import { attempt, insist, Refusal, refuse, shown } from '../refusal.js';
import { type Token, wordsOf } from '../tokens.js';
import { isIntegral, numberType, type Sized, sized } from '../types.js';
import { readInteger } from './constants.js';
import type { Context } from './context.js';
import { readTypeName, seesType } from './specifiers.js';
import { ATTRIBUTE_KEYWORDS, PACKING_WORDS } from './words.js';

export interface Attributes {
  readonly packed?: boolean;
  /** Set where `packed` comes from a macro that is taken for granted. */
  readonly packingWord?: Token;
  /** Of the `aligned(N)` and `_Alignas`, in bytes: a member takes the largest, and a type the last. */
  readonly largest?: number;
  readonly last?: number;
  readonly alignas?: number;
  /** The size in bytes that GCC's `mode` gives an integer. */
  readonly mode?: number;
  /** One of them is not understood. */
  readonly refusal?: Refusal;
}

const HARMLESS =
  wordsOf(`unused maybe_unused used deprecated unavailable may_alias nonstring visibility nonnull noreturn
  warn_unused warn_unused_result nodiscard transparent_union designated_init counted_by preserve_access_index btf_type_tag
  btf_decl_tag abi_tag format nothrow const cdecl stdcall warn_if_not_aligned flag_enum enum_extensibility annotate
  dllimport dllexport novtable uuid`);
const MODES: Readonly<Record<string, number>> = { QI: 1, byte: 1, HI: 2, SI: 4, DI: 8, TI: 16 };
const MAX_ALIGNED = 2n ** 28n;

function plainName({ text }: Token): string {
  return text.replace(/^__(.+)__$/, '$1');
}

function alignedTo(context: Context, before: Attributes, isAlignas: boolean): Attributes {
  const { cursor, target } = context;
  let value = BigInt(target.biggestAlign);
  if (cursor.accept('(')) {
    const start = cursor.peek();
    value =
      isAlignas && seesType(context) ? BigInt(sized(readTypeName(context), start).align) : readInteger(context).value;
    cursor.expect(')', 'after the alignment');
    if (isAlignas && value === 0n) return before;
    if (value < 1n || value > MAX_ALIGNED || (value & (value - 1n)) !== 0n) {
      refuse(start, `an alignment is a power of two up to 2^28, such as 8, not ${value}`);
    }
  }
  const largest = Math.max(before.largest ?? 1, Number(value));
  return isAlignas
    ? { ...before, largest, last: largest, alignas: largest }
    : { ...before, largest, last: Number(value) };
}

function readMode({ cursor, target }: Context): number {
  cursor.expect('(', 'after mode');
  const token = cursor.next();
  const name = plainName(token);
  const size =
    name === 'pointer' ? target.pointer : name === 'word' && target.abi !== 'avr' ? target.pointer : MODES[name];
  cursor.expect(')', 'after the mode');
  return typeof size === 'number' ? size : refuse(token, `the mode ${shown(token)} is not supported; use a plain type`);
}

/** The attributes within one pair of brackets. */
function readList(context: Context, before: Attributes): Attributes {
  const { cursor } = context;
  let attributes = before;
  while (!cursor.sees(')') && !cursor.sees(']')) {
    if (cursor.accept(',')) continue;
    if (cursor.sees('::', 1)) cursor.index += 2;
    const token = cursor.name('an attribute, such as packed');
    const name = plainName(token);
    if (name === 'packed') attributes = { ...attributes, packed: true };
    else if (name === 'aligned') attributes = alignedTo(context, attributes, false);
    else if (name === 'mode') attributes = { ...attributes, mode: readMode(context) };
    else if (!HARMLESS.has(name))
      refuse(token, `the attribute ${shown(token)} is not supported; packed and aligned(N) are`);
    else if (cursor.sees('(')) cursor.skip();
  }
  return attributes;
}

/** What follows `keyword`, or for `[[…]]` the first bracket. */
function readOne(context: Context, keyword: string, before: Attributes): Attributes {
  const { cursor } = context;
  if (keyword.includes('asm')) return before;
  if (/alignas/i.test(keyword)) return alignedTo(context, before, true);
  cursor.next();
  if (keyword.startsWith('__attribute')) cursor.expect('(', 'as in __attribute__((packed))');
  else if (keyword === '[') cursor.next();
  return readList(context, before);
}

export function seesAttribute({ cursor }: Context): boolean {
  const { text } = cursor.peek();
  return text === '[' ? cursor.sees('[', 1) : ATTRIBUTE_KEYWORDS.has(text) && cursor.sees('(', 1);
}

/** Any number of attributes, added to those read `before`. Where a name could stand, `PACKED` is one. */
export function readAttributes(context: Context, before: Attributes = {}, mayBeName = false): Attributes {
  const { cursor } = context;
  let attributes = before;
  for (;;) {
    const token = cursor.peek();
    if (PACKING_WORDS.has(token.text) && (!mayBeName || cursor.peek(1).kind === 'name' || cursor.sees('*', 1))) {
      attributes = { ...attributes, packed: true, packingWord: cursor.next() };
      continue;
    }
    if (!seesAttribute(context)) return attributes;
    if (token.text !== '[') cursor.next();
    const start = cursor.index;
    const read = attempt(() => cursor.nested(() => readOne(context, token.text, attributes)));
    attributes = read instanceof Refusal ? { refusal: read, ...attributes } : read;
    cursor.index = start;
    cursor.skip();
  }
}

/** The type of a typedef or member with these attributes, apart from its alignment. */
export function attributed(context: Context, type: Sized, { refusal, mode }: Attributes, token: Token): Sized {
  insist(refusal);
  if (mode === undefined) return type;
  if (!isIntegral(type)) refuse(token, 'the attribute mode is supported only on integers; use a plain type');
  return { ...numberType(type.kind, mode, context.target), names: type.names };
}
