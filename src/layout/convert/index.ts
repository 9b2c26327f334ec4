import { EXACT } from '../../bytes/arrays.js';
import { extendPath, within } from '../../bytes/fault.js';
import { spend } from '../../bytes/meters.js';
import { BytelaneError, didYouMean, quote } from '../../errors.js';
import { memoized } from '../../kernels/lanes.js';
import { arrayNode } from '../build.js';
import { mayOverlap, sharersOf } from '../claims.js';
import { Cursor } from '../cursor.js';
import { shapeOf, typeName } from '../describe.js';
import { chooserOf } from '../expr/labels.js';
import type { Key } from '../expr/tree.js';
import { ANY_TYPES, anyElement } from '../kinds/any-values.js';
import { isDerived, isWorkedOut } from '../kinds/holders.js';
import { givenFor } from '../kinds/struct-given.js';
import type { List } from '../lists.js';
import { elementsOf } from '../read.js';
import { setField } from '../rows.js';
import { isBool, type NumberShape } from '../shape.js';
import {
  type AnyNode,
  type ArrayNode,
  type Branch,
  type Field,
  type Holder,
  innerOf,
  type Node,
  namedFields,
  type StructNode,
  type SwitchNode,
  unwrapped,
} from '../tree.js';
import { type Chosen, Listing, Packed } from '../values.js';
import { castTypes, numberMapper, type Rule } from './numbers.js';
import { canMove, type Move, recast } from './recast.js';
import { membersToConvert } from './unions.js';

/** How the values of one node become those of another. */
export interface Conversion {
  /** From a job value to what the encoder takes. */
  readonly map: (value: unknown) => unknown;
  /** The same for the kernels, where both nodes are fixed and hold only numbers that they take. */
  readonly moves?: readonly Move[];
}

export interface ConversionOptions {
  readonly rule: Rule;
  /** The paths that the rule's scale, bias, min and max apply to. Default: every number that is a measure. */
  readonly fields?: readonly string[];
  /** Whether the output's framing writes over this field of the item. */
  readonly isFilled?: (field: Field) => boolean;
}

/** Where in the two layouts a conversion is. */
interface Scope {
  readonly options: ConversionOptions;
  /** Without indexes. */
  readonly path: string;
  /** `fields` names this or something around it. */
  readonly named: boolean;
  /** A count, a selector or a constant. */
  readonly structural: boolean;
  /** Collects every path passed. */
  readonly seen: Set<string>;
  /** The conversions between types that hold themselves, which are needed again within themselves. */
  readonly repeats: Map<Node, Map<Node, { map?: Conversion['map'] }>>;
}

const MAX_MOVES = 256;
const BYTE_LIST = arrayNode(anyElement('u8', 'be'), { kind: 'rest' });

function refuse({ path }: Scope, reason: string): never {
  throw new BytelaneError('BAD_OPTION', `cannot convert ${path || 'the item'}: ${reason}`, { path: path || undefined });
}

function enter(scope: Scope, name: string, structural: boolean): Scope {
  const path = extendPath(scope.path, name);
  spend(1 + ((scope.options.fields?.length ?? 0) >> 4) + (path.length >> 6));
  scope.seen.add(path);
  return { ...scope, path, structural, named: scope.named || !!scope.options.fields?.includes(path) };
}

/** Whether it is a count, a size or a selector, or part of a condition. */
function steers({ bindings = [] }: Holder): boolean {
  return bindings.some(({ variable, stepsLeft }) => variable.steers && stepsLeft === undefined);
}

function shifted(moves: readonly Move[], fromBy: number, intoBy: number): Move[] {
  return moves.map((move) => ({ ...move, fromOffset: move.fromOffset + fromBy, intoOffset: move.intoOffset + intoBy }));
}

