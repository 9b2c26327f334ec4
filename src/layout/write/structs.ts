import { Fault, Numeral, unsuited, within } from '../../bytes/fault.js';
import { counted, didYouMean } from '../../errors.js';
import { startAlign } from '../build.js';
import { constantChecker, isNumeric, rangeOfNode, toText } from '../leaf-values.js';
import { isList } from '../lists.js';
import { SUSPENDED } from '../progress.js';
import { elementsOf } from '../read/index.js';
import { isReferenced, type Key, keyOf, referencesOf } from '../references.js';
import { type Field, type Node, namedFields, PADDING, type StructNode } from '../tree.js';
import { Claims, mayOverlap, sharesBits } from './claims.js';
import { sinkFitter, tooManyFor } from './leaves.js';
import { givenFor, isFilledAt, workOutCount, writeZeros } from './omitted.js';
import type { Sink, Write } from './sink.js';

interface StructState {
  readonly row: object;
  readonly start: number;
  readonly index: number;
  readonly furthest: number;
  readonly ownClaims: Claims | undefined;
}

/** Checks that a value is a row of this struct with no stray field. */
function rowChecker(node: StructNode): (value: unknown) => object {
  const names = namedFields(node).map(({ name }) => name);
  const known = new Set(names);
  if (node.tuple) {
    return (value) => {
      if (!isList(value)) throw unsuited(value, `a list of ${counted(names.length, 'value')}`);
      if (value.length === names.length) return Array.isArray(value) ? value : [...elementsOf(value)];
      throw new Fault('BAD_VALUE', `has ${counted(value.length, 'value')}, but the format takes ${names.length}`);
    };
  }
  return (value) => {
    if (typeof value !== 'object' || value === null || value instanceof Numeral || isList(value)) {
      throw unsuited(
        value,
        `an object with the fields ${names.slice(0, 8).join(', ')}${names.length > 8 ? ', …' : ''}`,
      );
    }
    for (const name in value) {
      if (known.has(name)) continue;
      const advice = didYouMean(name, names) || '; remove it, or add it to the layout';
      throw new Fault('BAD_VALUE', `is not a field of the layout${advice}`).within(name.slice(0, 200));
    }
    return value;
  };
}

/** The value to write for a field, or undefined for zeros. */
function valueChooser(node: StructNode, field: Field): (sink: Sink, row: object) => unknown {
  const { name, constant } = field;
  if (name === PADDING) return () => constant;
  if (constant !== undefined) {
    const check = constantChecker(field.node, constant);
    return (_, row) => {
      const given = givenFor(node, field, row);
      if (given !== undefined) check(given);
      return constant;
    };
  }
  const range = referencesOf(node).counts.has(field) && isNumeric(field.node) ? rangeOfNode(field.node) : undefined;
  return (sink, row) => {
    const given = givenFor(node, field, row);
    if (range && (given === undefined || sink.recounts)) {
      const count = workOutCount(field, node, row, sink);
      if (count !== undefined && count > range.safeMax) throw tooManyFor(range, `would be ${count}`);
      return count === undefined ? (given ?? 0) : Math.max(count, range.safeMin);
    }
    if (given !== undefined || (sink.filled && isFilledAt(sink.filled, field, sink.at - sink.itemStart))) return given;
    if (sharesBits(node, field, (other) => (givenFor(node, other, row) ?? other.constant) !== undefined))
      return undefined;
    throw new Fault('BAD_VALUE', 'is missing; give it a value');
  };
}

function keyMaker(node: Node): (sink: Sink, value: unknown) => Key {
  if (!isNumeric(node)) return (_, value) => toText(value ?? '');
  const fitted = sinkFitter(node);
  return (sink, value) => keyOf(node, fitted(sink, value ?? 0));
}

export function structWriter(node: StructNode, writerOf: (node: Node) => Write): Write {
  const toRow = rowChecker(node);
  const overlaps = mayOverlap(node);
  const members = node.fields.map((field, index) => ({
    field,
    write: writerOf(field.node),
    choose: valueChooser(node, field),
    offset: (node.size === null ? field.offset : node.offsets[index]) ?? -1,
    align: startAlign(field.node),
    key: isReferenced(field, node) ? keyMaker(field.node) : undefined,
  }));
  return (sink, given) => {
    const state = sink.resume<StructState>();
    const row = state ? state.row : toRow(given);
    const start = state ? state.start : sink.at;
    const ownClaims = state ? state.ownClaims : overlaps && !sink.claims ? new Claims(start) : undefined;
    let furthest = state ? state.furthest : start;
    let index = state ? state.index : 0;
    sink.claims ??= ownClaims;
    try {
      for (; index < members.length; index++) {
        const member = members[index];
        if (index !== state?.index) sink.at = member.offset < 0 ? sink.aligned(member.align) : start + member.offset;
        if (ownClaims) ownClaims.field = member.field.name;
        const value = member.choose(sink, row);
        if (value === undefined) writeZeros(sink, member.field.node);
        else if (member.write(sink, value) === SUSPENDED)
          return sink.suspend({ row, start, index, furthest, ownClaims });
        if (member.key) sink.keys.set(member.field, member.key(sink, value));
        if (sink.at > furthest) furthest = sink.at;
      }
    } catch (thrown) {
      const { name } = members[index].field;
      throw within(thrown, node.tuple ? Number(name) : name);
    }
    sink.at = furthest;
    sink.take(node.size !== null ? start + node.size - furthest : node.open ? 0 : sink.aligned(node.align) - furthest);
    if (ownClaims) {
      sink.claims = undefined;
      ownClaims.settle(sink.bytes);
    }
    return undefined;
  };
}
