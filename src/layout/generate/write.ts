import { holdsExactly, putArray } from '../../bytes/arrays.js';
import { checksumAround } from '../../bytes/checksums/index.js';
import { Numeral } from '../../bytes/fault.js';
import type { IntegerRange } from '../../bytes/numbers.js';
import { mayOverlap } from '../claims.js';
import { constantChecker } from '../kinds/constants.js';
import { spanOf } from '../kinds/measure.js';
import { fieldsAfterOpen } from '../kinds/struct-write.js';
import { isList } from '../lists.js';
import type * as Planned from '../plan/plan.js';
import type { Extent, Holding, Part, Plan, PlannedField } from '../plan/plan.js';
import { getField } from '../rows.js';
import type { LeafShape, NumberShape } from '../shape.js';
import type { Sink } from '../sink.js';
import type { StructNode } from '../tree.js';
import { Code, type Js, literal, Program } from './code.js';
import { isZeros, putBits } from './runtime.js';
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
import { fits, makeRoom, RELOAD, writeLoneLeaf, writeNumber, writeRun } from './write-leaves.js';

/** Writes the value at `at` and gives its end; or gives undefined, or throws a Fault, to give it up. */
type GeneratedWrite = (sink: Sink, at: number, value: unknown) => number | undefined;

/** Beyond this, a place in bits may be no 32-bit integer. */
const LAST_STREAMED = 2 ** 27;
/** As in the closures, which keep the payloads of NaNs only from this length on. */
const MIN_BULK = 16;
const AHEAD = 4096;

function compiled(program: Program, inBits: boolean, body: (code: Code) => void): GeneratedWrite {
  const code = new Code(program, inBits);
  code.add('let { bytes, view } = sink;');
  body(code);
  code.add('return at;');
  return code.compile('sink, at, value');
}

function call(code: Code, callee: Js, value: Js): void {
  code.add(`at = ${callee}(sink, at, ${value}); if (at === undefined) return; ${RELOAD}`);
}

function giveUp(code: Code, value: Js): Result {
  code.giveUp();
  return { value };
}

function rangeOf({ shape }: Part): IntegerRange {
  return (shape as NumberShape).range as IntegerRange;
}

/** Whether zeros can stand in the place of this number until it is known. */
function isPatchable(code: Code, part: Part): boolean {
  if (code.inBits || part.op !== 'number' || part.size === null || part.shape.node.kind === 'mapped') return false;
  return !('length' in part.storage) && rangeOf(part) !== undefined;
}

/** Leaves room for a number. The function writes it there later, unless a checksum has come in between. */
function reserve(code: Code, part: Part): GeneratedWrite {
  makeRoom(code, spanOf(part.shape.node));
  code.add(`at += ${part.size};`);
  return compiled(code.program, false, (own) => {
    own.giveUp(`at < ${own.cell('fixed')} || !${fits('value', rangeOf(part))}`);
    writePart(own, part, 'value', true);
  });
}

/** What an extent asks for, after working its field out from `length` where that was left out. */
function statedBy(code: Code, extent: Extract<Extent, { by: 'fixed' | 'term' }>, length: Js): Js {
  if (extent.by === 'fixed') return String(extent.count);
  const { linear, term } = extent;
  if (linear) {
    const [times, plus, over] = [linear.times, linear.plus, linear.over].map((number) => literal(Number(number)));
    const key = code.slot(linear.slot, 'key');
    code.block(`if (${key} === undefined)`, () => {
      code.add(`${key} = (${length} * ${over} - ${plus}) / ${times} + 0;`);
      code.giveUp(
        `${code.cell(`patch ${linear.slot}`)}(sink, ${code.cell(`place ${linear.slot}`)}, ${key}) === undefined`,
      );
      // A loose region would take a size that is not its length.
      code.giveUp(`${termCode(code, term)} !== ${length}`);
    });
  }
  return code.variable(termCode(code, term));
}

function writeCount(code: Code, extent: Extent, length: Js): void {
  if (extent.by === 'prefix') {
    code.giveUp(`${length} > ${rangeOf(extent.prefix).safeMax}`);
    writePart(code, extent.prefix, length);
  } else if (extent.by !== 'rest') code.giveUp(`${statedBy(code, extent, length)} !== ${length}`);
}

