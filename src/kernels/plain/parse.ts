import { decimalToLane, isFloat } from '../floats.js';
import { isWideInteger, laneBounds, laneWriter, viewOf } from '../lanes.js';
import { type FixedText, isLineBased, literalsOf } from '../template.js';
import type { Lane, Parsed, Template } from '../types.js';

const [TAB, LINE_FEED, RETURN, SPACE] = [0x09, 0x0a, 0x0d, 0x20];
/** What fits in 64 bits, where the SIMD twin keeps a float's digits. */
const MOST_DIGITS = 19;
const IN_VALUE = /["\w.+-]/;
const INTEGER = /^(?:0|-?[1-9]\d{0,19})$/;
const DECIMAL = /^-?(0|[1-9]\d*)(?:\.(\d+))?(?:[eE][-+]?\d{1,4})?$/;
const NOT_FINITE = /^(?:NaN|-?Infinity)$/;

function unquoted(token: string): string | undefined {
  return /^"(.*)"$/.exec(token)?.[1];
}

function floatOf(token: string, lane: Lane, quoted: boolean): number | undefined {
  const word = quoted ? unquoted(token) : token;
  if (word && NOT_FINITE.test(word)) return Number(word);
  const [, whole, fraction = ''] = DECIMAL.exec(token) ?? [];
  if (!whole || /[1-9]/.test((whole + fraction).replace(/^0+/, '').slice(MOST_DIGITS))) return undefined;
  const value = decimalToLane(token, lane);
  return Number.isFinite(value) ? value : undefined;
}

function integerOf(token: string, lane: Lane, quoted: boolean): bigint | undefined {
  const digits = (quoted && isWideInteger(lane) && unquoted(token)) || token;
  if (!INTEGER.test(digits)) return undefined;
  const [min, max] = laneBounds(lane);
  const value = BigInt(digits);
  return value >= min && value <= max ? value : undefined;
}

export function tokenValue(token: string, lane: Lane, quoted: boolean): number | bigint | undefined {
  if (lane.kind !== 'bool') return (isFloat(lane) ? floatOf : integerOf)(token, lane, quoted);
  return token === 'true' || token === 'false' ? Number(token === 'true') : undefined;
}

class Scanner {
  at = 0;
  readonly #text: Uint8Array;
  readonly #lineBased: boolean;

  constructor(text: Uint8Array, lineBased: boolean) {
    this.#text = text;
    this.#lineBased = lineBased;
  }

  #atSpace(): boolean {
    const byte = this.#text[this.at];
    if (byte === SPACE || byte === TAB) return true;
    if (this.#lineBased) return byte === RETURN && this.#text[this.at + 1] === LINE_FEED;
    return byte === RETURN || byte === LINE_FEED;
  }

  literal({ bytes, starts }: FixedText): boolean {
    for (let index = 0; index < bytes.length; index++, this.at++) {
      for (; this.#text[this.at] !== bytes[index]; this.at++) if (!starts[index] || !this.#atSpace()) return false;
    }
    return true;
  }

  token(): string {
    while (this.#atSpace()) this.at++;
    let token = '';
    for (; this.at < this.#text.length; this.at++) {
      const character = String.fromCharCode(this.#text[this.at]);
      if (!IN_VALUE.test(character)) break;
      token += character;
    }
    return token;
  }
}

export function parse(template: Template, text: Uint8Array, target: Uint8Array): Parsed {
  const { slots, stride, quoted } = template;
  const literals = literalsOf(template);
  const scanner = new Scanner(text, isLineBased(template));
  const record = new Uint8Array(stride);
  const view = viewOf(record);

  const readRecord = (): boolean =>
    slots.every(({ lane, offset }, index) => {
      const value = scanner.literal(literals[index]) ? tokenValue(scanner.token(), lane, quoted) : undefined;
      if (value !== undefined) laneWriter(lane)(view, offset, value);
      return value !== undefined;
    }) && scanner.literal(literals[slots.length]);

  let records = 0;
  let consumed = 0;
  while ((records + 1) * stride <= target.length && readRecord()) {
    target.set(record, stride * records++);
    consumed = scanner.at;
  }
  return { records, consumed };
}
