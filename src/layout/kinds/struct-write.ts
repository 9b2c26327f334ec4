import { Fault, within } from '../../bytes/fault.js';
import { spend } from '../../bytes/meters.js';
import { Claims, mayOverlap } from '../claims.js';
import { isTrue } from '../expr/tree.js';
import { SUSPENDED } from '../progress.js';
import type { Sink, Write } from '../sink.js';
import type { Field, StructNode } from '../tree.js';
import { holderWriter, resetterOf } from './holders.js';
import { type Skip, UNKNOWN, type WriteCompiler } from './kind.js';
import { LEFT_OUT, omissionChecker, presenceOf, rowChecker, valueChooser, ZEROS } from './struct-given.js';

interface StructState {
  readonly row: object;
  readonly start: number;
  readonly index: number;
  readonly furthest: number;
  readonly ownClaims: Claims | undefined;
}

/** Leaves a field as zeros, and lets later expressions see it so. */
function fieldSkipper({ node, bindings = [] }: Field, compiler: WriteCompiler): Skip {
  const zero = compiler.shapeOf(node).kind === 'text' ? '' : 0;
  return (sink) => {
    compiler.skipper(node)(sink);
    for (const { variable } of bindings) sink.scope[variable.slot] = zero;
  };
}

function finish(sink: Sink, { size, open, align }: StructNode, start: number, furthest: number): void {
  sink.at = furthest;
  sink.take(size !== null ? start + size - furthest : open ? 0 : sink.aligned(align) - furthest);
}

/** Those that come after a field which may take the rest, as in `a: u8[] if x, b: u8`. */
export function fieldsAfterOpen({ fields }: StructNode): Field[] {
  const open = fields.findIndex(({ node }) => node.open);
  return open < 0 ? [] : fields.slice(open + 1).filter(({ node, offset }) => node.size !== 0 && offset === undefined);
}

function swallowed(): Fault {
  return new Fault('BAD_VALUE', 'would be read as part of the [] before it; give it a condition, or that field a size');
}

export function structWriter(node: StructNode, compiler: WriteCompiler): Write {
  const toRow = rowChecker(node, compiler.elementsOf);
  const overlaps = mayOverlap(node);
  const afterOpen = new Set(fieldsAfterOpen(node));
  const members = node.fields.map((field, index) => ({
    name: field.name,
    isAfterOpen: afterOpen.has(field),
    isPresent: presenceOf(node, field, compiler),
    reset: field.condition || field.resets ? resetterOf(field) : undefined,
    choose: valueChooser(node, field, compiler),
    write: holderWriter(field, compiler, field.constant !== undefined),
    skip: fieldSkipper(field, compiler),
    offset: (node.size === null ? field.offset : node.offsets[index]) ?? -1,
    align: field.node.startAlign,
  }));
  return (sink, given) => {
    const state = sink.resume<StructState>();
    const row = state ? state.row : toRow(given);
    const start = state ? state.start : sink.at;
    const ownClaims = state ? state.ownClaims : overlaps && !sink.claims ? new Claims(sink.offset) : undefined;
    let furthest = state ? state.furthest : start;
    let index = state ? state.index : 0;
    let checkOmission: ((field: Field) => void) | undefined;
    if (!state) sink.claims ??= ownClaims;
    if (!state && afterOpen.size > 0) sink.hasTakenRest = false;
    if (node.start && !state) sink.scope[node.start.slot] = start / sink.unit;
    try {
      for (; index < members.length; index++) {
        const member = members[index];
        if (index !== state?.index) {
          const isPresent = member.isPresent?.(sink, row) ?? true;
          member.reset?.(sink);
          if (!isPresent) continue;
          if (member.isAfterOpen && sink.hasTakenRest) throw swallowed();
          sink.at = member.offset < 0 ? sink.aligned(member.align) : start + member.offset;
          if (sink.shouldPause()) return sink.suspend({ row, start, index, furthest, ownClaims });
        }
        if (ownClaims) ownClaims.field = member.name;
        const value = member.choose(sink, row);
        if (value === LEFT_OUT) {
          checkOmission ??= omissionChecker(node, row);
          checkOmission(node.fields[index]);
        }
        if (value === ZEROS || value === LEFT_OUT) member.skip(sink);
        else if (member.write(sink, value) === SUSPENDED)
          return sink.suspend({ row, start, index, furthest, ownClaims });
        if (sink.at > furthest) furthest = sink.at;
      }
    } catch (thrown) {
      const { name } = members[index];
      throw within(thrown, node.tuple ? Number(name) : name);
    }
    finish(sink, node, start, furthest);
    if (ownClaims) {
      sink.claims = undefined;
      ownClaims.settle(sink.bytes);
    }
    if (node.start) sink.settleChecks(node.start);
    return undefined;
  };
}

export function structSkipper(node: StructNode, compiler: WriteCompiler): Skip {
  const members = node.fields.map((field) => ({
    field,
    condition: field.condition && compiler.evaluator(field.condition),
    reset: resetterOf(field),
    skip: fieldSkipper(field, compiler),
  }));
  return (sink) => {
    const start = sink.at;
    let furthest = start;
    spend(members.length);
    for (const { field, condition, reset, skip } of members) {
      const holds = condition ? condition(sink) : 1;
      reset(sink);
      if (holds === UNKNOWN || !isTrue(holds)) continue;
      sink.at = field.offset === undefined ? sink.aligned(field.node.startAlign) : start + field.offset;
      skip(sink);
      furthest = Math.max(furthest, sink.at);
    }
    finish(sink, node, start, furthest);
  };
}
