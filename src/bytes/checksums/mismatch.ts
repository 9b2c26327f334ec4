import { mirrored } from './crc.js';
import { type Checksum, checksumAround, checksumText, namedChecksums, type Sum } from './index.js';

/** A checksum that failed. All positions are indexes of `bytes`. */
export interface Mismatch {
  readonly checksum: Checksum;
  readonly bytes: Uint8Array;
  /** The range that was summed. */
  readonly start: number;
  readonly end: number;
  /** Where the stored checksum lies, and its value as it was read. */
  readonly fieldStart: number;
  readonly fieldEnd: number;
  readonly stored: Sum;
  /** The byte that followed the range; negative for none. */
  readonly extra?: number;
  /** No other range starts before this. */
  readonly first: number;
  /** No other range ends after this. Without it, the end stays where it is. */
  readonly last?: number;
}

/** What would have given the stored value. */
export interface Match {
  readonly checksum: Checksum;
  /** The stored bytes are in the other order. */
  readonly reversed: boolean;
  readonly start: number;
  readonly end: number;
}

/** The most bytes that one search sums, which takes about 10 ms. */
const BUDGET = 4 * 2 ** 20;
/** How far each end of the range is moved. */
const START_REACH = 16;
const END_REACH = 4;

function around(centre: number, reach: number): number[] {
  return Array.from({ length: 2 * reach + 1 }, (_, index) => centre + (index % 2 ? (index + 1) / 2 : -index / 2));
}

/** The likeliest first: those that change one thing, and then those that change both kind and range. */
function* candidates({ checksum, start, end, first, last }: Mismatch): Generator<Omit<Match, 'reversed'>> {
  const others = namedChecksums().filter((kind) => kind.size === checksum.size && kind !== checksum);
  const starts = [...new Set([...around(start, START_REACH), first])].filter((at) => at >= first);
  const ends = last === undefined ? [end] : [...new Set([...around(end, END_REACH), last])].filter((at) => at <= last);
  const rangesTo = (to: number): { start: number; end: number }[] =>
    starts.filter((from) => from < to).map((from) => ({ start: from, end: to }));
  yield { checksum, start, end };
  for (const range of rangesTo(end)) yield { checksum, ...range };
  for (const to of ends) if (to > start) yield { checksum, start, end: to };
  for (const other of others) yield { checksum: other, start, end };
  // Among so many tries, one byte would nearly always match by chance.
  if (checksum.size === 1) return;
  for (const range of ends.flatMap(rangesTo)) yield { checksum, ...range };
  for (const range of rangesTo(end)) for (const other of others) yield { checksum: other, ...range };
}

/** Searches other kinds, orders and ranges, for a bounded time. Call it only for a fault that is reported. */
export function findMatch(mismatch: Mismatch): Match | undefined {
  const { bytes, fieldStart, fieldEnd, extra, checksum: given } = mismatch;
  const stored = BigInt(mismatch.stored);
  const swapped = mirrored(stored, 8 * given.size, 8);
  let left = BUDGET;
  for (const { checksum, start, end } of candidates(mismatch)) {
    if (left < 0) break;
    left -= end - start;
    const value = BigInt(checksumAround(checksum, bytes, start, end, fieldStart, fieldEnd, extra));
    if (value === stored || value === swapped) return { checksum, reversed: value !== stored, start, end };
  }
  return undefined;
}

/**
 * What is wrong with a layout's `check` field, to follow its name in a message. `structStart` is where `from=0` lies.
 * It searches as `findMatch` does.
 */
export function fieldMismatchText(mismatch: Mismatch, structStart: number): string {
  const { checksum, bytes, start, end, fieldStart, fieldEnd, extra = -1, stored } = mismatch;
  const computed = checksumAround(checksum, bytes, start, end, fieldStart, fieldEnd, extra);
  const facts = `is ${checksumText(checksum, stored)}, but the ${checksum.name} of its bytes is ${checksumText(checksum, computed)}`;
  const match = findMatch(mismatch);
  if (!match) return `${facts}; no other kind, byte order or range was found to match, so the data may be damaged`;
  const settings = [
    match.checksum.name,
    match.start !== structStart && `from=${match.start - structStart}`,
    match.end !== fieldStart && `to=${match.end - fieldStart}`,
    extra >= 0 && 'then=…',
  ];
  const order = match.reversed ? ' with the field in the other byte order' : '';
  return `${facts}; check(${settings.filter(Boolean).join(', ')}) would match${order}${chanceRemark(checksum)}`;
}

export function chanceRemark({ size }: Checksum): string {
  return size === 1 ? ', though one byte can match by chance' : '';
}
