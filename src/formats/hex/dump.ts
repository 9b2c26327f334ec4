import { fromHex } from '../../bytes/hex.js';
import { STEP } from '../../bytes/limits.js';
import { admit } from '../../bytes/meters.js';
import { BytelaneError, counted, quote } from '../../errors.js';
import { badText, type Scanner, stringOf, type TextCursor } from '../text-reader.js';

// xxd         00000000: 4a41 530a                                JAS.
// hexdump -C  00000000  4a 41 53 0a                                       |JAS.|
//             offset    groups                                            text column

/** `xxd -c 256 -g 1` writes lines of about 1,040 characters. */
const LONGEST_LINE = 2048;
const MAX_GAPS = 8;
const NARROWEST_ROW = 4;
const OFFSET = /^\s*(?:0x)?([\da-f]{4,16}|[\da-f]{1,3}(?=:\s))(:?)(\s+|$)/i;
const GROUPS = /^(?:[\da-f]{2})+(?: (?:[\da-f]{2})+)*(?![\da-f])/i;
const SINGLE_BYTES = /^[\da-f]{2}(?: +[\da-f]{2})*$/i;
const COLUMN_START = /^(?:$|\s\s|\t| [|>])/;

interface Row {
  readonly offset: number;
  readonly hex: string;
  readonly bytes: Uint8Array;
  readonly text: string;
}

interface Flaw {
  readonly what: string;
  readonly column: number;
}

/** Whether the first two lines that are not blank begin a dump, rather than plain hex with a long first group. */
export function beginsDump(first: string, second = ''): boolean {
  const [start, digits, colon, gap] = OFFSET.exec(first) ?? [];
  if (!start || !gap || start.length === first.length) return false;
  const isPrefixed = /^\s*0x/i.test(start);
  const row = parseRow(first);
  // A colon that the bytes after it lack is no mere separator.
  const isLabel = colon !== '' && !/^[\da-fx]+:/i.test(first.slice(start.length));
  if (isLabel && (isPrefixed || ('hex' in row && row.bytes.length > 1 && SINGLE_BYTES.test(row.hex)))) return true;
  if (digits.length < 4) return false;
  if (colon && (digits.startsWith('00') || isPrefixed)) return true;
  if (/ \|.*\|$/.test(first)) return true;
  const next = OFFSET.exec(second)?.[1];
  // Dumps of words are recognised too, in order to be refused.
  if ('what' in row) return /^0{7}$/.test(digits) || (digits === '000000' && next === '000010');
  if (row.text !== '') return shows(row.text, row.bytes);
  if (!colon && !SINGLE_BYTES.test(row.hex)) return false;
  if (/^0+$/.test(digits) && gap.length >= 2 && digits.length + gap.length >= 7) return true;
  const follows = next?.length === digits.length && Number.parseInt(next, 16) === row.offset + row.bytes.length;
  // Records that start with a counter look like the rows of a very narrow dump.
  const isRow = colon !== '' || row.bytes.length >= NARROWEST_ROW || second.trim() === next;
  return (follows && isRow) || second.trim() === '*';
}

/** The lines of `xxd`, `hexdump -C` and their like. Every offset is checked, so a lost line is a fault. */
export class DumpScanner implements Scanner<Uint8Array> {
  readonly #limit: number;
  #line: number;
  #partial: string;
  #afterReturn = false;
  /** The offset that the next row must have. The first row may have any. */
  #expected: number | undefined;
  #lastRow: Uint8Array = new Uint8Array(0);
  /** The line of a `*` whose end has not come. */
  #starLine: number | undefined;
  #repeated = 0;
  #rows: Uint8Array[] = [];

  constructor(start: TextCursor, limit: number) {
    this.#line = start.place.line;
    this.#partial = ' '.repeat(Math.min(start.place.column - 1, LONGEST_LINE));
    this.#limit = limit;
  }

  get held(): number {
    return this.#partial.length;
  }