function writeHolding(code: Code, holding: Holding, value: Js, isSure = false): void {
  if (isLoneLeaf(holding)) {
    writeLoneLeaf(code, holding.part.shape.node, value);
    code.add(`at += ${holding.part.size};`);
  } else bind(code, holding, writePart(code, holding.part, value, isSure), 'sink.overflow');
}

function writeList(code: Code, { element, elementAlign, extent }: Part<Planned.ListAction>, list: Js): void {
  const { part } = element;
  code.giveUp(`!Array.isArray(${list}) && !(ArrayBuffer.isView(${list}) && ${code.call(isList, list)})`);
  const length = code.variable(`${list}.length`);
  if (extent.by === 'until') code.giveUp(`${length} === 0`);
  else writeCount(code, extent, length);
  code.add(alignCode('sink', elementAlign));
  const { node } = part.shape;
  // The general path checks that only the last element takes the rest.
  if (node.open) code.giveUp(`${length} > 1`);
  if (node.kind === 'scalar' && node.type.size && extent.by !== 'until' && !code.inBits) {
    const type = code.constant(node.type);
    code.block(`if (${length} >= ${MIN_BULK} && ${code.call(holdsExactly, list, type)})`, () => {
      makeRoom(code, `${list}.byteLength`);
      code.add(`${code.call(putArray, `bytes.subarray(at, at += ${list}.byteLength)`, type, list)};`);
    });
    code.add('else');
  }
  const index = code.variable();
  code.block(`for (${index} = 0; ${index} < ${length}; ${index}++)`, () => {
    code.add(alignCode('sink', elementAlign));
    reset(code, [...element.slots, ...element.resets]);
    writeHolding(code, element, code.variable(`${list}[${index}]`));
    if (extent.by === 'until')
      code.giveUp(`${truth(code, termCode(code, extent.term))} !== (${index} === ${length} - 1)`);
  });
}

function writeField(code: Code, field: PlannedField, given: Js, isSure: boolean): void {
  const { part, name, constant, slots, isWorkedOut } = field;
  if (constant !== undefined) {
    const check = constantChecker(part.shape as LeafShape, constant);
    if (name !== undefined) code.add(`if (${given} !== undefined) ${code.call(check, given)};`);
    writeHolding(code, field, code.constant(constant), isSure);
    return;
  }
  if (name === undefined && !isWorkedOut) {
    if (part.size === null) code.giveUp();
    else if (!isSure) makeRoom(code, spanOf(part.shape.node));
    code.add(`at += ${part.size};`);
    return;
  }
  if (isWorkedOut && isPatchable(code, part) && slots.length === 1 && code.usesOf(slots[0]).join() === 'key') {
    code.block(`if (${given} === undefined)`, () => {
      code.add(`${code.slot(slots[0], 'key')} = undefined; ${code.cell(`place ${slots[0]}`)} = at;`);
      code.add(`${code.cell(`patch ${slots[0]}`)} = ${code.constant(reserve(code, part))};`);
    });
    code.add('else');
  } else if (!isWorkedOut) code.giveUp(`${given} === undefined`);
  code.block('', () => writeHolding(code, field, given, isSure));
}

function isRowLike(value: object): boolean {
  return !isList(value) && !(value instanceof Numeral);
}

/** Gives a variable with the number of its keys. */
function checkRow(code: Code, row: Js): Js {
  code.giveUp(
    `typeof ${row} !== 'object' || ${row} === null || (${row}.constructor !== Object && !${code.call(isRowLike, row)})`,
  );
  const keys = code.variable('0');
  code.add(`for (const _ in ${row}) ${keys}++;`);
  return keys;
}

