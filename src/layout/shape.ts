import type { IntegerRange } from '../bytes/numbers.js';
import { arrayClassOf, type FixedType, type ScalarType } from '../bytes/scalars.js';
import type { Encoding } from '../bytes/text.js';
import type { Order, Overflow } from '../kernels/types.js';
import type { Formula, Key, Label } from './expr/tree.js';
import type { Time } from './mapping/time.js';
import type { Node } from './tree.js';

/** What a value is, however it is stored. Formats, `where`, the workbench and generated types see only this. */
export type Shape = LeafShape | ListShape | RecordShape | ChoiceShape | AnyShape | RepeatShape;

export type LeafShape = NumberShape | TextShape | BytesShape;

interface Described {
  /** For reading such values from bytes, and for naming their type. */
  readonly node: Node;
  /** Whether its value may be null. */
  readonly nullable: boolean;
  readonly unit?: string;
}

interface Leaf extends Described {
  /** What a value is to an expression, whether decoded or in any form that `encode` takes. Throws a Fault if unsuited. */
  keyOf(value: unknown, overflow?: Overflow): Key | null;
}

/** A number or a bool. An enum and a time are numbers too, which are shown as text. */
export interface NumberShape extends Leaf {
  readonly kind: 'number';
  /** A type that has the same kind of value, and whose typed array holds it. */
  readonly type: ScalarType;
  /** Where it is an integer, or a bool. */
  readonly range?: IntegerRange;
  /** It is an `f64` that is always a whole number. */
  readonly isWhole?: boolean;
  /** Where the number lies in the bytes just as it is, so that kernels can move it. */
  readonly lane?: FixedType;
  readonly names?: ReadonlyMap<string, number | bigint>;
  readonly time?: Time;
}

export interface TextShape extends Leaf {
  readonly kind: 'text';
  readonly encoding: Encoding;
  readonly isUuid?: boolean;
}

export interface BytesShape extends Leaf {
  readonly kind: 'bytes';
  /** Null where it varies. */
  readonly length: number | null;
}

export interface ListShape extends Described {
  readonly kind: 'list';
  readonly element: Shape;
  /** Null where it varies. */
  readonly length: number | null;
}

export interface Member {
  readonly name: string;
  /** Of its value in a row: its name, or in a tuple its index. */
  readonly key: string | number;
  readonly shape: Shape;
  /** From the start of its record. Null unless the record's node is plain. */
  readonly offset: number | null;
  /** It may be absent: a row then has no such key. */
  readonly isOptional: boolean;
  /** `encode` can do without it, as for a constant, a computed field or a checksum. */
  readonly isDerived: boolean;
  /** It shares bytes with another, as in a union. */
  readonly isShared: boolean;
}

export interface RecordShape extends Described {
  readonly kind: 'record';
  readonly members: readonly Member[];
  /** Its value is a list rather than an object. */
  readonly tuple: boolean;
}

/** A switch. In a job its value is a Chosen. */
export interface ChoiceShape extends Described {
  readonly kind: 'choice';
  readonly selector: Formula;
  /** The one without labels takes all other values. */
  readonly branches: readonly { readonly labels: readonly Label[]; readonly shape: Shape }[];
}

export interface AnyShape extends Described {
  readonly kind: 'any';
  readonly order: Order;
}

/** A type within itself. */
export interface RepeatShape extends Described {
  readonly kind: 'repeat';
  readonly name: string;
  /** Undefined only while that type is being parsed. */
  readonly target: Shape | undefined;
}

export function isLeaf(shape: Shape): shape is LeafShape {
  return shape.kind === 'number' || shape.kind === 'text' || shape.kind === 'bytes';
}

export function isBool(shape: Shape): boolean {
  return shape.kind === 'number' && shape.type.kind === 'bool';
}

/** Whether its values are floats, and so may be NaN. */
export function isFractional(shape: Shape): shape is NumberShape & { readonly type: FixedType; range: undefined } {
  return shape.kind === 'number' && !shape.range;
}

/** A record with named fields. */
export function isRow(shape: Shape): shape is RecordShape & { readonly tuple: false } {
  return shape.kind === 'record' && !shape.tuple;
}

/** Whether each value is a number or a bool, shown as that, and never null. */
export function isBare(shape: Shape): shape is NumberShape & { readonly nullable: false } {
  return shape.kind === 'number' && !shape.names && !shape.time && !shape.nullable;
}

/** The type of a number that is shown just as it lies in the bytes. */
export function laneOf(shape: Shape): FixedType | undefined {
  return isBare(shape) ? shape.lane : undefined;
}

/** The type of a shape whose lists are typed arrays in the library. */
export function numberType(shape: Shape): ScalarType | undefined {
  return isBare(shape) && !isBool(shape) && arrayClassOf(shape.type) ? shape.type : undefined;
}

/** The lengths of nested fixed lists, outermost first. */
export function dimensionsOf(shape: Shape): number[] {
  return shape.kind === 'list' && shape.length !== null ? [shape.length, ...dimensionsOf(shape.element)] : [];
}

/** The element of nested fixed lists, and how many there are. For another shape, itself and 1. */
export function flattened(shape: Shape): { element: Shape; count: number } {
  if (shape.kind !== 'list' || shape.length === null) return { element: shape, count: 1 };
  const inner = flattened(shape.element);
  return { element: inner.element, count: inner.count * shape.length };
}

/** Its own, or that of its elements. */
export function unitOf(shape: Shape): string | undefined {
  return shape.kind === 'list' ? unitOf(shape.element) : shape.unit;
}

/** As it is in a table, where what is absent is null, and so is all within it. */
export function inTable(shape: Shape, mayBeAbsent = false): Shape {
  const nullable = mayBeAbsent || shape.nullable;
  if (shape.kind === 'record') {
    const members = shape.members.map((each) => ({ ...each, shape: inTable(each.shape, nullable || each.isOptional) }));
    const isSame = nullable === shape.nullable && members.every((each, at) => each.shape === shape.members[at].shape);
    return isSame ? shape : { ...shape, nullable, members };
  }
  if (shape.kind !== 'list') return nullable === shape.nullable ? shape : { ...shape, nullable };
  const element = inTable(shape.element, nullable && shape.length !== null);
  return nullable === shape.nullable && element === shape.element ? shape : { ...shape, nullable, element };
}

const memberIndexes = new WeakMap<readonly Member[], Map<string, Member>>();

export function memberNamed({ members }: RecordShape, name: string): Member | undefined {
  if (!memberIndexes.has(members)) memberIndexes.set(members, new Map(members.map((each) => [each.name, each])));
  return memberIndexes.get(members)?.get(name);
}

/** All that a value may be, once its switches have chosen. */
export function alternativesOf(shape: Shape): Shape[] {
  const found: Shape[] = [];
  const seen = new Set<Shape>();
  const visit = (each: Shape): void => {
    if (seen.has(each)) return;
    seen.add(each);
    if (each.kind === 'choice') for (const branch of each.branches) visit(branch.shape);
    else if (each.kind === 'repeat' && each.target) visit(each.target);
    else found.push(each);
  };
  visit(shape);
  return found;
}
