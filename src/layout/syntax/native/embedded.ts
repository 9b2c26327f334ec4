import { BytelaneError } from '../../../errors.js';
import type { Node } from '../../tree.js';
import { unquote } from '../literals.js';
import { fail, type TokenCursor } from '../source.js';
import { readQuoted } from './constants.js';

// A layout as a type within another, with its own options and declarations:
//   layout("struct p { int x; };", abi="avr")

const EMBEDDED_OPTIONS = ['order', 'align', 'abi', 'type', 'define', 'pack'] as const;

export type EmbeddedOptions = Partial<Record<(typeof EMBEDDED_OPTIONS)[number], string | number>>;

export function embeddedText(text: string, options: EmbeddedOptions): string {
  const given = EMBEDDED_OPTIONS.filter((name) => options[name] !== undefined);
  return `layout(${[JSON.stringify(text), ...given.map((name) => `${name}=${JSON.stringify(options[name])}`)].join(', ')})`;
}

/** From the `(` on. */
export function readEmbedded(cursor: TokenCursor, parse: (text: string, options: EmbeddedOptions) => Node): Node {
  cursor.next();
  const quoted = cursor.peek();
  const text = readQuoted(cursor, '"u16"');
  const options: EmbeddedOptions = {};
  while (cursor.accept(',')) {
    const name =
      EMBEDDED_OPTIONS.find((each) => cursor.accept(each)) ?? cursor.refuse(`one of ${EMBEDDED_OPTIONS.join(', ')}`);
    cursor.expect('=', `and a value after ${name}`);
    options[name] = cursor.peek().kind === 'quoted' ? unquote(cursor.next()) : cursor.word('a value').text;
  }
  cursor.expect(')', 'to end layout(…)');
  try {
    return parse(text, options);
  } catch (error) {
    if (error instanceof BytelaneError && error.code !== 'TOO_LARGE')
      fail(quoted, `within this layout: ${error.detail}`);
    throw error;
  }
}

/** A C type is one node wherever it is used. Expressions note their fields in it, so each use needs its own. */
export function unshared(node: Node): Node {
  if (node.kind !== 'struct') return node;
  return { ...node, fields: node.fields.map((field) => ({ ...field, node: unshared(field.node) })) };
}
