import { fromHex } from '../../../bytes/hex.js';
import { type IntegerRange, rangeOf } from '../../../bytes/numbers.js';
import { type FixedType, fixedType } from '../../../bytes/scalars.js';
import { textBytes } from '../../../bytes/text.js';
import { laneReader, viewOf } from '../../../kernels/lanes.js';
import { shapeOf, typeName } from '../../describe.js';
import { combined, constant, linearOf } from '../../expr/linear.js';
import { numberOf } from '../../expr/literals.js';
import { readFormula } from '../../expr/parse.js';
import { integerKey, type Linear, type Reference } from '../../expr/tree.js';
import { enumNode, mappedNode, mapperOf } from '../../kinds/mapped.js';
import { unitSize } from '../../kinds/text.js';
import { TIME_UNITS, timeCount } from '../../mapping/time.js';
import { isBool, type NumberShape } from '../../shape.js';
import type { MappedNode, Node } from '../../tree.js';
import { unquote } from '../literals.js';
import { fail, shown, type Token, type TokenCursor } from '../source.js';
import { about, readFloat, readQuoted } from './constants.js';
import { isNumeral, readInteger } from './integers.js';
import type { Scope } from './scope.js';

// An enum's names, and the modifiers that apply to each element: a scale, unit, null, time and fill.

/** Changes one number or text. */
export type Change = (leaf: Node) => Node;

/** Applies a change to the elements of arrays and the branches of switches. It leaves every measure as it is. */
export function changed(node: Node, change: Change): Node {
  if (node.kind === 'array') return { ...node, element: changed(node.element, change) };
  if (node.kind === 'switch') {
    return { ...node, branches: node.branches.map((branch) => ({ ...branch, node: changed(branch.node, change) })) };
  }
  const isWrapper = 'inner' in node && node.kind !== 'named' && node.kind !== 'check';
  return isWrapper ? { ...node, inner: changed(node.inner, change) } : change(node);
}

/** The number, ready for another step of its mapping. */
function mappable(leaf: Node, token: Token, what: string): MappedNode {
  const isNumber = leaf.kind === 'scalar' || leaf.kind === 'bits' || leaf.kind === 'numeral' || leaf.kind === 'mapped';
  if (isNumber && !isBool(shapeOf(leaf))) return mappedNode(leaf, {});
  return fail(token, `${what} applies to numbers, not to ${typeName(leaf)}; put it after the type of each field`);
}

function refuseTwice(token: Token, what: string): never {
  return fail(token, `this type already has ${what}; leave one out`);
}

/** What follows an integer's name, from the `(` on. */
export function readEnum(cursor: TokenCursor, base: Node | undefined, start: Token): Node {
  const opener = cursor.next();
  const inner = base?.kind === 'shifted' ? base.inner : base;
  const shape = inner && inner.kind !== 'check' && !('inner' in inner) ? shapeOf(inner) : undefined;
  if (!base || shape?.kind !== 'number' || !shape.range || isBool(shape) || shape.names || shape.time) {
    fail(opener, `only an integer takes names, as in u8(off=0, on=1); a count is written ${start.text}[4]`);
  }
  const names = new Map<string, bigint>();
  cursor.list(opener, ')', () => {
    const token = cursor.peek().kind === 'quoted' ? cursor.next() : cursor.word('a name and its number, such as on=1');
    const name = token.kind === 'quoted' ? unquote(token) : token.text;
    if (isNumeral(token)) fail(token, `${name} is a number, not a name; write name=${name}`);
    if (name === '') fail(token, 'a name cannot be empty; give it one');
    if (names.has(name)) fail(token, `the enum already has the name ${name}; rename one`);
    cursor.expect('=', `and a number after ${name}`);
    names.set(name, readInteger(cursor, shape.range as IntegerRange));
  });
  if (names.size === 0) fail(opener, 'an enum needs a name, as in u8(off=0, on=1)');
  return changed(base, (leaf) => enumNode(leaf as MappedNode, names));
}

function readFactor(cursor: TokenCursor, scope: Scope): Linear {
  const sign = constant((cursor.accept('-') ?? cursor.accept('+'))?.text === '-' ? -1 : 1);
  const token = cursor.peek();
  let factor: Linear | undefined;
  if (cursor.accept('(')) {
    factor = linearOf(readFormula(cursor, scope, { inBrackets: true }).expression);
    cursor.expect(')', 'or an operator');
  } else {
    const number = numberOf(token);
    // Its own digits, which a double may not hold.
    const isModest = number?.type.kind === 'float' && !/e[+-]?\d{4}/i.test(token.text);
    factor = number && constant(isModest ? token.text : number.value);
    if (number) cursor.next();
  }
  const signed = factor && !factor.field && combined('*', sign, factor);
  return (
    signed ||
    fail(
      token,
      'a scale or bias is a constant, such as * 0.1 or / (1 << 20); to use a field, add a computed one, as in volts = raw * gain',
    )
  );
}

