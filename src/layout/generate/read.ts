import { arrayReader, typedFrom } from '../../bytes/arrays.js';
import { checksumAround } from '../../bytes/checksums/index.js';
import { fromHex } from '../../bytes/hex.js';
import { viewOf } from '../../kernels/lanes.js';
import { mayOverlap } from '../claims.js';
import type { Cursor } from '../cursor.js';
import { constantChecker } from '../kinds/constants.js';
import { spanOf, strideOf } from '../kinds/measure.js';
import { numberKey } from '../kinds/scalar.js';
import type * as Planned from '../plan/plan.js';
import type { Extent, Holding, Part, Plan, Term } from '../plan/plan.js';
import { setField } from '../rows.js';
import { type LeafShape, type NumberShape, numberType } from '../shape.js';
import type { Constant, StructNode } from '../tree.js';
import { Code, type Js, literal, Program } from './code.js';
import { loneLeaf, need, readNumber, readRun } from './read-leaves.js';
import { Aside } from './runtime.js';
import {
  alignCode,
  bind,
  branchOn,
  isLoneLeaf,
  MAX_FIELDS,
  type Result,
  rangeCode,
  reset,
  stretchesOf,
} from './structure.js';
import { termCode, truth } from './terms.js';

/** Gives the value at `at` and leaves its end in the cursor; or gives undefined, or throws a Fault, to give it up. */
export type GeneratedRead = (bytes: Uint8Array, at: number, end: number, cursor: Cursor) => unknown;

const PARAMETERS = 'bytes, at, end, cursor';
const NONE: Result = { value: 'undefined' };
const LARGEST_ASIDE = 4096;
/** Beyond this, a place in bits is no 32-bit integer. */
const LAST_STREAMED = 2 ** 28;
/** Well within the cursor's limits on reading bytes again, so that the general path decides wherever one is near. */
const MAX_READINGS = 8;
const MAX_OVERLAP = 16 * 2 ** 20;

function evaluated(code: Code, term: Term): Js {
  return termCode(code, term, code.inBits ? '((end - at) >>> 3)' : '(end - at)');
}

function align(code: Code, multiple: number): void {
  if (multiple > 1) code.add(`${alignCode('cursor', multiple)} if (at > end) return;`);
}

function readCount(code: Code, extent: Extent): Js {
  if (extent.by === 'fixed') return String(extent.count);
  if (extent.by === 'rest') return code.variable('end - at');
  const count = code.variable(
    extent.by === 'term' ? evaluated(code, extent.term) : readPart(code, extent.prefix).value,
  );
  if (extent.by === 'prefix' && (extent.prefix.shape as NumberShape).range?.wide)
    code.add(`${count} = Number(${count});`);
  code.giveUp(`typeof ${count} !== 'number' || ${count} >>> 0 !== ${count}`);
  return count;
}

function compiled(program: Program, inBits: boolean, body: (code: Code) => Result): GeneratedRead {
  const code = new Code(program, inBits);
  const { value } = body(code);
  code.add(`cursor.at = at; return ${value};`);
  return code.compile(PARAMETERS);
}

function called(code: Code, callee: Js, value: Js = code.variable()): Result {
  code.add(`${value} = ${callee}(${PARAMETERS}); if (${value} === undefined) return; at = cursor.at;`);
  return { value };
}

function readHolding(code: Code, holding: Holding, isSure = false): Result {
  const { part } = holding;
  if (isLoneLeaf(holding)) {
    need(code, part.size as number);
    const value = code.variable(loneLeaf(code, part.shape.node));
    code.add(`at += ${part.size};`);
    return { value };
  }
  const result = readPart(code, part, isSure);
  bind(code, holding, result);
  return result;
}

