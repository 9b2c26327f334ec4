import { isLeaf, type LeafShape } from '../shape.js';
import { unquote } from '../syntax/literals.js';
import { readConstant } from '../syntax/native/constants.js';
import { fail, shown, type Token, type TokenCursor } from '../syntax/source.js';
import { PADDING } from '../tree.js';
import { literal } from './operations.js';
import { type Expression, integerKey, type Key, type Label, type Literal } from './tree.js';

/** More than the widest type has. */
const LONGEST_NUMBER = 4200;

/** The number that a token is, if it is one. */
export function numberOf(token: Token): Literal | undefined {
  const { text } = token;
  const isInteger = /^(?:\d+|0x[\da-f]+|0b[01]+)$/i.test(text);
  if (!isInteger && token.kind !== 'decimal' && !/^\d+e\d+$/i.test(text)) return undefined;
  if (text.length > LONGEST_NUMBER || (!isInteger && !Number.isFinite(Number(text))))
    fail(token, `${shown(token)} is too large a number; check it`);
  return isInteger ? literal(integerKey(BigInt(text))) : literal(Number(text), 'float');
}

/** Reads the labels of a switch or a table, and sees that no two take the same value. */
export interface LabelReader {
  /** Those of one branch, with the `:` after them. `_` gives none. */
  read(): Label[];
  finish(keyword: Token): void;
}

/** For a selector that is not just one field. */
function readKey(cursor: TokenCursor, selector: Expression, leaves: readonly LeafShape[]): Key {
  const { kind } = selector.type;
  const token = cursor.peek();
  const name = token.kind === 'quoted' ? unquote(token) : token.text;
  const named = leaves.find((shape) => shape.kind === 'number' && shape.names?.has(name));
  if (named) return cursor.next() && (named.keyOf(name) as Key);
  if (token.kind === 'quoted' && (kind === 'text' || kind === 'mixed')) return cursor.next() && name;
  if (kind === 'text') return cursor.refuse('quoted text, as the switch selects by text');
  if (/^(?:true|false)$/.test(token.text)) return Number(cursor.next().text === 'true');
  const isNegative = (cursor.accept('-') ?? cursor.accept('+'))?.text === '-';
  const value = (numberOf(cursor.peek()) ?? cursor.refuse('a label, such as 7, 1 | 2, 5..9 or _')).value as number;
  cursor.next();
  return isNegative && value !== 0 ? -value : value;
}

export function labelReader(cursor: TokenCursor, selector: Expression): LabelReader {
  const targets = selector.op === 'reference' && selector.use === 'key' ? selector.targets : [];
  const leaves = targets.filter(isLeaf);
  const [only] = targets.length === 1 ? leaves : [];
  const key = (): Key => {
    const token = cursor.peek();
    if (!only || only.node.kind === 'computed') return readKey(cursor, selector, leaves);
    return only.keyOf(readConstant(cursor, only)) ?? fail(token, `${shown(token)} is the null value, which _ takes`);
  };
  const seen: (Label & { token: Token })[] = [];
  const taken = new Set<Key | null>();
  const refuseTwice = (token: Token): never =>
    fail(token, `the switch already has a branch for ${shown(token)}; remove one`);
  const claim = (value: Key | null, token: Token): void =>
    void (taken.has(value) ? refuseTwice(token) : taken.add(value));
  const readLabel = (): Label => {
    const token = cursor.peek();
    const low = key();
    const high = cursor.accept('..') ? key() : low;
    if (low !== high && (typeof low === 'string' || typeof high === 'string' || low > high)) {
      fail(token, 'a range goes from a lower number to a higher one, as in 5..9');
    }
    claim(low, token);
    if (typeof low !== 'string') seen.push({ low, high, token });
    return { low, high };
  };
  return {
    read() {
      const labels: Label[] = [];
      if (cursor.sees(PADDING)) claim(null, cursor.next());
      else {
        do labels.push(readLabel());
        while (cursor.accept('|'));
      }
      cursor.expect(':', 'and a type after the value of a branch');
      return labels;
    },
    finish(keyword) {
      if (taken.size === 0) fail(keyword, 'a switch needs a branch, as in switch(kind){ 1: u8, _: bytes[] }');
      seen.sort((left, right) => (left.low < right.low ? -1 : 1));
      for (const [index, { low, token }] of seen.entries())
        if (index > 0 && low <= seen[index - 1].high) refuseTwice(token);
    },
  };
}
