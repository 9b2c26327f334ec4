import { Fault, shown } from '../../bytes/fault.js';
import type { RowFormat } from '../../kernels/types.js';
import { isFractional, type NumberShape } from '../../layout/index.js';
import { typedValue } from '../cells.js';

const MARKED = /^[+\u2212-]?\d*([.,])\d*(?:e[+\u2212-]?\d+)?$/i;
const GROUPED = /^[+\u2212-]?\d{1,3}(?:[.,'’\s]\d{2,3}){1,20}(?:[.,]\d*)?$/;
/** `1,234` and `1.234` are each a fraction in some countries, and a whole number in others. */
const EITHER = /^[+\u2212-]?[1-9]\d{0,2}[.,]\d{3}$/;
/** How a spreadsheet saves a long integer, having dropped its last digits. */
const SHORTENED = /^-?\d(?:[.,](\d+))?E\+(\d\d)$/;

interface Sighting {
  readonly text: string;
  readonly line: number;
}

/** Reads the numbers of one file. It takes decimal commas where it may, and refuses what has two readings. */
export class NumberReader {
  readonly #takesCommas: boolean;
  /** For each decimal mark, a number that had it: the first with two readings if there was any. */
  readonly #seen = new Map<string, Sighting>();

  constructor(delimiter: string) {
    this.#takesCommas = delimiter !== ',';
  }

  /** The fractions that need no check, as the file has had their like. */
  get settled(): Pick<RowFormat, 'mark' | 'takesGrouped'> {
    if (!this.#takesCommas) return { mark: '.', takesGrouped: true };
    const [[mark, sighting] = []] = this.#seen;
    return { mark: mark as RowFormat['mark'], takesGrouped: sighting !== undefined && EITHER.test(sighting.text) };
  }

  /** What is no number at all is returned as it is, for the encoder to refuse. Throws a Fault. */
  read(text: string, shape: NumberShape, line: number): unknown {
    const value = typedValue(text, shape);
    if (value !== undefined && typeof value !== 'string') return value;
    if (value === text && (shape.time || shape.names?.has(text))) return value;
    const isFloat = isFractional(shape);
    if (isFloat && value !== undefined && !this.#takesCommas) return value;
    if (!isFloat) refuseShortened(text);
    const mark = MARKED.exec(text)?.[1];
    if (mark === undefined) {
      if (GROUPED.test(text)) throw ambiguous(text, 'which has thousands separators; save the numbers without them');
      return value ?? text;
    }
    if (mark === ',' && !this.#takesCommas) {
      throw ambiguous(text, 'whose comma could mark decimals or thousands; use a point, or ";" between cells');
    }
    if (this.#takesCommas && !isFloat && EITHER.test(text)) {
      throw ambiguous(text, `whose "${mark}" could mark decimals or thousands; write the integer without it`);
    }
    if (this.#takesCommas) this.#note(mark, { text, line });
    return typedValue(text.replace(',', '.'), shape) ?? text;
  }

  #note(mark: string, sighting: Sighting): void {
    const unclear = EITHER.test(sighting.text);
    const other = this.#seen.get(mark === ',' ? '.' : ',');
    if (other && (unclear || EITHER.test(other.text))) {
      const clash = `but line ${other.line} has ${shown(other.text)}, so one of the marks may separate thousands`;
      throw ambiguous(sighting.text, `${clash}; use one decimal mark, and no thousands separators`);
    }
    const own = this.#seen.get(mark);
    if (!own || (unclear && !EITHER.test(own.text))) this.#seen.set(mark, sighting);
  }
}

function refuseShortened(text: string): void {
  const [, fraction = '', exponent] = SHORTENED.exec(text) ?? [];
  if (Number(exponent) < 11 || !(fraction.length < Number(exponent))) return;
  throw ambiguous(text, 'an integer that a spreadsheet has shortened; format its column as text, and enter it again');
}

function ambiguous(text: string, why: string): Fault {
  return new Fault('BAD_VALUE', `is ${shown(text)}, ${why}`);
}