function convertNumber(from: NumberShape, into: NumberShape, scope: Scope): Conversion {
  const { rule: asked, fields } = scope.options;
  const isMeasure = !scope.structural && !isBool(from) && [from, into].every(({ names, time }) => !names && !time);
  const applies = fields ? scope.named && (isMeasure || fields.includes(scope.path || 'value')) : isMeasure;
  const rule = applies ? asked : { ...EXACT, round: asked.round, overflow: asked.overflow };
  const [fromType, intoType] = castTypes(from, into, rule) ?? [];
  const movable = fromType && intoType && canMove(fromType, intoType, rule);
  return {
    map: numberMapper(from, into, rule),
    moves: movable ? [{ from: fromType, into: intoType, fromOffset: 0, intoOffset: 0, count: 1, rule }] : undefined,
  };
}

function repeatedMoves(moves: readonly Move[], count: number, fromSize: number, intoSize: number): Move[] | undefined {
  const [first] = moves;
  if (moves.length === 1 && first.count * first.from.size === fromSize && first.count * first.into.size === intoSize) {
    return count === 0 ? [] : [{ ...first, count: first.count * count }];
  }
  if (Math.max(1, moves.length) * count > MAX_MOVES) return undefined;
  return Array.from({ length: count }, (_, index) => shifted(moves, index * fromSize, index * intoSize)).flat();
}

function convertArray(from: ArrayNode, into: ArrayNode, scope: Scope): Conversion {
  const length = from.count.kind === 'fixed' && into.count.kind === 'fixed' ? from.count.value : undefined;
  if (into.count.kind === 'fixed' && length !== undefined && length !== into.count.value) {
    refuse(scope, `it has ${length} elements in layout, but ${into.count.value} in into; make them agree`);
  }
  const { map, moves } = convertNode(from.element, into.element, scope);
  const intoSize = into.element.minSize;
  return {
    map: (value) => {
      const list = value as List;
      const fill =
        moves && intoSize > 0 && list instanceof Packed
          ? (target: Uint8Array) => recast(moves, list, target) === list.length
          : undefined;
      function* mapped(first: number): Generator<unknown> {
        for (const element of elementsOf(list, first, new Cursor({ keepsStored: true }))) yield map(element);
      }
      return new Listing(list.length, mapped, fill);
    },
    moves: moves && length !== undefined ? repeatedMoves(moves, length, from.element.minSize, intoSize) : undefined,
  };
}

/** A source field, or the whole source; a target field, or the whole target. */
interface Pairing {
  readonly source: Field | undefined;
  readonly target: Field | undefined;
}

function pairFields(from: StructNode, into: StructNode, scope: Scope): Pairing[] {
  const [sources, targets] = [namedFields(from), namedFields(into)];
  const byPosition = from.tuple !== into.tuple && sources.length === targets.length;
  const byName = new Map(sources.map((field, index) => [byPosition ? targets[index].name : field.name, field]));
  const paired = targets.filter(
    (field) => field.constant === undefined && !isDerived(field.node) && byName.has(field.name),
  );
  const pairedSet = new Set(paired);
  const sharesBits = sharersOf(into, (other) => pairedSet.has(other));
  for (const field of targets) {
    if (byName.has(field.name) || field.constant !== undefined || field.condition || isWorkedOut(field)) continue;
    if (scope.options.isFilled?.(field) || sharesBits(field)) continue;
    const advice = didYouMean(field.name, [...byName.keys()]) || '; fields go by name';
    refuse(scope, `into has the field ${field.name}, which layout lacks${advice}`);
  }
  for (const field of sources) scope.seen.add(extendPath(scope.path, field.name));
  const asksFor = ({ name }: Field): boolean => {
    const path = extendPath(scope.path, byName.get(name)?.name ?? name);
    return !!scope.options.fields?.some((asked) => asked === path || asked.startsWith(`${path}.`));
  };
  return membersToConvert(into, paired, asksFor).map((target) => ({ source: byName.get(target.name), target }));
}

const offsetsByField = memoized(
  ({ fields, offsets }: StructNode) => new Map(fields.map((field, index) => [field, offsets[index]])),
);

