import { spend } from '../../bytes/meters.js';
import { type BytelaneError, quote } from '../../errors.js';
import { badText } from '../text-reader.js';
import { type Cell, placeIn, type RawRow } from './rows.js';

const DELIMITERS = [',', ';', '\t'];
/** Excel's way to name the delimiter. It may have been saved again, in quotes and with empty cells after it. */
const SEP_LINE = /^"?sep=([^"\w ])"?[,;\t ]*$/i;
const MAX_TITLE_LINES = 1000;
/** How far below a row with only some of the names a better one is looked for. */
const LOOK_AHEAD = 64;
/** A heading in quotes may have line ends. Each half of a CRLF counts. */
const MAX_WRAPPED_ROWS = 32;
const MAX_SPLIT = 1 << 17;

/** The header's row and those read after it. */
export interface Header {
  readonly rows: RawRow[];
  readonly delimiter: string;
}

/**
 * Finds the header below any titles: the first row that names every column, or else the one that names the most.
 * A header may lack some, as `encode` can work out counts, constants and the framing's fields.
 */
export class HeaderSearch {
  held = 0;
  readonly #names: readonly string[];
  readonly #keys: ReadonlySet<string>;
  readonly #limit: number;
  #delimiters: readonly string[] = DELIMITERS;
  #first: RawRow | undefined;
  #best: Header | undefined;
  #bestCount = 0;
  /** The rows since a quote was opened. */
  #wrapped: RawRow[] = [];

  constructor(names: readonly string[], limit: number) {
    this.#names = names;
    this.#keys = new Set(names.map(keyOf));
    this.#limit = limit;
  }

  /** Gives the header once it is sure of it. */
  consider(row: RawRow): Header | undefined {
    const stated = this.#best ? undefined : SEP_LINE.exec(row.text)?.[1];
    if (stated) this.#delimiters = [stated];
    else if (/[^\s,;]/.test(row.text)) this.#weigh([], row);
    this.#weighWrapped(row);
    if (!this.#best) return this.#first && row.line > MAX_TITLE_LINES ? this.conclude() : undefined;
    this.#best.rows.push(row);
    this.held += row.text.length;
    const far = row.line - this.#best.rows[0].line >= LOOK_AHEAD || this.held > this.#limit;
    return far || this.#bestCount === this.#keys.size ? this.#best : undefined;
  }

  /** The best that there was. Undefined where all rows were blank. */
  conclude(): Header | undefined {
    if (this.#best || !this.#first) return this.#best;
    const names = this.#names.slice(0, 6).join(',') + (this.#names.length > 6 ? ',…' : '');
    const what = `no row names the layout's columns (the first is ${quote(this.#first.text)})`;
    throw badText(`${what}; start with the header ${names}`, { line: this.#first.line, column: 1 });
  }

  #weighWrapped(row: RawRow): void {
    const togglesQuote = row.text.split('"', MAX_SPLIT).length % 2 === 0;
    const wrapped = this.#wrapped;
    if (togglesQuote && wrapped.length > 0) this.#weigh(wrapped.splice(0), row);
    else if (wrapped.length === MAX_WRAPPED_ROWS || row.text.length * MAX_WRAPPED_ROWS > this.#limit)
      wrapped.length = 0;
    else if (togglesQuote || wrapped.length > 0) wrapped.push(row);
  }

  /** Tries `row`, with any rows `before` it that it continues, as the header. */
  #weigh(before: RawRow[], row: RawRow): void {
    this.#first ??= row;
    const text = before.map((each) => each.text + each.end).join('') + row.text;
    for (const delimiter of this.#delimiters) {
      const keys = text.split(delimiter, MAX_SPLIT).map((cell) => keyOf(cell.replaceAll('"', '')));
      spend(keys.length >> 2);
      const count = new Set(keys.filter((key) => this.#keys.has(key))).size;
      if (count <= this.#bestCount) continue;
      this.#best = { rows: before, delimiter };
      this.#bestCount = count;
      this.held = 0;
    }
  }
}

/** NumPy's `savetxt` starts its header with `#`. */
function keyOf(name: string): string {
  return name.trim().replace(/^#\s*/, '').toLowerCase();
}

/** For each name, the index of its cell in the header. Letter case matters only between names that need it to. */
export function matchColumns(names: readonly string[], cells: readonly Cell[], row: RawRow): (number | undefined)[] {
  const exact = new Map(names.map((name, index) => [name, index]));
  const loose = new Map<string, number | undefined>();
  for (const [index, name] of names.entries()) loose.set(keyOf(name), loose.has(keyOf(name)) ? undefined : index);
  const matches: (number | undefined)[] = names.map(() => undefined);
  for (const [position, cell] of cells.entries()) {
    const fault = (what: string): BytelaneError => badText(what, placeIn(row, cell.start));
    const index = exact.get(cell.text.trim()) ?? loose.get(keyOf(cell.text));
    if (index === undefined && loose.has(keyOf(cell.text))) {
      throw fault(`${quote(cell.text)} could name several fields; write it in the layout's letter case`);
    }
    if (index === undefined) continue;
    if (matches[index] !== undefined) throw fault(`two columns are named ${names[index]}; rename or remove one`);
    matches[index] = position;
  }
  return matches;
}
