import { BytelaneError, counted } from '../../errors.js';
import { kernels } from '../../kernels/index.js';
import { asBytes, type ByteSource, checkCount, checkOptions } from '../arguments.js';
import { checksumOf, parseChecksum } from '../checksums/index.js';
import { shown } from '../fault.js';
import { ByteSet } from './distinct.js';
import {
  checkListLength,
  checkPad,
  checkRepeat,
  checkResult,
  checkSliceFits,
  checkSplit,
  checkUnpad,
  type PadOptions,
  paddingOf,
  partStart,
  type RepeatOptions,
  repeatedSize,
  type SliceOptions,
  type SplitOptions,
  type ToolLimit,
  type UnpadOptions,
} from './sizes.js';

export interface ConcatOptions extends ToolLimit {
  readonly separator?: ByteSource;
}

export type Bitwise = 'xor' | 'and' | 'or';

/** The most that `getRandomValues` gives at once. */
const RANDOM_QUOTA = 65_536;

/** A view of those bytes; too few is TRUNCATED. */
export function slice(source: ByteSource, options: SliceOptions = {}): Uint8Array {
  const bytes = asBytes(source);
  const { skip = 0, length } = checkOptions('slice', options, ['skip', 'length']);
  checkSliceFits(bytes.length, options);
  return bytes.subarray(skip, length === undefined ? undefined : skip + length);
}

/** Views of `size` bytes each, or `parts` views of nearly equal size. */
export function split(source: ByteSource, options: SplitOptions = {}): Uint8Array[] {
  const bytes = asBytes(source);
  checkSplit(checkOptions('split', options, ['size', 'parts', 'maxMessage']));
  const { size, parts = Math.ceil(bytes.length / (size as number)) } = options;
  checkListLength(parts, options);
  const start = (index: number): number => (size ? index * size : partStart(bytes.length, parts, index));
  return Array.from({ length: parts }, (_, index) => bytes.subarray(start(index), start(index + 1)));
}

function asList(sources: Iterable<ByteSource>): Uint8Array[] {
  if (typeof sources?.[Symbol.iterator] === 'function') return Array.from(sources, asBytes);
  throw new BytelaneError('BAD_OPTION', `a list of byte arrays is needed, not ${shown(sources)}`);
}

/** Joins the list, with one allocation. */
export function concat(sources: Iterable<ByteSource>, options: ConcatOptions = {}): Uint8Array {
  const list = asList(sources);
  checkOptions('concat', options, ['separator', 'maxMessage']);
  const separator = asBytes(options.separator ?? new Uint8Array(0));
  const size = list.reduce((total, bytes) => total + bytes.length, separator.length * Math.max(0, list.length - 1));
  const joined = new Uint8Array(checkResult(size, options));
  let at = 0;
  for (const [index, bytes] of list.entries()) {
    if (index > 0 && separator.length > 0) joined.set(separator, at - separator.length);
    joined.set(bytes, at);
    at += bytes.length + separator.length;
  }
  return joined;
}

/** The list without repeats, first seen first. */
export function distinct(sources: Iterable<ByteSource>): Uint8Array[] {
  const seen = new ByteSet();
  return asList(sources).filter((bytes) => seen.add(bytes));
}

/** Pads to `length`, or to a multiple of `block`. */
export function pad(source: ByteSource, options: PadOptions = {}): Uint8Array {
  const bytes = asBytes(source);
  checkPad(checkOptions('pad', options, ['length', 'block', 'side', 'fill', 'maxMessage']));
  const { count, byte } = paddingOf(bytes.length, options);
  const padded = new Uint8Array(checkResult(bytes.length + count, options));
  if (byte !== 0) padded.fill(byte);
  padded.set(bytes, options.side === 'left' ? count : 0);
  return padded;
}

function pkcs7Length(bytes: Uint8Array): number {
  const count = bytes.at(-1) ?? 0;
  const start = bytes.length - count;
  const stray = count === 0 || start < 0 ? 0 : bytes.subarray(start).findIndex((byte) => byte !== count);
  if (stray < 0) return count;
  const cause =
    count === 0 ? 'it must end in a byte from 01 to ff' : `it must end in ${counted(count, 'byte')} of that value`;
  const offset = count === 0 || start < 0 ? Math.max(0, bytes.length - 1) : start + stray;
  throw new BytelaneError('BAD_VALUE', `the input has no PKCS#7 padding: ${cause}; check the key, or fill`, { offset });
}

