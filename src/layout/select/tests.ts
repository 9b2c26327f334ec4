import { extendPath, Fault, type PathPart } from '../../bytes/fault.js';
import { parseInteger, toFloat } from '../../bytes/numbers.js';
import { fixedType } from '../../bytes/scalars.js';
import { BytelaneError, didYouMean, quote } from '../../errors.js';
import { numberIn } from '../expr/arithmetic.js';
import { literal, operation } from '../expr/operations.js';
import { kindOfValue, type Reach, reachOf, stepInto } from '../expr/paths.js';
import { type Comparison, type Expression, integerKey, type Key, type Reference, type Variable } from '../expr/tree.js';
import { F64 } from '../mapping/mapper.js';
import { isBool, isLeaf, isRow, type LeafShape, type Shape } from '../shape.js';

// The short form of `where`: tests such as flags&0x0c==4 and name==bare-text, with commas between them. What a value
// is compared with is read as that value's type has it, so it needs no quotes.

interface Test {
  readonly text: string;
  readonly steps: readonly PathPart[];
  readonly mask: string | undefined;
  readonly operator: Comparison;
  readonly operand: string;
}

const MAX_TESTS = 64;
const F32 = fixedType('float', 4, 'le');

function refuse(text: string, reason: string): never {
  throw new BytelaneError('BAD_OPTION', `where: ${quote(text.trim())} ${reason}`);
}

function unquoted(operand: string): string {
  if (!operand.startsWith('"')) return operand.startsWith("'") ? operand.slice(1, -1) : operand;
  try {
    return JSON.parse(operand);
  } catch {
    return refuse(operand, 'has a bad escape; write text as JSON does');
  }
}

/** Undefined where the text is not of this form. */
export function parseTests(where: string): Test[] | undefined {
  // Made here, since its classes take a millisecond that a start without `where` need not pay.
  const pattern =
    /\s*((?:[\p{L}\p{M}\p{N}_]+|\[\d+\])(?:\.[\p{L}\p{M}\p{N}_]+|\[\d+\])*)\s*(?:&\s*(\w+)\s*)?([=!<>]=|[<>])\s*("(?:[^"\\]|\\.)*"|'[^']*'|[^\s,"'=<>&]+)\s*(?:,|$)/uy;
  const tests: Test[] = [];
  for (let at = 0; at === 0 || at < where.length; at = pattern.lastIndex) {
    pattern.lastIndex = at;
    const [text, path, mask, operator, operand] = pattern.exec(where) ?? [];
    if (!text) return undefined;
    if (tests.length === MAX_TESTS) refuse(text, `is one test too many; use at most ${MAX_TESTS}`);
    const steps = (path.match(/\[?[^.[\]]+/g) ?? []).map((step) =>
      step.startsWith('[') ? Number(step.slice(1)) : step,
    );
    tests.push({ text: text.replace(/,$/, ''), steps, mask, operator: operator as Comparison, operand });
  }
  return tests;
}

/** A float is compared as it is printed: `0.1` means the f32 nearest to it. */
function keyFor(shape: LeafShape, text: string): Key {
  if (shape.kind !== 'number') return shape.keyOf(text) as Key;
  if (isBool(shape) && /^(?:true|false)$/.test(text)) return Number(text === 'true');
  const isName = shape.names && (!/^[-+.\d]/.test(text) || (shape.names.has(text) && numberIn(text) === null));
  if (isName || (shape.time && numberIn(text) === null)) return shape.keyOf(text) ?? Number.NaN;
  if (!shape.range) return toFloat(text, shape.type.size === 8 ? F64 : F32, 'clamp');
  const integer = parseInteger(text);
  return integer === undefined ? toFloat(text, F64, 'clamp') : integerKey(integer);
}

function comparison(value: Reference, key: Key, { text, mask, operator, operand }: Test): Expression {
  if (mask !== undefined) {
    const bits = parseInteger(mask) ?? refuse(text, 'has a mask that is not a whole number');
    return operation(operator, operation('&', value, literal(integerKey(bits))), literal(key));
  }
  const asText = operation(operator, value, literal(key));
  const [target] = value.targets;
  const number = target.kind === 'text' && /^[<>]/.test(operator) ? numberIn(operand) : null;
  if (number === null) return asText;
  // Text that reads as a number is ordered as one.
  const read = operation('number', value);
  return operation('?', operation('==', read, read), operation(operator, read, literal(number)), asText);
}

function targetsOf(item: Shape, { text, steps }: Test): readonly Shape[] {
  let reach: Reach = reachOf({ shape: item, steps: [] });
  for (const [depth, step] of steps.entries()) {
    const { shapes } = reach;
    reach = stepInto(reach, typeof step === 'number' ? literal(step) : step);
    if (reach.shapes.length > 0) continue;
    const path = steps.slice(0, depth).reduce<string>(extendPath, '') || 'the item';
    const list = shapes.find((shape) => shape.kind === 'list');
    if (list && typeof step === 'number') refuse(text, `is past the ${list.length} elements of ${path}`);
    const names = shapes.flatMap((shape) => (shape.kind === 'record' ? shape.members.map(({ name }) => name) : []));
    const known = names.length > 0 ? `; it has ${[...new Set(names)].slice(0, 12).join(', ')}` : '';
    const advice = didYouMean(String(step), names) || known || (depth === 0 ? '; call the item value' : '');
    refuse(text, `names ${step}, which ${path} lacks${advice}`);
  }
  return reach.shapes;
}

/** `variable` holds the item. The test fails in a branch that lacks the value, or that its operand does not suit. */
export function testExpression(item: Shape, given: Test, variable: Variable): Expression {
  const test = !isRow(item) && given.steps[0] === 'value' ? { ...given, steps: given.steps.slice(1) } : given;
  const { text, mask, operand } = test;
  const path = test.steps.reduce<string>(extendPath, '') || 'the item';
  const all = targetsOf(item, test);
  const groups = new Map<string, { key: Key; targets: Shape[] }>();
  let objection: string | undefined;
  for (const shape of all) {
    try {
      if (!isLeaf(shape)) objection ??= `needs one value, but ${path} has parts; name one`;
      else if (mask !== undefined && !/integer|bool/.test(kindOfValue(shape)))
        objection ??= 'has a mask, but its field is no integer';
      else {
        const key = keyFor(shape, unquoted(operand));
        const name = `${shape.kind} ${kindOfValue(shape)} ${key}`;
        if (!groups.has(name)) groups.set(name, { key, targets: [] });
        groups.get(name)?.targets.push(shape);
      }
    } catch (thrown) {
      if (!(thrown instanceof Fault)) throw thrown;
      objection ??= `does not suit its field: the value ${thrown.message}`;
    }
  }
  if (groups.size === 0) refuse(text, objection as string);
  const steps = test.steps.map((step) => (typeof step === 'number' ? literal(step) : step));
  const either = [...groups.values()].map(({ key, targets }) => {
    const type = { kind: kindOfValue(targets[0]), nullable: true };
    const isNarrowed = targets.length < all.length;
    return comparison(
      { op: 'reference', type, text: path, variable, steps, use: 'key', targets, isNarrowed },
      key,
      test,
    );
  });
  return anyOf(either);
}

/** As a balanced tree, since a switch may have thousands of branches. */
function anyOf(tests: readonly Expression[]): Expression {
  const half = tests.length >> 1;
  return half === 0 ? tests[0] : operation('||', anyOf(tests.slice(0, half)), anyOf(tests.slice(half)));
}