/** Where a field lies in this struct, if it is one of its own and that is known. */
export function offsetOfField(node: StructNode, field: Field): number | undefined {
  return offsetsByField(node).get(field) ?? undefined;
}

function convertPairings(from: Node, into: Node, pairings: readonly Pairing[], scope: Scope): Conversion {
  const offsetIn = (node: Node, field?: Field): number => (field && offsetOfField(node as StructNode, field)) ?? 0;
  const isStructural = (field?: Field): boolean => !!field && (field.constant !== undefined || steers(field));
  const parts = pairings.map(({ source, target }) => {
    const inner = enter(
      scope,
      (source ?? (target as Field)).name,
      isStructural(source) || isStructural(target) || !!(target && scope.options.isFilled?.(target)),
    );
    return { source, target, ...convertNode(source?.node ?? from, target?.node ?? into, inner) };
  });
  const wraps = parts.every(({ target }) => target);
  const struct = wraps ? (into as StructNode) : undefined;
  const leavesNothingOut =
    !struct ||
    (!mayOverlap(struct) &&
      parts.length === namedFields(struct).length &&
      struct.fields.every(({ constant }) => constant === undefined));
  const movable =
    from.size && into.size && from.isPlain && into.isPlain && leavesNothingOut && parts.every(({ moves }) => moves);
  const moves = movable
    ? parts.flatMap((part) => shifted(part.moves ?? [], offsetIn(from, part.source), offsetIn(into, part.target)))
    : undefined;
  return {
    map: (value) => {
      const row: object = struct?.tuple ? new Array(namedFields(struct).length) : {};
      spend(parts.length);
      for (const { source, target, map } of parts) {
        const given = source ? givenFor(from as StructNode, source, value as object) : value;
        if (!target) return given === undefined ? null : map(given);
        if (given === undefined) continue;
        try {
          setField(row, target.name, map(given));
        } catch (thrown) {
          throw within(thrown, struct?.tuple ? Number(target.name) : target.name);
        }
      }
      return row;
    },
    moves: moves && moves.length <= MAX_MOVES ? moves : undefined,
  };
}

/** A selector's value picks a branch on each side, so the default of one may meet several branches of the other. */
function convertSwitch(from: SwitchNode, into: SwitchNode, scope: Scope): Conversion {
  const [chooseSource, chooseTarget] = [chooserOf(from.branches), chooserOf(into.branches)];
  const maps = new Map<Branch | undefined, Map<Branch | undefined, Conversion['map']>>();
  const mapFor = (key: Key | null): Conversion['map'] => {
    const [source, target] = [chooseSource(key), chooseTarget(key)];
    const known = maps.get(source) ?? new Map();
    if (known.has(target)) return known.get(target);
    spend(1);
    const inner = {
      ...scope,
      structural: scope.structural || [source, target].some((branch) => branch && steers(branch)),
    };
    // Where `into` lacks the branch, the encoder says so, if the data ever takes it.
    maps.set(
      source,
      known.set(target, source && target ? convertNode(source.node, target.node, inner).map : () => null),
    );
    return known.get(target);
  };
  // Finds what does not map before there is any data.
  for (const { labels } of [...from.branches, ...into.branches]) for (const { low } of labels) mapFor(low);
  mapFor(null);
  return { map: (value) => mapFor((value as Chosen).key)((value as Chosen).value) };
}

function convertRepeat(from: Node, into: Node, scope: Scope): Conversion {
  const [source, target] = [from, into].map((node) => (node.kind === 'named' ? (node.definition.node as Node) : node));
  const known = scope.repeats.get(source) ?? new Map();
  const entry = known.get(target) ?? {};
  if (!known.has(target)) {
    scope.repeats.set(source, known.set(target, entry));
    entry.map = convertNode(source, target, scope).map;
  }
  return { map: (value) => entry.map(value) };
}

