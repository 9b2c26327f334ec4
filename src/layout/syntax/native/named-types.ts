import { NEEDS_CONTEXT } from '../../expr/parse.js';
import { namedNode } from '../../kinds/named.js';
import { childrenOf, type NamedNode, type Node } from '../../tree.js';
import { fail, type Token, type TokenCursor } from '../source.js';
import type { Declared } from './declarations.js';
import type { Place } from './names.js';
import type { Scope, Tally, View } from './scope.js';

const MAX_OPEN = 64;

interface Expansion {
  /** Its name, with all about its place that changes its node. */
  readonly key: string;
  readonly definition: NamedNode['definition'];
  /** The scopes in which it is used within itself. */
  readonly views: View[];
  isRecursive: boolean;
}

/** Whether that use of a type within itself can be reached before any byte has been read. */
function reachesAtOnce(node: Node, definition: NamedNode['definition']): boolean {
  if (node.kind === 'named' && !node.inner) return node.definition === definition;
  if ('count' in node && node.count.kind === 'prefix') return false;
  if (node.kind !== 'struct') return childrenOf(node).some((child) => reachesAtOnce(child, definition));
  let isAtStart = true;
  return node.fields.some(({ node: inner, offset, condition }) => {
    if (offset !== undefined) isAtStart = offset === 0;
    if (isAtStart && reachesAtOnce(inner, definition)) return true;
    isAtStart &&= condition !== undefined || inner.minSize === 0;
    return false;
  });
}

/** A named type is parsed anew at each use, since its order, its bits and the fields that it sees depend on the place. */
export class NamedTypes {
  readonly declared: ReadonlyMap<string, Declared>;
  readonly #cursor: TokenCursor;
  readonly #scope: Scope;
  readonly #tally: Tally;
  readonly #open: Expansion[] = [];
  readonly #used = new Set<string>();

  constructor(cursor: TokenCursor, declared: ReadonlyMap<string, Declared>, scope: Scope, tally: Tally) {
    this.declared = declared;
    this.#cursor = cursor;
    this.#scope = scope;
    this.#tally = tally;
  }

  /** The node of a declared type. `parse` reads a type at the cursor. */
  expand(token: Token, { order, stream, shift }: Place, parse: () => Node): Node {
    const name = token.text;
    const key = `${name} ${order} ${stream} ${shift}`;
    const outer = this.#open.findIndex((each) => each.key === key);
    if (outer >= 0) {
      for (const each of this.#open.slice(outer)) each.isRecursive = true;
      this.#open[outer].views.push(this.#scope.view());
      return namedNode(name, this.#open[outer].definition);
    }
    if (this.#open.length === MAX_OPEN) fail(token, `named types nest at most ${MAX_OPEN} deep; flatten them`);
    const expansion: Expansion = { key, definition: {}, views: [], isRecursive: false };
    const boundary = this.#scope.boundary();
    this.#open.push(expansion);
    this.#scope.boundaries.push(boundary);
    try {
      const node = this.#parseBody(this.declared.get(name) as Declared, parse);
      if (!expansion.isRecursive) return node;
      expansion.definition.node = node;
      if (reachesAtOnce(node, expansion.definition)) {
        fail(
          token,
          `${name} could hold itself without reading a byte, and so never end; put a count or a tag before it`,
        );
      }
      for (const view of expansion.views) this.#scope.rebind(boundary, view);
      return namedNode(name, expansion.definition, node);
    } finally {
      this.#open.pop();
      this.#scope.boundaries.pop();
    }
  }

  /** Finds the mistakes in types that the item does not use, but for those that another place would cure. */
  checkUnused(parse: (name: Token) => void): void {
    for (const [text, { name }] of this.declared) {
      try {
        if (!this.#used.has(text)) parse(name);
      } catch (mistake) {
        if (!(NEEDS_CONTEXT in (mistake as object))) throw mistake;
      }
    }
  }

  #parseBody({ name, start, end }: Declared, parse: () => Node): Node {
    const cursor = this.#cursor;
    const { position, stop } = cursor;
    this.#used.add(name.text);
    this.#tally.spend(end - start);
    cursor.position = start;
    cursor.stop = end;
    try {
      const node = parse();
      if (cursor.position < end) cursor.refuse(`the end of the line after the type ${name.text}`);
      return node;
    } finally {
      cursor.position = position;
      cursor.stop = stop;
    }
  }
}