/** `* 0.1 - 40`, if that comes next. */
export function readScale(cursor: TokenCursor, scope: Scope): Change | undefined {
  const [start, token] = [cursor.position, cursor.peek()];
  // Only its being there matters: it stands for the raw number.
  const field = {} as Reference;
  let linear: Linear | undefined = { field, times: 1n, plus: 0n, over: 1n };
  for (const operators of ['*/', '+-']) {
    for (
      let next = cursor.peek();
      linear && next.kind === 'mark' && operators.includes(next.text) && !next.startsLine;
      next = cursor.peek()
    ) {
      linear = combined(cursor.next().text, linear, readFactor(cursor, scope));
    }
  }
  if (cursor.position === start) return undefined;
  if (!linear || linear.times === 0n)
    fail(
      token,
      'a scale cannot be 0, divide by 0 or have hundreds of digits; write decimals with a point, as in * 0.1',
    );
  const scale = { times: linear.times, plus: linear.plus, over: linear.over, text: cursor.textFrom(start) };
  return (leaf) => {
    const node = mappable(leaf, token, 'a scale');
    return node.scale || node.time ? refuseTwice(token, 'a scale or a time') : mappedNode(node, { scale });
  };
}

function readUnit(cursor: TokenCursor, token: Token): Change {
  const unit = readQuoted(cursor, '"°C"');
  return (leaf) => mappedNode(mappable(leaf, token, 'unit'), { unit });
}

function floatNone(cursor: TokenCursor, type: FixedType): number {
  const token = cursor.peek();
  if (/^nan$/i.test(token.text)) return cursor.next() && Number.NaN;
  if (!/^0x/i.test(token.text)) return readFloat(cursor, type);
  const bits = readInteger(cursor, rangeOf(fixedType('uint', type.size, 'be')));
  const bytes = fromHex(bits.toString(16).padStart(2 * type.size, '0')) as Uint8Array;
  return laneReader(fixedType(type.kind, type.size, 'be'))(viewOf(bytes), 0) as number;
}

/** A number of the type, or else its bits. */
function integerNone(cursor: TokenCursor, node: MappedNode, stored: IntegerRange): number | bigint {
  const mapper = mapperOf(node, shapeOf);
  const own = mapper.range as IntegerRange;
  const isHex = /^0x/i.test(cursor.peek().text);
  const allBits = stored.signed && node.base.size !== null ? (1n << BigInt(stored.bits)) - 1n : stored.max;
  const value = readInteger(cursor, { ...own, max: allBits });
  if (value > own.max || (isHex && node.coding))
    return integerKey(stored.signed ? BigInt.asIntN(stored.bits, value) : value);
  return integerKey(BigInt(mapper.storedOf(own.wide ? value : Number(value))));
}

/** The value is read again for each type that it applies to. */
function readNull(cursor: TokenCursor, token: Token): Change {
  const start = cursor.position;
  if (!cursor.accept('-')) cursor.accept('+');
  if (cursor.peek().startsLine || cursor.next().kind === 'mark')
    fail(token, 'null needs the raw value that means none, as in null 0xffff');
  return (leaf) => {
    const node = mappable(leaf, token, 'null');
    if (node.none !== undefined) refuseTwice(token, 'a null value');
    const { range, type } = shapeOf(node.base) as NumberShape;
    const { position } = cursor;
    cursor.position = start;
    const none = range ? integerNone(cursor, node, range) : floatNone(cursor, type as FixedType);
    cursor.position = position;
    return mappedNode(node, { none });
  };
}

function readTime(cursor: TokenCursor, token: Token): Change {
  cursor.expect('(', 'and a unit, as in time(ms)');
  const decimals = 3 * TIME_UNITS.indexOf(cursor.peek().text);
  if (decimals < 0) cursor.refuse('s, ms, us or ns');
  cursor.next();
  let epochDay = 0;
  if (cursor.accept(',')) {
    const date = cursor.peek();
    const text = readQuoted(cursor, '"2000-01-01"');
    const seconds = /^\d{4}-\d\d-\d\d$/.test(text) ? timeCount(text, { decimals: 0, epochDay }) : undefined;
    epochDay = Number(seconds ?? fail(date, `${shown(date)} is no day; write it as "2000-01-01"`)) / 86_400;
  }
  cursor.expect(')', 'to end time(…)');
  return (leaf) => {
    const node = mappable(leaf, token, 'time');
    const { range, names, time } = shapeOf(node) as NumberShape;
    if (range && range.bits <= 64 && !names && !time) return mappedNode(node, { time: { decimals, epochDay } });
    return fail(
      token,
      'time applies to an integer of up to 64 bits, without a scale or names; choose the unit that it counts',
    );
  };
}

function readFill(cursor: TokenCursor, token: Token): Change {
  const quoted = cursor.peek();
  const fill = readQuoted(cursor, '" "');
  return (leaf) => {
    if (leaf.kind !== 'text' || leaf.count.kind !== 'fixed') {
      fail(token, `fill applies to text of a fixed length, such as ascii[8], not to ${typeName(leaf)}`);
    }
    const { length } = about(quoted, () => textBytes(fill, leaf.encoding));
    return length === unitSize(leaf.encoding)
      ? { ...leaf, fill }
      : fail(quoted, 'fill takes one character of one code unit, as in fill " "');
  };
}

/** By their keyword, which has been read. */
export const CHANGES: ReadonlyMap<string, (cursor: TokenCursor, keyword: Token) => Change> = new Map([
  ['unit', readUnit],
  ['null', readNull],
  ['time', readTime],
  ['fill', readFill],
]);
