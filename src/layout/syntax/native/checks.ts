import { parseChecksum } from '../../../bytes/checksums/index.js';
import { typeName } from '../../describe.js';
import type { Formula } from '../../expr/tree.js';
import { type CheckSettings, checkNode } from '../../kinds/check.js';
import { type Node, unwrapped } from '../../tree.js';
import { fail, type Token, type TokenCursor } from '../source.js';
import { readNumeric } from './counts.js';
import { valuesOf } from './integers.js';
import type { Scope } from './scope.js';

const SETTINGS = ['from', 'to', 'then'];

/** What follows the keyword `check`. `owner` is the field that it is on. */
export function readCheck(
  cursor: TokenCursor,
  scope: Scope,
  keyword: Token,
  owner: Pick<CheckSettings, 'field' | 'start'>,
): (node: Node) => Node {
  cursor.expect('(', 'and the kind of checksum, as in check(crc16-modbus)');
  const [start, first] = [cursor.position, cursor.peek()];
  while (!cursor.done && !cursor.sees(',') && !cursor.sees(')')) cursor.position += cursor.past(0);
  const checksum = parseChecksum(cursor.textFrom(start).replace(/^"(.*)"$/, '$1'), (detail) => fail(first, detail));
  const given = new Map<string, Formula>();
  while (cursor.accept(',')) {
    const name = cursor.peek();
    if (!SETTINGS.includes(name.text) || given.has(name.text)) cursor.refuse('from, to or then, each at most once');
    cursor.next();
    cursor.expect('=', `and a value after ${name.text}`);
    const formula = readNumeric(cursor, scope, 'setting of check', true);
    if (formula.needsEnd)
      fail(name, `encode cannot know remaining() in ${name.text}; use the field that holds the length`);
    given.set(name.text, formula);
  }
  cursor.expect(')', 'to end check(…)');
  const [from, to, extra] = SETTINGS.map((name) => given.get(name));
  return (node) => {
    const range = valuesOf(node);
    const stored = unwrapped(node);
    if (!range || range.signed || node.size === null || node.run || stored.kind === 'mapped' || node.kind === 'check') {
      fail(keyword, `check applies to an unsigned integer of whole bytes, such as u16, not to ${typeName(node)}`);
    }
    if (range.max < (1n << BigInt(8 * checksum.size)) - 1n) {
      fail(
        keyword,
        `${checksum.name} has ${8 * checksum.size} bits, which ${typeName(node)} cannot hold; use u${8 * checksum.size}`,
      );
    }
    return checkNode(node, { ...owner, checksum, from, to, extra });
  };
}
