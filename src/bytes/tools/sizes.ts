import { BytelaneError, counted } from '../../errors.js';
import { checkCount } from '../arguments.js';
import { shown } from '../fault.js';
import { MAX_MESSAGE } from '../limits.js';

// What each byte tool's result will be, worked out from sizes alone: before anything is allocated, and in the same
// way for a whole input and for a stream.

export interface ToolLimit {
  /** The largest result, in bytes. A list may have one entry for every 16 of them. Default: 64 MiB. */
  readonly maxMessage?: number;
}

export interface SliceOptions {
  readonly skip?: number;
  /** Default: all the rest. */
  readonly length?: number;
}

export interface SplitOptions extends ToolLimit {
  /** The last part may be shorter. */
  readonly size?: number;
  /** The first ones are a byte longer. */
  readonly parts?: number;
}

export interface UnpadOptions {
  /** Default: `right`. */
  readonly side?: 'left' | 'right';
  /** Default: 0. */
  readonly fill?: number | 'pkcs7';
}

export interface PadOptions extends UnpadOptions, ToolLimit {
  readonly length?: number;
  /** Pads to a multiple of this. */
  readonly block?: number;
}

export interface RepeatOptions extends ToolLimit {
  readonly times?: number;
  readonly length?: number;
}

const LIST_ENTRY = 16;
const LONGEST_PKCS7 = 255;

export function checkResult(size: number, { maxMessage = MAX_MESSAGE }: ToolLimit): number {
  if (size <= maxMessage) return size;
  const detail = `the result would exceed the limit of ${counted(maxMessage, 'byte')}`;
  throw new BytelaneError('TOO_LARGE', `${detail}; ask for less, or raise the message limit`);
}

export function listFits(length: number, { maxMessage = MAX_MESSAGE }: ToolLimit): boolean {
  return length * LIST_ENTRY <= maxMessage;
}

export function checkListLength(length: number, limit: ToolLimit): void {
  checkResult(length * LIST_ENTRY, limit);
}

/** Checks that exactly one of two counts is given. */
function checkEither(tool: string, counts: Readonly<Record<string, number | undefined>>, least: number): void {
  const names = Object.keys(counts);
  const given = names.filter((name) => counts[name] !== undefined);
  if (given.length !== 1) {
    throw new BytelaneError('BAD_OPTION', `${tool} needs ${names.join(' or ')}${given.length > 0 ? ', not both' : ''}`);
  }
  checkCount(given[0], counts[given[0]] as number, least);
}

export function checkSliceFits(size: number, { skip = 0, length = 0 }: SliceOptions): void {
  if (checkCount('skip', skip) + checkCount('length', length) <= size) return;
  const detail = `slice needs ${counted(skip + length, 'byte')}, but the input has ${size}; lower skip or length`;
  throw new BytelaneError('TRUNCATED', detail, { offset: Math.min(skip, size) });
}

export function checkSplit({ size, parts }: SplitOptions): void {
  checkEither('split', { size, parts }, 1);
}

/** Where part `index` of `parts` starts. */
export function partStart(total: number, parts: number, index: number): number {
  return index * Math.floor(total / parts) + Math.min(index, total % parts);
}

export function checkUnpad({ side = 'right', fill = 0 }: UnpadOptions): void {
  if (side !== 'left' && side !== 'right') {
    throw new BytelaneError('BAD_OPTION', `side must be left or right, not ${shown(side)}`);
  }
  if (fill === 'pkcs7' && side === 'left') {
    throw new BytelaneError('BAD_OPTION', 'PKCS#7 padding is always on the right; leave side out');
  }
  if (fill !== 'pkcs7' && fill !== (fill & 0xff)) {
    throw new BytelaneError('BAD_OPTION', `fill must be one byte, or pkcs7, not ${shown(fill)}`);
  }
}

export function checkPad(options: PadOptions): void {
  const { length, block, fill } = options;
  checkUnpad(options);
  checkEither('pad', { length, block }, block === undefined ? 0 : 1);
  if (fill === 'pkcs7' && (block ?? 0) > LONGEST_PKCS7) {
    throw new BytelaneError('BAD_OPTION', `a PKCS#7 block has at most ${LONGEST_PKCS7} bytes, not ${block}`);
  }
  checkResult(length ?? 0, options);
}

export function checkPadFits(size: number, { length }: PadOptions): void {
  if (length === undefined || size <= length) return;
  const detail = `the input is longer than the ${counted(length, 'byte')} to pad it to; raise length, or use block`;
  throw new BytelaneError('OUT_OF_RANGE', detail, { offset: length });
}

/** The bytes to add to an input of `size` bytes. */
export function paddingOf(size: number, options: PadOptions): { count: number; byte: number } {
  const { length, block = 1, fill = 0 } = options;
  checkPadFits(size, options);
  const toNextBlock = block - (size % block);
  if (fill !== 'pkcs7') return { count: length === undefined ? toNextBlock % block : length - size, byte: fill };
  const count = length === undefined ? toNextBlock : length - size;
  if (count >= 1 && count <= LONGEST_PKCS7) return { count, byte: count };
  const detail = `PKCS#7 adds 1 to ${LONGEST_PKCS7} bytes, but length asks for ${count}; use block`;
  throw new BytelaneError('OUT_OF_RANGE', detail);
}

export function checkRepeat(options: RepeatOptions): void {
  checkEither('repeat', { times: options.times, length: options.length }, 0);
  checkResult(options.length ?? 0, options);
}

export function repeatedSize(size: number, options: RepeatOptions): number {
  const { times = 0, length = size * times } = options;
  if (size === 0 && length > 0) {
    throw new BytelaneError(
      'BAD_VALUE',
      `empty input cannot be repeated to ${counted(length, 'byte')}; send a pattern`,
    );
  }
  return checkResult(length, options);
}
