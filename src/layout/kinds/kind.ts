import type { Order } from '../../kernels/types.js';
import type { Cursor, Read } from '../cursor.js';
import type { Formula, Key } from '../expr/tree.js';
import type { Elements } from '../held.js';
import type { Action, Extent, Holding, Part, Term } from '../plan/plan.js';
import type { SUSPENDED } from '../progress.js';
import type { Shape } from '../shape.js';
import type { Sink, Write } from '../sink.js';
import type { Count, Holder, Marker, Node } from '../tree.js';

/** What an expression is to `encode` where it uses `remaining()`, or a count or size that is not worked out yet. */
export const UNKNOWN: unique symbol = Symbol('unknown');

export type ShapeOf = (node: Node) => Shape;

/** `outer` holds the brackets of the arrays around the node, which come before its own. */
export type NameOf = (node: Node, outer: string) => string;

/** Moves past a value whose bytes are all zero. */
export type Skip = (sink: Sink) => void;

export interface Compiler {
  readonly shapeOf: ShapeOf;
  readonly elementsOf: Elements;
}

/** Turns nodes into readers, each once. */
export interface ReadCompiler extends Compiler {
  /** Gives values as `Loose` describes them, rather than as the library does. */
  readonly forJob: boolean;
  reader(node: Node): Read;
  /** Of a plain node, only what can be invalid. */
  falliblePart(node: Node): Node | undefined;
  evaluator(formula: Formula): (cursor: Cursor) => Key | null | typeof SUSPENDED;
}

export interface WriteCompiler extends Compiler {
  writer(node: Node): Write;
  skipper(node: Node): Skip;
  evaluator(formula: Formula): (sink: Sink) => Key | null | typeof UNKNOWN;
}

export interface PlanCompiler {
  part(node: Node): Part;
  holding(holder: Holder): Holding;
  term(formula: Formula): Term;
  extent(count: Count): Extent;
}

/** A type such as `utf8`, which is whole only with its last bracket. Throws a Fault for one that it cannot take. */
export type Unsized = (length: Count | Marker) => Node;

/** The options `order` and `align`. */
export interface Defaults {
  readonly order: Order;
  readonly pack: number;
}

/** All that there is to one kind of node. These run when a layout is compiled, and never for each value. */
export interface Kind<Own extends Node> {
  /** For a leaf: the type that this name stands for in a layout, if it is one of this kind. In lower case. */
  named?(name: string, defaults: Defaults): Own | Unsized | undefined;
  /** A short name, such as `f32be`, `u8[3]` or `struct[n]`. */
  name(node: Own, outer: string, nameOf: NameOf): string;
  shape(node: Own, shapeOf: ShapeOf): Shape;
  /** A reader that suspends without saving a state leaves the cursor at its own start. */
  read(node: Own, compiler: ReadCompiler): Read;
  write(node: Own, compiler: WriteCompiler): Write;
  /** For the fast paths. `general` leaves any item that has such a value to `read` and `write`. */
  plan(node: Own, compiler: PlanCompiler): Action;
  /** For a plain leaf: whether all bytes are a value of it, so that they need no look. */
  isAlwaysValid?(node: Own): boolean;
  /** For a node that varies in size. Without it, such a value cannot be left out. */
  skip?(node: Own, compiler: WriteCompiler): Skip;
}
