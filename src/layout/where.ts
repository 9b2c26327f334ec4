import { extendPath, Fault, type Step } from '../bytes/fault.js';
import { toHex } from '../bytes/hex.js';
import { parseInteger, toFloat } from '../bytes/numbers.js';
import { fixedType } from '../bytes/scalars.js';
import { BytelaneError, didYouMean, quote } from '../errors.js';
import { isFloat } from '../kernels/floats.js';
import { comparerOf, isBool, isNumeric, rangeOfNode } from './leaf-values.js';
import { projection } from './parts.js';
import { elementsOf, jobReader, readEach } from './read/index.js';
import { type Key, keyOf } from './references.js';
import { type Field, type Node, namedFields } from './tree.js';
import { type Batch, Chosen, Packed, packedFrom } from './values.js';

type Operator = keyof typeof OPERATORS;
type Predicate = (value: unknown) => boolean;

interface Test {
  readonly text: string;
  readonly steps: readonly Step[];
  readonly mask: bigint | undefined;
  readonly operator: Operator;
  readonly literal: string;
}

// `<=` and `>=` compare a number with a bigint exactly, and are false for NaN.
const OPERATORS = {
  '==': (left: Key, right: Key): boolean => left <= right && left >= right,
  '!=': (left: Key, right: Key): boolean => !(left <= right && left >= right),
  '<=': (left: Key, right: Key): boolean => left <= right,
  '>=': (left: Key, right: Key): boolean => left >= right,
  '<': (left: Key, right: Key): boolean => left < right,
  '>': (left: Key, right: Key): boolean => left > right,
};
const MAX_TESTS = 64;
const TEST =
  /\s*((?:[\p{L}\p{M}\p{N}_]+|\[\d+\])(?:\.[\p{L}\p{M}\p{N}_]+|\[\d+\])*)\s*(?:&\s*(\w+)\s*)?([=!<>]=|[<>])\s*("(?:[^"\\]|\\.)*"|'[^']*'|[^\s,"'=<>&]+)\s*(?:,|$)/uy;
const [F32, F64] = [fixedType('float', 4, 'le'), fixedType('float', 8, 'le')];

function refuse(text: string, reason: string): never {
  throw new BytelaneError('BAD_OPTION', `where: ${quote(text.trim())} ${reason}`);
}

function unquoted(literal: string): string {
  if (!literal.startsWith('"')) return literal.startsWith("'") ? literal.slice(1, -1) : literal;
  try {
    return JSON.parse(literal);
  } catch {
    return refuse(literal, 'has a bad escape; write text as JSON does');
  }
}