function writeRecord(code: Code, part: Part<Planned.RecordAction>, row: Js, isSure: boolean): void {
  const { fields, size, tuple } = part;
  const names = fields.flatMap(({ name }) => name ?? []);
  if (tuple) code.giveUp(`!Array.isArray(${row}) || ${row}.length !== ${names.length}`);
  const keysLeft = tuple ? undefined : checkRow(code, row);
  if (size !== null && !isSure) makeRoom(code, size);
  const start = code.variable('at');
  if (part.start !== undefined) code.add(`${code.cell(`start ${part.start}`)} = at;`);
  const stretches = stretchesOf(part);
  for (const [index, field] of fields.entries()) {
    const { name, condition, offset } = field;
    const isInherited = name !== undefined && name in Object.prototype;
    const member =
      name === undefined
        ? 'undefined'
        : isInherited
          ? code.call(getField, row, literal(name))
          : `${row}[${literal(name)}]`;
    const given = code.variable(member);
    if (keysLeft && name !== undefined) code.add(`if (${given} !== undefined) ${keysLeft}--;`);
    const isPresent = condition && code.variable(truth(code, termCode(code, condition)));
    reset(code, condition ? [...field.slots, ...field.resets] : field.resets);
    code.block(isPresent ? `if (${isPresent})` : '', () => {
      code.add(offset === undefined ? alignCode('sink', field.part.align) : `at = ${start} + ${offset};`);
      if (stretches[index].room > 0) makeRoom(code, stretches[index].room);
      writeField(code, field, given, stretches[index].isSure);
    });
    if (isPresent) code.add(`else if (${given} !== undefined && ${given} !== null) return;`);
  }
  // A key that no field has taken is unknown, or undefined.
  if (keysLeft) code.giveUp(`${keysLeft} !== 0`);
  code.add(size === null ? alignCode('sink', part.endAlign) : `at = ${start} + ${size};`);
}

function writeChoice(code: Code, part: Part<Planned.ChoiceAction>, value: Js): void {
  const { program, inBits } = code;
  const writeBranch = (own: Code, branch: Holding, given: Js): void => {
    own.add(alignCode('sink', branch.part.align));
    writeHolding(own, branch, given);
  };
  branchOn(code, termCode(code, part.selector), part, {
    inline: (branch) => writeBranch(code, branch, value),
    compile: (branch) => compiled(program, inBits, (own) => writeBranch(own, branch, 'value')),
    call: (callee) => call(code, callee, value),
  });
}

function writeRegion(code: Code, { inner, extent, isLoose }: Part<Planned.RegionAction>, value: Js): Result {
  if (code.inBits || (extent.by === 'prefix' && !isPatchable(code, extent.prefix))) return giveUp(code, value);
  const place = code.variable('at');
  const patch = extent.by === 'prefix' && reserve(code, extent.prefix);
  const start = code.variable('at');
  const result = writePart(code, inner, value);
  const length = code.variable(`at - ${start}`);
  if (patch) code.giveUp(`${code.call(patch, 'sink', place, length)} === undefined`);
  if (extent.by === 'prefix' || extent.by === 'rest') return result;
  const size = statedBy(code, extent, length);
  code.block(`if (${size} !== ${length})`, () => {
    code.giveUp(isLoose ? `typeof ${size} !== 'number' || ${size} >>> 0 !== ${size}` : 'true');
    makeRoom(code, 0);
    code.giveUp(`!${code.call(isZeros, 'bytes', `${start} + ${size}`, 'at')}`);
    code.add(
      `if (${size} < ${length}) ${code.cell('fixed')} = Math.max(${code.cell('fixed')}, at); at = ${start} + ${size};`,
    );
  });
  return result;
}

function writeCheck(code: Code, part: Part<Planned.CheckAction>, value: Js): Result {
  const { size, inner } = part;
  if (code.inBits || size === null || inner.shape.node.kind === 'mapped') return giveUp(code, value);
  const [first, last, then] = rangeCode(code, part, 'sink', (term) => termCode(code, term));
  // A range that goes on past its field has to wait for later bytes.
  code.giveUp(`${last} > at + ${size}`);
  makeRoom(code, size);
  const checksum = code.constant(part.checksum);
  const sum = code.variable(code.call(checksumAround, checksum, 'bytes', first, last, 'at', `at + ${size}`, then));
  code.giveUp(`${sum} > ${literal(rangeOf(inner).wide ? rangeOf(inner).max : rangeOf(inner).safeMax)}`);
  code.add(`if (${last} > ${code.cell('fixed')}) ${code.cell('fixed')} = ${last};`);
  return writePart(code, inner, sum);
}

function putShifted(sink: Sink, start: number, end: number, place: number, order: 'be' | 'le'): void {
  for (let at = start; at < end; at++) putBits(sink.bytes, place + 8 * (at - start), 8, order, sink.bytes[at]);
  sink.bytes.fill(0, start, end);
}