/** A view without the `fill` bytes at one side, or without its PKCS#7 padding. */
export function unpad(source: ByteSource, options: UnpadOptions = {}): Uint8Array {
  const bytes = asBytes(source);
  checkUnpad(checkOptions('unpad', options, ['side', 'fill']));
  const { side, fill = 0 } = options;
  if (fill === 'pkcs7') return bytes.subarray(0, bytes.length - pkcs7Length(bytes));
  let start = 0;
  let end = bytes.length;
  if (side === 'left') while (start < end && bytes[start] === fill) start++;
  else while (end > 0 && bytes[end - 1] === fill) end--;
  return bytes.subarray(start, end);
}

/** The bytes `times` over, or repeated up to `length`. */
export function repeat(source: ByteSource, options: RepeatOptions = {}): Uint8Array {
  const bytes = asBytes(source);
  checkRepeat(checkOptions('repeat', options, ['times', 'length', 'maxMessage']));
  const repeated = new Uint8Array(repeatedSize(bytes.length, options));
  repeated.set(bytes.subarray(0, repeated.length));
  for (let filled = bytes.length; filled < repeated.length; filled *= 2) repeated.copyWithin(filled, 0, filled);
  return repeated;
}

/** Bytes from the system's secure generator. */
export function random(length: number, options: ToolLimit = {}): Uint8Array {
  const bytes = new Uint8Array(checkResult(checkCount('length', length), options));
  for (let at = 0; at < length; at += RANDOM_QUOTA) crypto.getRandomValues(bytes.subarray(at, at + RANDOM_QUOTA));
  return bytes;
}

export function checkKey(key: Uint8Array): Uint8Array {
  if (key.length > 0) return key;
  throw new BytelaneError('BAD_OPTION', 'key needs at least one byte, such as ff');
}

/** `offset` is that of `bytes` in their stream, so that the key keeps its phase across chunks. */
export function combine(operation: Bitwise, bytes: Uint8Array, key: Uint8Array, offset: number): Uint8Array {
  const phase = offset % checkKey(key).length;
  const lead = phase === 0 ? 0 : Math.min(bytes.length, key.length - phase);
  const combined = new Uint8Array(bytes.length);
  if (lead > 0) kernels.bitwise(operation, bytes.subarray(0, lead), key.subarray(phase, phase + lead), combined);
  if (lead < bytes.length) kernels.bitwise(operation, bytes.subarray(lead), key, combined.subarray(lead));
  return combined;
}

/** With `key` repeated along the bytes. */
export function xor(source: ByteSource, key: ByteSource): Uint8Array {
  return combine('xor', asBytes(source), asBytes(key), 0);
}

/** With `key` repeated along the bytes. */
export function and(source: ByteSource, key: ByteSource): Uint8Array {
  return combine('and', asBytes(source), asBytes(key), 0);
}

/** With `key` repeated along the bytes. */
export function or(source: ByteSource, key: ByteSource): Uint8Array {
  return combine('or', asBytes(source), asBytes(key), 0);
}

/** The names that are known, when a program is compiled, to give a number. */
type NarrowKind =
  `${'crc' | 'CRC-'}${8 | 16 | 24 | 32}${string}` | `${'sum' | 'xor' | 'fletcher' | 'adler'}${string}` | 'internet';

/** As an unsigned number, or a bigint for a CRC of more than 48 bits. `fletcher8` is A × 256 + B. */
export function checksum<Kind extends string = NarrowKind>(
  source: ByteSource,
  kind: Kind,
): Kind extends NarrowKind ? number : number | bigint;
export function checksum(source: ByteSource, kind: string): number | bigint {
  const bytes = asBytes(source);
  if (typeof kind === 'string') return checksumOf(parseChecksum(kind), bytes, 0, bytes.length);
  throw new BytelaneError('BAD_OPTION', `kind must be a checksum's name, such as crc32, not ${shown(kind)}`);
}