  *scan(text: Uint8Array): Generator<Uint8Array> {
    const added = stringOf(text);
    const lines = (this.#afterReturn && added[0] === '\n' ? added.slice(1) : added).split(/\r\n?|\n/);
    this.#afterReturn = added.endsWith('\r');
    lines[0] = this.#partial + lines[0];
    this.#partial = lines[lines.length - 1].length > LONGEST_LINE ? '' : (lines.pop() as string);
    yield* this.#readLines(lines);
  }

  *finish(): Generator<Uint8Array> {
    yield* this.#readLines([this.#partial]);
    if (this.#starLine) {
      throw badText('the dump ends in "*", so its length is unknown; include its last line', { line: this.#starLine });
    }
  }

  *#readLines(lines: readonly string[]): Generator<Uint8Array> {
    try {
      for (const line of lines) {
        const row = this.#parse(line);
        if (row && this.#starLine) yield* this.#repeatUpTo(row.offset);
        if (row) this.#add(row);
        this.#line++;
      }
    } catch (error) {
      yield* this.#flush();
      throw error;
    }
    yield* this.#flush();
  }

  #parse(line: string): Row | undefined {
    if (line.length > LONGEST_LINE) throw this.#fault('this line is too long for a dump');
    const trimmed = line.trim();
    if (trimmed === '*') this.#starLine = this.#line;
    if (trimmed === '' || trimmed === '*') return undefined;
    const row = parseRow(line);
    if ('what' in row) throw this.#fault(row.what, row.column);
    return row;
  }

  #add({ offset, bytes }: Row): void {
    if (this.#expected !== undefined && offset !== this.#expected) {
      const what = `the offset is 0x${offset.toString(16)}, but the bytes before it end at 0x${this.#expected.toString(16)}`;
      throw this.#fault(`${what}; check for a lost or changed line`);
    }
    this.#expected = offset + bytes.length;
    this.#lastRow = bytes;
    this.#rows.push(bytes);
  }

  /** A `*` stands for the row before it, as often as it takes to reach the next offset. */
  *#repeatUpTo(offset: number): Generator<Uint8Array> {
    const row = this.#lastRow;
    const size = offset - (this.#expected ?? 0);
    if (!(size > 0 && size % row.length === 0)) {
      throw this.#fault(`rows of ${counted(row.length, 'byte')} repeated by "*" cannot reach this offset`);
    }
    this.#repeated += size;
    if (this.#repeated > this.#limit) {
      const what = `line ${this.#line}: the dump's "*" lines stand for more than the limit of ${this.#limit} bytes`;
      throw new BytelaneError('TOO_LARGE', `${what}; send the bytes themselves`, { line: this.#line, column: 1 });
    }
    admit(size);
    yield* this.#flush();
    const block = new Uint8Array(Math.min(size, STEP - (STEP % row.length)));
    for (let at = 0; at < block.length; at += row.length) block.set(row, at);
    for (let left = size; left > 0; left -= block.length) yield block.subarray(0, left);
    this.#expected = offset;
    this.#starLine = undefined;
  }

  *#flush(): Generator<Uint8Array> {
    const bytes = new Uint8Array(this.#rows.reduce((total, row) => total + row.length, 0));
    let at = 0;
    for (const row of this.#rows.splice(0)) {
      bytes.set(row, at);
      at += row.length;
    }
    if (at > 0) yield bytes;
  }

  #fault(what: string, column = 1): BytelaneError {
    return badText(what, { line: this.#line, column });
  }
}

function parseRow(spaced: string): Row | Flaw {
  const line = spaced.replaceAll('\u00a0', ' ').trimEnd();
  const [start, digits, colon] = OFFSET.exec(line) ?? [];
  if (!start) return { what: `${quote(line.trim())} does not start with an offset, as a dump's lines do`, column: 1 };
  let hex = GROUPS.exec(line.slice(start.length))?.[0] ?? '';
  let bytes = bytesOf(hex);
  for (let gaps = 0; ; gaps++) {
    const end = start.length + hex.length;
    const rest = line.slice(end);
    if (!COLUMN_START.test(rest)) return flawAt(line, end);
    const text = rest.trim();
    const more = GROUPS.exec(text)?.[0];
    if (more && COLUMN_START.test(text.slice(more.length)) && !shows(text, bytes)) {
      // Single bytes may have a wider gap halfway. Among longer groups, a wide gap always starts the text column.
      if (gaps === MAX_GAPS || !SINGLE_BYTES.test(`${hex} ${more}`) || !/^ {2}\S/.test(rest)) {
        const what = `${quote(text)} could be more bytes, or a text column that does not match; remove it, or the gap`;
        return { what, column: line.length - text.length + 1 };
      }
      hex += `  ${more}`;
      bytes = bytesOf(hex);
      continue;
    }
    const row = { offset: Number.parseInt(digits, 16), hex, bytes, text };
    const what = SINGLE_BYTES.test(hex) || hex === '' ? undefined : misleadingGroups(row, colon !== '');
    return what ? { what, column: start.length + 1 } : row;
  }
}

function flawAt(line: string, end: number): Flaw {
  const [digits] = /^ ?[\da-f]*/i.exec(line.slice(end)) ?? [''];
  const at = end + digits.length;
  if (at === line.length || line[at] === ' ') return { what: 'this hex digit has no partner', column: at };
  return { what: `${quote(line[at])} is not a hex digit`, column: at + 1 };
}

/** Some dumps look like these, but their groups are not bytes in order. */
function misleadingGroups({ hex, bytes, text }: Row, colon: boolean): string | undefined {
  if (!colon && text === '') return 'plain hexdump and od show words with their bytes swapped; use hexdump -C or xxd';
  if (text === '' || shows(text, bytes)) return undefined;
  if (/^[01]{8}(?: [01]{8})*$/.test(hex) && text.length * 4 <= bytes.length) return 'this dump is in bits; drop -b';
  const swapped = Uint8Array.from(hex.split(' ').flatMap((group) => [...bytesOf(group).reverse()]));
  return shows(text, swapped) ? 'this dump shows words with their bytes swapped; use xxd without -e' : undefined;
}

function bytesOf(groups: string): Uint8Array {
  return fromHex(groups.replaceAll(' ', '')) as Uint8Array;
}

/** Whether a text column is that of these bytes. Spaces do not count, as editors trim them. */
function shows(text: string, bytes: Uint8Array): boolean {
  let shown = '';
  for (const byte of bytes) if (byte !== 0x20) shown += byte > 0x20 && byte < 0x7f ? String.fromCharCode(byte) : '.';
  const column = text.replaceAll(' ', '');
  return column === shown || column === `|${shown}|` || column === `>${shown}<`;
}
