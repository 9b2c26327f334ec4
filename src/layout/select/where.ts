import { Fault } from '../../bytes/fault.js';
import { isPauseDue, spend } from '../../bytes/meters.js';
import { BytelaneError } from '../../errors.js';
import { structNode } from '../build.js';
import { evaluatorOf, unworkable, workOf } from '../expr/evaluate.js';
import { operation } from '../expr/operations.js';
import { readFormula } from '../expr/parse.js';
import { memberHeads, type Names } from '../expr/paths.js';
import { type Expression, isTrue, termsOf, type Variable } from '../expr/tree.js';
import { Held } from '../held.js';
import { elementsOf, jobReader, readEach } from '../read.js';
import { isRow, type Shape } from '../shape.js';
import { fail, TokenCursor, tokenize } from '../syntax/source.js';
import type { Node } from '../tree.js';
import { type Batch, Packed, packedFrom, type Steps } from '../values.js';
import { parseTests, testExpression } from './tests.js';

const ITEM: Variable = { slot: 0 };
const MAX_CONDITIONS = 64;
const MAX_WORK = 2 ** 20;

function parseConditions(item: Shape, where: string): Expression[] {
  const heads = memberHeads(item);
  const cursor = new TokenCursor(tokenize(where));
  let work = 0;
  const names: Names = {
    find: (name) => heads.get(name),
    all: () => [...heads.keys()],
    bind: (_, reference) => ({ ...reference, variable: ITEM }),
    spend(more) {
      work += more;
      if (work > MAX_WORK) fail(cursor.peek(), 'its paths lead through too many branches; choose one with branch');
    },
  };
  const conditions: Expression[] = [];
  do {
    const start = cursor.peek();
    const { expression, needsEnd, text } = readFormula(cursor, names, { inBrackets: true });
    if (needsEnd) fail(start, 'remaining() belongs in a layout; add a computed field for it');
    if (expression.type.kind === 'text') fail(start, `${text} is text, not a test; compare it, as in name == "a"`);
    if (conditions.push(expression) > MAX_CONDITIONS)
      fail(start, `this is one test too many; use at most ${MAX_CONDITIONS}`);
  } while (cursor.accept(',') && !cursor.done);
  if (!cursor.done) cursor.refuse('an operator such as ==, or a comma and another test, as in temp>20,flags&0x0c==4');
  return conditions;
}

function conditionsOf(item: Shape, where: string): Expression[] {
  const tests = parseTests(where);
  let refusal: unknown;
  try {
    if (tests) return tests.map((test) => testExpression(item, test, ITEM));
  } catch (error) {
    refusal = error;
  }
  try {
    return parseConditions(item, where);
  } catch (error) {
    if (!(error instanceof BytelaneError)) throw error;
    const detail = error.detail
      .replace('an earlier field of this or an enclosing struct', 'a field of the item')
      .replace('; declare it before this one', '');
    throw refusal ?? new BytelaneError('BAD_OPTION', `where, at column ${error.column}: ${detail}`);
  }
}

/** All the tests of a `where` as one expression, whose references hold the item. Throws BAD_OPTION. */
export function parseWhere(item: Shape, where: string): Expression {
  return conditionsOf(item, where).reduce((all, next) => operation('&&', all, next));
}

/** Of a plain record, only the fields that are tested. */
function testedPart(item: Shape, condition: Expression): Node {
  if (!isRow(item) || !item.node.isPlain) return item.node;
  const tested = new Set(termsOf(condition).map((term) => term.op === 'reference' && term.steps[0]));
  const members = item.members.filter(({ name }) => tested.has(name));
  const fields = members.map(({ name, shape, offset }) => ({ name, node: shape.node, offset: offset as number }));
  return structNode(fields, { size: item.node.minSize });
}

/** The indexes of the items that pass, up to the first for which the tests cannot be worked out. */
export interface Kept {
  readonly indexes: number[];
  readonly fault?: { readonly index: number; readonly thrown: Fault };
}

/** With `goesOn`, such an item only fails to pass. */
export function compileWhere(item: Shape, where: string, goesOn = false): (batch: Batch) => Steps<Kept> {
  const condition = parseWhere(item, where);
  const evaluate = evaluatorOf(condition);
  const read = jobReader(testedPart(item, condition));
  const around = { scope: [] as Held[], remaining: (): null => null };
  const work = workOf(termsOf(condition).length);
  return function* keep(batch) {
    const indexes: number[] = [];
    let index = 0;
    for (const value of batch instanceof Packed ? readEach(batch, read) : batch.items) {
      if (isPauseDue()) yield;
      spend(work);
      around.scope[ITEM.slot] = new Held({ shape: item, value }, Number.POSITIVE_INFINITY, elementsOf);
      try {
        if (isTrue(evaluate(around))) indexes.push(index);
      } catch (error) {
        if (!(error instanceof Fault)) throw error;
        if (!goesOn) return { indexes, fault: { index, thrown: unworkable(error, `where=${where}`) as Fault } };
      }
      index++;
    }
    return { indexes };
  };
}

/** The items at those indexes. */
export function selected(batch: Batch, indexes: readonly number[]): Batch {
  if (!(batch instanceof Packed)) return { items: indexes.map((index) => batch.items[index]) };
  if (indexes.length === batch.length) return batch;
  return packedFrom(
    batch.element,
    batch.bytes,
    indexes.map((index) => index * batch.element.minSize),
  );
}
