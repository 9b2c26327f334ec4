import { fixedType } from '../../bytes/scalars.js';
import { quote } from '../../errors.js';
import type { Lane } from '../../kernels/types.js';
import { alignUp, bytesNode, scalarNode, structNode } from '../build.js';
import type { Field, Node } from '../tree.js';
import { checkFieldCount, checkSize, limited } from './limits.js';
import { fail, type Spot, spotAfter } from './source.js';

interface Code {
  readonly kind: Lane['kind'];
  /** With `<`, `>`, `!` or `=`, where not every code exists. */
  readonly standard?: number;
  /** With `@`, on x86-64. */
  readonly native: number;
}

const CODES: Readonly<Record<string, Code>> = {
  '?': { kind: 'bool', standard: 1, native: 1 },
  b: { kind: 'int', standard: 1, native: 1 },
  B: { kind: 'uint', standard: 1, native: 1 },
  h: { kind: 'int', standard: 2, native: 2 },
  H: { kind: 'uint', standard: 2, native: 2 },
  i: { kind: 'int', standard: 4, native: 4 },
  I: { kind: 'uint', standard: 4, native: 4 },
  l: { kind: 'int', standard: 4, native: 8 },
  L: { kind: 'uint', standard: 4, native: 8 },
  q: { kind: 'int', standard: 8, native: 8 },
  Q: { kind: 'uint', standard: 8, native: 8 },
  n: { kind: 'int', native: 8 },
  N: { kind: 'uint', native: 8 },
  P: { kind: 'uint', native: 8 },
  e: { kind: 'float', standard: 2, native: 2 },
  f: { kind: 'float', standard: 4, native: 4 },
  d: { kind: 'float', standard: 8, native: 8 },
};

export function looksLikePython(text: string): boolean {
  return /^\s*(?:[<>!=]|python\s*\()/i.test(text);
}

/** Where the format lies in `text`, which may wrap it as `python(…)` or `python("…")`. */
function formatRange(text: string): [start: number, end: number] {
  const end = text.trimEnd().length;
  const [opening, mark] = /^\s*python\s*\(\s*(["']?)/i.exec(text) ?? [];
  if (opening === undefined) return [text.length - text.trimStart().length, end];
  const inner = text.slice(0, end - 1).trimEnd();
  if (text[end - 1] !== ')' || !inner.endsWith(mark)) {
    fail(spotAfter(text.slice(0, end)), `python( is never closed; end it with ${mark})`);
  }
  return [opening.length, inner.length - mark.length];
}

function valueNode(letter: string, mode: string, spot: Spot): Node {
  if (letter === 'c') return bytesNode({ kind: 'fixed', value: 1 });
  if (letter === 'p') fail(spot, 'Pascal strings (p) are not supported; use s, which keeps the length byte');
  if (!/\S/.test(letter)) fail(spot, 'a repeat count needs a format character straight after it, as in 3f');
  if (!Object.hasOwn(CODES, letter)) {
    fail(spot, `${quote(letter)} is no Python format character here; use one of x c s ${Object.keys(CODES).join(' ')}`);
  }
  const { kind, standard, native } = CODES[letter];
  const size = mode === '@' ? native : standard;
  if (!size) fail(spot, `${letter} exists only in native formats; use q or Q, or write python(@${letter})`);
  return scalarNode(fixedType(kind, size, mode === '>' || mode === '!' ? 'be' : 'le'));
}

/** A format of Python's `struct` module. */
export function parsePython(text: string): Node {
  const [start, end] = formatRange(text);
  const [prefix = ''] = /^[<>!=@]/.exec(text.slice(start, end)) ?? [];
  const mode = prefix || '@';
  const fields: Field[] = [];
  let size = 0;
  let spot = spotAfter(text.slice(0, start + prefix.length));
  for (const [piece, digits, letter = ''] of text.slice(start + prefix.length, end).matchAll(/\s+|(\d+)(.)?|./gsu)) {
    const code = digits === undefined ? piece : letter;
    const count = Number(digits ?? 1);
    checkSize(count, spot);
    if (code === 'x') size += count;
    else if (piece.trim() !== '') {
      const node = code === 's' ? bytesNode({ kind: 'fixed', value: count }) : valueNode(code, mode, spot);
      const repeats = code === 's' ? 1 : count;
      checkFieldCount(fields.length + repeats, spot);
      // Even a count of 0 aligns, which is how a native format asks for tail padding.
      if (mode === '@' && node.kind === 'scalar') size = alignUp(size, node.minSize);
      for (let left = repeats; left > 0; left--, size += node.minSize) {
        fields.push({ name: String(fields.length), node, offset: size });
      }
    }
    spot = spotAfter(piece, spot);
  }
  return limited(structNode(fields, { size, tuple: true }), spot);
}