function convertAny(from: AnyNode, into: AnyNode, scope: Scope): Conversion {
  const listOf = (type: string, { order }: AnyNode): ArrayNode => arrayNode(anyElement(type, order), { kind: 'rest' });
  const maps = new Map(
    ANY_TYPES.map((type) => [type, convertArray(listOf(type, from), listOf(type, into), scope).map]),
  );
  return {
    map: (value) => {
      const { type, shape, values } = value as { type: string; shape: unknown; values: unknown };
      return { type, shape, values: maps.get(type)?.(values) };
    },
  };
}

/** The one named field of a struct that has just one. */
export function soleField(node: Node): Field | undefined {
  const fields = node.kind === 'struct' ? namedFields(node) : [];
  return fields.length === 1 ? fields[0] : undefined;
}

function hasField(node: Node, { name }: Field): boolean {
  return node.kind === 'struct' && node.fields.some((field) => field.name === name);
}

function convertNode(from: Node, into: Node, scope: Scope): Conversion {
  const [given, wanted] = [shapeOf(from), shapeOf(into)];
  if (given.kind === 'number' && wanted.kind === 'number') return convertNumber(given, wanted, scope);
  if (from.kind === 'named' || into.kind === 'named') return convertRepeat(from, into, scope);
  const [fromInner, intoInner] = [innerOf(from), innerOf(into)];
  if (fromInner || intoInner) return { map: convertNode(fromInner ?? from, intoInner ?? into, scope).map };
  const [source, target] = [soleField(from), soleField(into)];
  if (source && (into.kind !== 'struct' || (source.node.kind === 'struct' && !hasField(into, source)))) {
    return convertPairings(from, into, [{ source, target: undefined }], scope);
  }
  if (target && (from.kind !== 'struct' || (target.node.kind === 'struct' && !hasField(from, target)))) {
    return convertPairings(from, into, [{ source: undefined, target }], scope);
  }
  if (from.kind === 'struct' && into.kind === 'struct')
    return convertPairings(from, into, pairFields(from, into, scope), scope);
  if (from.kind === 'array' && into.kind === 'array') return convertArray(from, into, scope);
  if (from.kind === 'switch' && into.kind === 'switch') return convertSwitch(from, into, scope);
  if (from.kind === 'any' && into.kind === 'any') return convertAny(from, into, scope);
  const isText = (node: Node): boolean => shapeOf(node).kind === 'text' && node.kind !== 'uuid';
  if (from.kind === into.kind ? from.kind !== 'computed' : isText(from) && isText(into))
    return { map: (value) => value };
  if (from.kind === 'bytes' && into.kind === 'array') {
    const { map } = convertArray(BYTE_LIST, into, scope);
    return { map: (bytes) => map(new Packed(BYTE_LIST.element, bytes as Uint8Array, (bytes as Uint8Array).length)) };
  }
  return refuse(scope, `${typeName(from)} does not map to ${typeName(into)}; ${adviceFor(from, into)}`);
}

function adviceFor(from: Node, into: Node): string {
  const field = from.kind === 'struct' && namedFields(from).findLast(({ node }) => node.kind === into.kind);
  if (field) return `name the field to keep, as in ${field.name}: ${typeName(into)}`;
  const isListOnly = (from.kind === 'array') !== (into.kind === 'array');
  return isListOnly ? 'give both the same brackets' : 'to reinterpret bytes, decode them with that layout';
}

export function conversionOf(from: Node, into: Node, options: ConversionOptions): Conversion {
  const seen = new Set(unwrapped(from).kind === 'struct' ? [] : ['value']);
  const named = seen.has('value') && !!options.fields?.includes('value');
  const conversion = convertNode(from, into, { options, path: '', named, structural: false, seen, repeats: new Map() });
  for (const path of options.fields ?? []) {
    if (seen.has(path)) continue;
    const advice = didYouMean(path, [...seen]) || `; it has ${[...seen].slice(0, 12).join(', ')}`;
    throw new BytelaneError('BAD_OPTION', `fields names ${quote(path)}, which the layout lacks${advice}`);
  }
  return conversion;
}