function readList(code: Code, { element, elementAlign: multiple, extent }: Part<Planned.ListAction>): Result {
  const { shape } = element.part;
  const type = numberType(shape);
  const lane = type && !code.inBits && strideOf(shape.node) > 0 && (shape as NumberShape).lane;
  const stated = extent.by === 'until' || extent.by === 'rest' ? undefined : readCount(code, extent);
  if (extent.by !== 'until') align(code, multiple);
  if (lane && extent.by !== 'until') {
    const read = arrayReader(lane);
    const readArray = (cursor: Cursor, bytes: Uint8Array, at: number, count: number): unknown =>
      bytes === cursor.bytes
        ? read(cursor.view, at, count, cursor.copy, cursor.slab)
        : read(viewOf(bytes), at, count, true);
    const count = stated ?? code.variable(`Math.ceil((end - at) / ${lane.size})`);
    need(code, `${count} * ${lane.size}`);
    const value = code.variable(code.call(readArray, 'cursor', 'bytes', 'at', count));
    code.add(`at += ${count} * ${lane.size};`);
    return { value };
  }
  const list = code.variable('[]');
  const least = code.inBits ? Math.max(1, Math.min(8, shape.node.minSize)) : 1;
  const goesOn = stated ? `${list}.length < ${stated}` : extent.by === 'rest' ? `end - at >= ${least}` : 'true';
  code.block(`while (${goesOn})`, () => {
    const start = code.variable('at');
    align(code, multiple);
    reset(code, [...element.slots, ...element.resets]);
    code.add(`${list}.push(${readHolding(code, element).value});`);
    // Elements of no bytes count against a limit.
    code.giveUp(`at === ${start}`);
    if (extent.by === 'until') code.add(`if (${truth(code, evaluated(code, extent.term))}) break;`);
  });
  return { value: type ? code.variable(code.call(typedFrom, code.constant(type), list)) : list };
}

function checkConstant(code: Code, shape: LeafShape, constant: Constant, { value, key }: Result): void {
  const expected = shape.keyOf(constant);
  if (key && expected !== null) code.giveUp(`!Object.is(${key}, ${literal(expected)})`);
  else code.add(`${code.call(constantChecker(shape, constant), value)};`);
}

/** The bytes that a constant field must have, where it has no other use. */
function magicOf({ name, constant, part, slots }: Planned.PlannedField): Uint8Array | undefined {
  const isMagic = name === undefined && slots.length === 0 && part.op === 'run' && part.shape.kind === 'bytes';
  const bytes = isMagic && typeof constant === 'string' ? fromHex(constant) : undefined;
  return bytes?.length === part.size && bytes.length <= 16 ? bytes : undefined;
}

function readField(code: Code, field: Planned.PlannedField, isSure: boolean): Js {
  const { part, constant } = field;
  const magic = magicOf(field);
  if (field.isSkipped || magic) {
    if (!isSure) need(code, part.size as number);
    for (const [index, byte] of magic?.entries() ?? []) code.giveUp(`bytes[at + ${index}] !== ${byte}`);
    code.add(`at += ${part.size};`);
    return NONE.value;
  }
  const result = readHolding(code, field, isSure);
  if (constant !== undefined) checkConstant(code, part.shape as LeafShape, constant, result);
  return result.value;
}

interface Member {
  readonly name: string;
  readonly value: Js;
  readonly isOptional: boolean;
}

/** One literal as far as the first field that may be absent, as that is several times quicker than storing each key. */
function rowCode(code: Code, members: readonly Member[]): Js {
  const first = members.findIndex(({ isOptional }) => isOptional);
  const leading = first < 0 ? members : members.slice(0, first);
  const key = (name: string): Js => (name === '__proto__' ? `[${literal(name)}]` : literal(name));
  const row = code.variable(`{ ${leading.map(({ name, value }) => `${key(name)}: ${value}`).join(', ')} }`);
  for (const { name, value, isOptional } of members.slice(leading.length)) {
    const store =
      name === '__proto__' ? code.call(setField, row, literal(name), value) : `${row}[${literal(name)}] = ${value}`;
    code.add(isOptional ? `if (${value} !== undefined) ${store};` : `${store};`);
  }
  return row;
}

