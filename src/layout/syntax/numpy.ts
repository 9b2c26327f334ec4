import { fixedType } from '../../bytes/scalars.js';
import { quote } from '../../errors.js';
import type { Lane } from '../../kernels/types.js';
import { arrayNode, bytesNode, scalarNode } from '../build.js';
import type { Node } from '../tree.js';
import { limited } from './limits.js';
import { fail, spotAfter } from './source.js';

const KINDS: Readonly<Record<string, { kind: Lane['kind']; sizes: readonly number[] }>> = {
  b: { kind: 'bool', sizes: [1] },
  i: { kind: 'int', sizes: [1, 2, 4, 8] },
  u: { kind: 'uint', sizes: [1, 2, 4, 8] },
  f: { kind: 'float', sizes: [2, 4, 8] },
  c: { kind: 'float', sizes: [8, 16] },
};

/** No Python format ends in a digit, so the two are never mistaken for each other. */
export function looksLikeNumpy(text: string): boolean {
  return /^(?:\||[<>=][a-z]\d+(?:\[\w+\])?$)/i.test(text.trim());
}

/** A type string as in a `.npy` header, such as `<f4`. */
export function parseNumpy(text: string): Node {
  const spot = spotAfter(text.slice(0, text.search(/\S/)));
  const [, mark, letter = '', digits] = /^(.)([a-z])(\d+)$/i.exec(text.trim()) ?? [];
  const size = Number(digits);
  if (letter === 'S' || letter === 'V') return limited(bytesNode({ kind: 'fixed', value: size }), spot);
  if (!KINDS[letter]?.sizes.includes(size)) {
    const known = 'b1, i1 to i8, u1 to u8, f2, f4, f8, c8, c16, S and V';
    fail(spot, `${quote(text.trim())} is no NumPy type that can be read; those are ${known}, with sizes in bytes`);
  }
  if (mark === '|' && size > 1) fail(spot, `${letter}${size} needs a byte order; start it with < or >`);
  const isComplex = letter === 'c';
  const part = scalarNode(fixedType(KINDS[letter].kind, isComplex ? size / 2 : size, mark === '>' ? 'be' : 'le'));
  return isComplex ? arrayNode(part, { kind: 'fixed', value: 2 }) : part;
}
