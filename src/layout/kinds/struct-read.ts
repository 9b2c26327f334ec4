import { within } from '../../bytes/fault.js';
import type { Cursor, Read } from '../cursor.js';
import { isTrue } from '../expr/tree.js';
import { SUSPENDED } from '../progress.js';
import { rowOf } from '../rows.js';
import type { LeafShape } from '../shape.js';
import { type Field, namedFields, PADDING, type StructNode } from '../tree.js';
import { constantChecker } from './constants.js';
import { binderOf, resetterOf } from './holders.js';
import type { ReadCompiler } from './kind.js';

/** Places are counted from the item's start. */
interface StructState {
  readonly start: number;
  readonly values: unknown[];
  readonly index: number;
  /** Undefined where that field has not begun. */
  readonly fieldStart: number | undefined;
  readonly furthest: number;
}

/** Whether it is padding that needs no look. */
export function isSkipped({ name, constant, node }: Field): boolean {
  return name === PADDING && constant === undefined && (node.isPlain || node.kind === 'bits');
}

function skipper(size: number): Read {
  return (cursor) => {
    if (cursor.at + size > cursor.end) return cursor.lacking(size);
    cursor.at += size;
    return undefined;
  };
}

/** What comes before a field is read. Says whether it is present. */
function preparerOf(
  field: Field,
  compiler: ReadCompiler,
): ((cursor: Cursor) => boolean | typeof SUSPENDED) | undefined {
  if (!field.condition && !field.resets) return undefined;
  const evaluate = field.condition && compiler.evaluator(field.condition);
  const reset = resetterOf(field);
  return (cursor) => {
    const holds = evaluate ? evaluate(cursor) : 1;
    if (holds === SUSPENDED) return holds;
    reset(cursor);
    return isTrue(holds);
  };
}

function suspended(
  cursor: Cursor,
  start: number,
  values: unknown[],
  index: number,
  fieldStart: number | undefined,
  furthest: number,
): typeof SUSPENDED {
  const { itemStart } = cursor;
  const begun = fieldStart === undefined ? undefined : fieldStart - itemStart;
  return cursor.suspend({ start: start - itemStart, values, index, fieldStart: begun, furthest: furthest - itemStart });
}

export function structReader(node: StructNode, compiler: ReadCompiler): Read {
  const names = namedFields(node).map(({ name }) => name);
  let slots = 0;
  const members = node.fields.map((field, index) => {
    const { name, node: inner, constant } = field;
    return {
      name,
      prepare: preparerOf(field, compiler),
      read: isSkipped(field) ? skipper(inner.minSize) : compiler.reader(inner),
      offset: (node.size === null ? field.offset : node.offsets[index]) ?? -1,
      align: inner.startAlign,
      slot: name === PADDING ? -1 : slots++,
      bind: binderOf(field, compiler, true),
      check: constant === undefined ? undefined : constantChecker(compiler.shapeOf(inner) as LeafShape, constant),
    };
  });
  const { size, open, align, start: startVariable } = node;
  const countsOverlap = node.limitsRereading && node.fields.some(({ offset }) => offset !== undefined);
  return (cursor) => {
    const state = cursor.resume<StructState>();
    const start = state ? cursor.itemStart + state.start : cursor.at;
    const values = state ? state.values : new Array(names.length);
    let furthest = state ? cursor.itemStart + state.furthest : start;
    let index = state ? state.index : 0;
    let hasBegun = state?.fieldStart !== undefined;
    let fieldStart = hasBegun ? cursor.itemStart + (state?.fieldStart as number) : 0;
    if (startVariable && !state) cursor.scope[startVariable.slot] = cursor.origin + start / cursor.unit;
    try {
      for (; index < members.length; index++, hasBegun = false) {
        const member = members[index];
        if (!hasBegun) {
          if (cursor.shouldPause()) return suspended(cursor, start, values, index, undefined, furthest);
          const isPresent = member.prepare ? member.prepare(cursor) : true;
          if (isPresent === SUSPENDED) return suspended(cursor, start, values, index, undefined, furthest);
          if (!isPresent) continue;
          fieldStart = member.offset < 0 ? cursor.aligned(member.align) : start + member.offset;
          cursor.at = fieldStart;
        }
        const value = member.read(cursor);
        if (value === SUSPENDED) return suspended(cursor, start, values, index, fieldStart, furthest);
        member.check?.(value, cursor.offsetOf(fieldStart));
        member.bind?.(cursor, value);
        if (member.slot >= 0) values[member.slot] = value;
        if (countsOverlap && fieldStart < furthest) {
          cursor.countRereading(
            (Math.min(furthest, cursor.at) - fieldStart) / cursor.unit,
            Math.max(furthest, cursor.at),
          );
        }
        if (cursor.at > furthest) furthest = cursor.at;
      }
    } catch (thrown) {
      throw within(thrown, node.tuple ? Math.max(members[index].slot, 0) : members[index].name);
    }
    cursor.at = furthest;
    const end = size !== null ? start + size : open ? furthest : cursor.aligned(align);
    if (end > cursor.end) {
      cursor.at = start;
      cursor.lacking(end - start);
      return suspended(cursor, start, values, index, undefined, furthest);
    }
    cursor.at = end;
    if (startVariable) cursor.settleChecks(startVariable);
    return node.tuple ? values : rowOf(names, values);
  };
}