function readRecord(code: Code, part: Part<Planned.RecordAction>, isSure: boolean): Result {
  const { fields, size } = part;
  if (fields.length > MAX_FIELDS) return readPart(code, { ...part, op: 'general' });
  if (code.isLong)
    return called(code, code.constant(compiled(code.program, code.inBits, (own) => readPart(own, part))));
  if (size !== null && !isSure) need(code, size);
  if (size !== null && mayOverlap(part.shape.node as StructNode)) {
    const total = fields.reduce((sum, field) => sum + spanOf(field.part.shape.node), 0);
    code.giveUp(`(${code.cell('overlap')} += ${total}) > ${MAX_OVERLAP}`);
  }
  const start = code.variable('at');
  if (part.start !== undefined) code.add(`${code.cell(`start ${part.start}`)} = at;`);
  const stretches = stretchesOf(part);
  const members = fields.flatMap((field, index): Member[] => {
    const { name, condition, offset } = field;
    const read = (): Js => {
      if (offset === undefined) align(code, field.part.align);
      else code.add(`at = ${start} + ${offset};`);
      if (stretches[index].room > 0) need(code, stretches[index].room);
      return readField(code, field, stretches[index].isSure);
    };
    const isPresent = condition && code.variable(truth(code, evaluated(code, condition)));
    reset(code, condition ? [...field.slots, ...field.resets] : field.resets);
    const value = isPresent ? code.variable('undefined') : read();
    if (isPresent) code.block(`if (${isPresent})`, () => code.add(`${value} = ${read()};`));
    return name === undefined ? [] : [{ name, value, isOptional: !!condition }];
  });
  if (size === null) align(code, part.endAlign);
  else code.add(`at = ${start} + ${size};`);
  return { value: part.tuple ? code.variable(`[${members.map(({ value }) => value)}]`) : rowCode(code, members) };
}

function readChoice(code: Code, part: Part<Planned.ChoiceAction>): Result {
  const { program, inBits } = code;
  const value = code.variable();
  const readBranch = (own: Code, branch: Holding): Result => {
    align(own, branch.part.align);
    return readHolding(own, branch);
  };
  branchOn(code, evaluated(code, part.selector), part, {
    inline: (branch) => code.add(`${value} = ${readBranch(code, branch).value};`),
    compile: (branch) => compiled(program, inBits, (own) => readBranch(own, branch)),
    call: (callee) => called(code, callee, value),
  });
  return { value };
}

/** The most bytes that a part can take, where it can be read from a copy; otherwise Infinity. */
function mostOf(part: Part): number {
  const { node } = part.shape;
  if (node.needsEnd || node.align > 1 || part.op === 'check') return Number.POSITIVE_INFINITY;
  if (part.op === 'choice') return part.branches.reduce((most, branch) => Math.max(most, mostOf(branch.part)), 0);
  if (part.op === 'record')
    return part.fields.reduce((sum, field) => sum + mostOf(field.part), part.size === null ? 0 : gapsIn(part));
  const inner = 'inner' in part ? part.inner : part.op === 'list' ? part.element.part : undefined;
  const isBounded = part.size !== null && (!inner || Number.isFinite(mostOf(inner)));
  return isBounded ? spanOf(node) : Number.POSITIVE_INFINITY;
}

function gapsIn({ fields, size }: Part<Planned.RecordAction>): number {
  return Math.max(
    0,
    fields.reduce((left, { part }) => left - (part.size as number), size as number),
  );
}

/** Reads `inner` from the bytes that `source` gives, and then goes on at `next` in the present ones. */
function readWithin(code: Code, inner: Part, source: Js, next: Js): Result {
  const [bytes, end] = [code.variable('bytes'), code.variable('end')];
  code.add(source);
  const result = readPart(code, inner);
  code.add(`bytes = ${bytes}; end = ${end}; ${next}`);
  return result;
}

function readRegion(code: Code, { inner, extent, isLoose }: Part<Planned.RegionAction>): Result {
  const size = readCount(code, extent);
  const stop = code.variable(`at + ${size}`);
  code.giveUp(`${stop} > end`);
  if (!isLoose) return readWithin(code, inner, `end = ${stop};`, `if (at !== ${stop}) return;`);
  const most = mostOf(inner);
  // A value of no known bound is read in place, and given up if it needs zeros.
  if (most > LARGEST_ASIDE) return readWithin(code, inner, `end = ${stop};`, `at = ${stop};`);
  const padded = `bytes = ${code.constant(new Aside(most))}.padded(bytes, at, ${size}); at = 0; end = ${most};`;
  return readWithin(code, inner, `if (${size} < ${most}) { ${padded} } else end = ${stop};`, `at = ${stop};`);
}

