import type { IntegerRange } from '../../bytes/numbers.js';
import { fail, type Token } from './source.js';

const ESCAPES: Readonly<Record<string, string>> = {
  a: '\x07',
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  v: '\v',
  '"': '"',
  "'": "'",
  '?': '?',
  '/': '/',
  '\\': '\\',
};

/** The text between a token's quotes, with the escapes of C and JSON. */
export function unquote(token: Token): string {
  return token.text.slice(1, -1).replace(/\\(x[\da-fA-F]{2}|u[\da-fA-F]{4}|[0-7]{1,3}|.)/g, (whole, code: string) => {
    if (/^[0-7]/.test(code)) return String.fromCharCode(Number.parseInt(code, 8));
    if (code.length > 1) return String.fromCharCode(Number.parseInt(code.slice(1), 16));
    return ESCAPES[code] ?? fail(token, `${whole} is no escape; write \\\\ for a backslash, or \\x1a for a byte`);
  });
}

export function holds({ min, max }: IntegerRange, value: bigint): boolean {
  return value >= min && value <= max;
}