function parseTests(where: string): Test[] {
  const tests: Test[] = [];
  for (let at = 0; at === 0 || at < where.length; at = TEST.lastIndex) {
    TEST.lastIndex = at;
    const [text, path, mask, operator, literal] =
      TEST.exec(where) ?? refuse(where.slice(at), 'is not a test; write tests such as temp>20,flags&0x0c==4,name=="a"');
    if (tests.length === MAX_TESTS) refuse(text, `is one test too many; use at most ${MAX_TESTS}`);
    tests.push({
      text: text.replace(/,$/, ''),
      steps: (path.match(/\[?[^.[\]]+/g) ?? []).map((step) => (step.startsWith('[') ? Number(step.slice(1)) : step)),
      mask:
        mask === undefined ? undefined : (parseInteger(mask) ?? refuse(text, 'has a mask that is not a whole number')),
      operator: operator as Operator,
      literal: unquoted(literal),
    });
  }
  return tests;
}

function comparable(key: Key | Uint8Array): Key {
  return key instanceof Uint8Array ? toHex(key) : key;
}

/** A float is compared as it is printed: `0.1` means the f32 nearest to it. */
function literalFor(node: Node, { literal }: Test): Key {
  if (!isNumeric(node)) return comparable(comparerOf(node)(literal));
  if (node.kind === 'scalar' && isFloat(node.type)) return toFloat(literal, node.type.size === 8 ? F64 : F32, 'clamp');
  if (isBool(node) && /^(?:true|false)$/.test(literal)) return Number(literal === 'true');
  if (node.kind === 'enum' && !/^[-+.\d]/.test(literal)) return comparerOf(node)(literal) as Key;
  return keyOf(node, parseInteger(literal) ?? toFloat(literal, F64, 'clamp'));
}

function leafPredicate(node: Node, test: Test): Predicate {
  const { text, mask } = test;
  if (mask !== undefined && !(isNumeric(node) && rangeOfNode(node)))
    refuse(text, 'has a mask, but its field is no integer');
  const holds = OPERATORS[test.operator];
  try {
    const literal = literalFor(node, test);
    if (mask !== undefined) return (value) => holds(BigInt(keyOf(node, value)) & mask, literal);
    return (value) => holds(comparable(keyOf(node, value)), literal);
  } catch (thrown) {
    if (!(thrown instanceof Fault)) throw thrown;
    return refuse(text, `does not suit its field: the value ${thrown.message}`);
  }
}

function elementAt(list: unknown, index: number): unknown {
  if (list instanceof Packed) return index < list.length ? [...elementsOf(list.slice(index, index + 1))][0] : undefined;
  let at = 0;
  for (const element of elementsOf(list)) if (at++ === index) return element;
  return undefined;
}

/** A test of a value that an item lacks, as in another branch, does not hold. */
function branchPredicate(branches: readonly Node[], test: Test, depth: number): Predicate {
  const predicates = new Map<Node, Predicate>();
  let refusal: unknown;
  for (const branch of branches) {
    try {
      predicates.set(branch, predicateAt(branch, test, depth));
    } catch (thrown) {
      refusal ??= thrown;
    }
  }
  if (predicates.size === 0) throw refusal;
  return (value) => value instanceof Chosen && (predicates.get(value.node)?.(value.value) ?? false);
}

function predicateAt(node: Node, test: Test, depth: number): Predicate {
  const step = test.steps.at(depth);
  const path = test.steps.slice(0, depth).reduce<string>(extendPath, '') || 'the item';
  if (node.kind === 'switch')
    return branchPredicate(
      node.branches.map((branch) => branch.node),
      test,
      depth,
    );
  if (step === undefined) {
    if (node.kind === 'struct' || node.kind === 'array' || node.kind === 'any')
      refuse(test.text, `needs one value, but ${path} has parts; name one`);
    return leafPredicate(node, test);
  }
  if (node.kind === 'array' && typeof step === 'number') {
    if (node.count.kind === 'fixed' && step >= node.count.value)
      refuse(test.text, `is past the ${node.count.value} elements of ${path}`);
    const inner = predicateAt(node.element, test, depth + 1);
    return (list) => {
      const element = elementAt(list, step);
      return element !== undefined && inner(element);
    };
  }
  const fields = node.kind === 'struct' ? namedFields(node) : [];
  const field = fields.find(({ name }) => name === String(step));
  if (field) {
    const inner = predicateAt(field.node, test, depth + 1);
    return (row) => inner((row as Record<string, unknown>)[field.name]);
  }
  const names = fields.map(({ name }) => name);
  const advice = didYouMean(String(step), names) || (depth === 0 && names.length === 0 ? '; call the item value' : '');
  return refuse(test.text, `names ${step}, which ${path} lacks${advice}`);
}

/** Gives the indexes of a batch's items for which every test holds. */
export function compileWhere(item: Node, where: string): (batch: Batch) => number[] {
  const isRecord = item.kind === 'struct' && !item.tuple;
  const tests = parseTests(where).map((test) =>
    !isRecord && test.steps[0] === 'value' ? { ...test, steps: test.steps.slice(1) } : test,
  );
  const predicates = tests.map((test) => predicateAt(item, test, 0));
  const isTested = (field: Field): boolean => tests.some(({ steps }) => steps[0] === field.name);
  const read = jobReader(isRecord && item.size !== null ? projection(item, item.fields.filter(isTested)) : item);
  return (batch) => {
    const kept: number[] = [];
    let index = 0;
    for (const value of batch instanceof Packed ? readEach(batch, read) : batch.items) {
      if (predicates.every((holds) => holds(value))) kept.push(index);
      index++;
    }
    return kept;
  };
}

/** The items at those indexes. */
export function selected(batch: Batch, indexes: readonly number[]): Batch {
  if (!(batch instanceof Packed)) return { items: indexes.map((index) => batch.items[index]) };
  return indexes.length === batch.length
    ? batch
    : packedFrom(
        batch.element,
        batch.bytes,
        indexes.map((index) => index * batch.element.minSize),
      );
}