/** Writes a leaf beyond the place that it will take, and then moves it there. */
function writeShifted(code: Code, { inner, order }: Part<Planned.ShiftedAction>, value: Js): Result {
  const { size, op } = inner;
  if (size === null || (op !== 'number' && op !== 'run')) return giveUp(code, value);
  const place = code.variable('at');
  const start = code.variable(`Math.max(sink.used, (at >>> 3) + ${size + 1})`);
  code.add(`at = ${start};`);
  const result = code.within(false, () => writePart(code, inner, value));
  code.add(`${code.call(putShifted, 'sink', start, 'at', place, literal(order))};`);
  code.add(`sink.truncate(${start}); at = ${place} + ${8 * size};`);
  return result;
}

/** Only they check that the members of a union agree, and that nothing is written after a `[]`. */
function needsClosures(node: StructNode): boolean {
  return mayOverlap(node) || fieldsAfterOpen(node).length > 0;
}

/** With `isSure`, room has been made for a part of a fixed size. */
function writePart(code: Code, part: Part, value: Js, isSure = false): Result {
  switch (part.op) {
    case 'number':
      return writeNumber(code, part, value, isSure);
    case 'computed': {
      const key = code.variable(termCode(code, part.term));
      const own = part.term.kind === 'bool' ? code.variable(`${key} === null ? null : ${key} !== 0`) : key;
      code.giveUp(`typeof ${key} === 'bigint' || (${value} !== undefined && ${value} !== ${own})`);
      return { value: own, key };
    }
    case 'run': {
      const { extent } = part;
      return writeRun(
        code,
        part,
        value,
        isSure,
        (length) => extent.by === 'marker' || writeCount(code, extent, length),
      );
    }
    case 'list':
      writeList(code, part, value);
      return { value };
    case 'record':
      if (part.fields.length > MAX_FIELDS || needsClosures(part.shape.node as StructNode)) return giveUp(code, value);
      if (!code.isLong) writeRecord(code, part, value, isSure);
      else
        call(code, code.constant(compiled(code.program, code.inBits, (own) => writePart(own, part, 'value'))), value);
      return { value };
    case 'choice':
      writeChoice(code, part, value);
      return { value };
    case 'region':
      return writeRegion(code, part, value);
    case 'padded': {
      const start = code.variable('at');
      const result = writePart(code, part.inner, value);
      code.add(`at = ${start} + Math.ceil((at - ${start}) / ${part.multiple}) * ${part.multiple};`);
      return result;
    }
    case 'check':
      return writeCheck(code, part, value);
    case 'stream': {
      code.giveUp(`at >= ${LAST_STREAMED}`);
      code.add(`at = 8 * at + ${part.shift ?? 0};`);
      const result = code.within(true, () => writePart(code, part.inner, value));
      code.giveUp(`at >= ${2 ** 31}`);
      code.add(`at = (at + ${part.shift === undefined ? 7 : 0}) >>> 3;`);
      return result;
    }
    case 'shifted':
      return writeShifted(code, part, value);
    case 'general':
      return giveUp(code, value);
  }
}

/**
 * Writes the items from `progress.index` on, and stops at one that it gives up. That index and `sink.itemStart` then
 * say where it has got to, also after a Fault.
 */
export type WriteItems = (sink: Sink, at: number, items: ArrayLike<unknown>, progress: { index: number }) => void;

export function generateWrite(plan: Plan): WriteItems {
  const code = new Code(new Program(plan));
  code.add('let { bytes, view } = sink;');
  code.block('for (let { index } = progress; ; progress.index = ++index)', () => {
    code.add('sink.itemStart = at;');
    code.giveUp('index >= items.length');
    // Room for many items at once is quicker made than room for each field.
    if (plan.item.size === null)
      code.block(`if (at + ${AHEAD / 16} > sink.used && index + 16 < items.length)`, () => makeRoom(code, AHEAD));
    code.add(`${code.cell('fixed')} = 0;`);
    writeHolding(code, { part: plan.item, slots: [], resets: [] }, code.variable('items[index]'));
  });
  return code.compile('sink, at, items, progress');
}