function readShifted(code: Code, { inner, order }: Part<Planned.ShiftedAction>): Result {
  const { size } = inner;
  if (size === null || mostOf(inner) > LARGEST_ASIDE) {
    // Such a leaf is read in place, where it starts at a whole byte.
    code.giveUp(inner.op === 'number' || inner.op === 'run' ? '(at & 7) !== 0' : 'true');
    return code.within(false, () => readWithin(code, inner, 'at >>>= 3; end >>>= 3;', 'at *= 8;'));
  }
  need(code, 8 * size);
  const stop = code.variable(`at + ${8 * size}`);
  const source = `bytes = ${code.constant(new Aside(size))}.shifted(bytes, at, ${literal(order)}); at = 0; end = ${size};`;
  return code.within(false, () => readWithin(code, inner, source, `at = ${stop};`));
}

function readCheck(code: Code, part: Part<Planned.CheckAction>): Result {
  if (code.inBits || part.size === null) return readPart(code, { ...part, op: 'general' });
  const place = code.variable('at');
  const result = readPart(code, part.inner);
  // `to` counts from the field's start, but `remaining()` from its end.
  const stop = code.variable('at');
  code.add(`at = ${place};`);
  const [first, last, then] = rangeCode(code, part, 'cursor', (term) => termCode(code, term, `(end - ${stop})`));
  code.add(`at = ${stop};`);
  code.giveUp(
    `${last} > end || (${code.cell('reread')} += ${last} - ${first}) > ${MAX_READINGS} * (at - cursor.itemStart)`,
  );
  if (part.to) code.add(`if (${last} > ${code.cell('reach')}) ${code.cell('reach')} = ${last};`);
  const sum = code.call(checksumAround, code.constant(part.checksum), 'bytes', first, last, place, 'at', then);
  code.giveUp(`${code.call(numberKey, sum)} !== ${code.call(numberKey, result.value)}`);
  return result;
}

/** With `isSure`, the places of a part of a fixed size are known to be there. */
function readPart(code: Code, part: Part, isSure = false): Result {
  switch (part.op) {
    case 'number':
      return readNumber(code, part, isSure);
    case 'computed': {
      const key = code.variable(evaluated(code, part.term));
      code.giveUp(`typeof ${key} === 'bigint'`);
      return { value: part.term.kind === 'bool' ? code.variable(`${key} === null ? null : ${key} !== 0`) : key, key };
    }
    case 'run':
      return readRun(code, part, part.extent.by === 'marker' ? undefined : readCount(code, part.extent), isSure);
    case 'list':
      return readList(code, part);
    case 'record':
      return readRecord(code, part, isSure);
    case 'choice':
      return readChoice(code, part);
    case 'region':
      return code.inBits ? readPart(code, { ...part, op: 'general' }) : readRegion(code, part);
    case 'padded': {
      const start = code.variable('at');
      const result = readPart(code, part.inner);
      code.add(`at = ${start} + Math.ceil((at - ${start}) / ${part.multiple}) * ${part.multiple};`);
      code.giveUp('at > end');
      return result;
    }
    case 'check':
      return readCheck(code, part);
    case 'stream': {
      code.giveUp(`end >= ${LAST_STREAMED}`);
      const toByte = `at = (at + ${part.shift === undefined ? 7 : 0}) >>> 3;`;
      return code.within(true, () =>
        readWithin(code, part.inner, `at = 8 * at + ${part.shift ?? 0}; end *= 8;`, toByte),
      );
    }
    case 'shifted':
      return readShifted(code, part);
    case 'general':
      code.giveUp();
      return NONE;
  }
}

export function generateRead(plan: Plan): GeneratedRead {
  return compiled(new Program(plan), false, (code) => {
    code.add(`${code.cell('reread')} = ${code.cell('overlap')} = ${code.cell('reach')} = 0;`);
    const result = readHolding(code, { part: plan.item, slots: [], resets: [] });
    // A checksum's range must lie within its item.
    code.giveUp(`${code.cell('reach')} > at`);
    return result;
  });
}
