import type { Checksum } from '../bytes/checksums/index.js';
import type { ScalarType } from '../bytes/scalars.js';
import type { Encoding } from '../bytes/text.js';
import type { Order } from '../kernels/types.js';
import type { Formula, Label, Variable } from './expr/tree.js';
import type { Scale } from './mapping/scale.js';
import type { Time } from './mapping/time.js';

/** What every syntax lowers to. Each kind has a file in kinds/, which makes, reads and writes its nodes. */
export type Node =
  | ScalarNode
  | BitsNode
  | NumeralNode
  | MappedNode
  | TextNode
  | BytesNode
  | UuidNode
  | AnyNode
  | ComputedNode
  | ArrayNode
  | StructNode
  | SwitchNode
  | RegionNode
  | PaddedNode
  | CheckNode
  | StreamNode
  | ShiftedNode
  | NamedNode;

export type BitOrder = 'be' | 'le';

/** Sizes and offsets are in bytes, except within a StreamNode, where they are in bits. */
export interface Measure {
  /** Null where it depends on the data. */
  readonly size: number | null;
  readonly minSize: number;
  /** The alignment of its widest part. */
  readonly align: number;
  /** What its first byte aligns to. A count prefix and a branch look after their own alignment. */
  readonly startAlign: number;
  /** Whether it can end in `[]`, and so take all that is left. */
  readonly open: boolean;
  /** Whether it must know where its frame ends, for `[]` or `remaining()`. */
  readonly needsEnd: boolean;
  /** It has a fixed size, and each of its parts can be read alone, at a known byte. Such values can stay in bytes. */
  readonly isPlain: boolean;
  /** About how many values it makes, without the elements of arrays that vary in length. A measure of work. */
  readonly weight: number;
  /**
   * For a member of a run of bit fields: the bits of its first byte that lie before it, and its own. Its `size` counts
   * the bytes that it completes, so that the next one starts in the right byte.
   */
  readonly run?: { readonly shift: number; readonly width: number };
}

export interface ScalarNode extends Measure {
  readonly kind: 'scalar';
  readonly type: ScalarType;
}

/** A bit field: of a run, or else of a stream, where it starts at whatever bit comes next. */
export interface BitsNode extends Measure {
  readonly kind: 'bits';
  readonly type: 'uint' | 'int' | 'bool';
  readonly width: number;
  /** Bits are counted from the top for `be`, and from the bottom for `le`. */
  readonly order: BitOrder;
}

/** A number written in ASCII characters. */
export interface NumeralNode extends Measure {
  readonly kind: 'numeral';
  readonly notation: 'digits' | 'hexdigits' | 'decimal';
}

/** How a stored number becomes a value, step by step in this order. */
export interface Mapping {
  /** The stored number that stands for no value. */
  readonly none?: number | bigint;
  readonly coding?: 'sm' | 'bcd';
  /** Where two names share a number, decoding gives the first. */
  readonly names?: ReadonlyMap<string, bigint>;
  readonly scale?: Scale;
  readonly time?: Time;
  readonly unit?: string;
}

export interface MappedNode extends Measure, Mapping {
  readonly kind: 'mapped';
  readonly base: ScalarNode | BitsNode | NumeralNode;
}

/** How many elements, code units or bytes there are. */
export type Count =
  | { readonly kind: 'fixed'; readonly value: number }
  | { readonly kind: 'prefix'; readonly node: Node }
  | { readonly kind: 'formula'; readonly formula: Formula }
  | { readonly kind: 'rest' };

/** Text or bytes end before this marker, which is read and dropped. */
export interface Marker {
  readonly kind: 'marker';
  readonly bytes: Uint8Array;
  /** As the layout has it. The NUL of `utf8z` has none. */
  readonly text?: string;
}

/** An array ends with the first element for which the condition holds. */
export interface Until {
  readonly kind: 'until';
  readonly condition: Formula;
  readonly element: Holder;
}

export type { Encoding };

export interface TextNode extends Measure {
  readonly kind: 'text';
  readonly encoding: Encoding;
  /** Of each UTF-16 code unit. */
  readonly order: Order;
  /** In code units. */
  readonly count: Count | Marker;
  /** The character that pads text of a fixed length, where that is not NUL. */
  readonly fill?: string;
}

export interface BytesNode extends Measure {
  readonly kind: 'bytes';
  readonly count: Count | Marker;
}

export interface UuidNode extends Measure {
  readonly kind: 'uuid';
  /** Microsoft's order: the first three groups are little-endian. */
  readonly mixed: boolean;
}

export interface AnyNode extends Measure {
  readonly kind: 'any';
  readonly order: Order;
}

/** A value that takes no bytes. */
export interface ComputedNode extends Measure {
  readonly kind: 'computed';
  readonly formula: Formula;
  readonly unit?: string;
}

export interface ArrayNode extends Measure {
  readonly kind: 'array';
  readonly element: Node;
  readonly count: Count | Until;
  /** It lies within a stream of bits. */
  readonly inBits: boolean;
  /** For `unroll`: it is read as it comes, and hands on its elements, or lets an array within them do so. */
  readonly unrolled?: 'here' | 'within';
}

/** A value goes into a variable, for expressions to use. */
export interface Binding {
  readonly variable: Variable;
  /** Steps of the variable's path that are left to take within the value; undefined where its key is all that is needed. */
  readonly stepsLeft?: number;
}

/** What holds a value that expressions may use. The parser fills the lists in as it meets those expressions. */
export interface Holder {
  readonly node: Node;
  bindings?: Binding[];
  /** Variables that parts of it set. They are null until then, since the part may be absent or in another branch. */
  resets?: Variable[];
}

export type Constant = bigint | number | string | boolean;

export interface Field extends Holder {
  /** `_` for padding, which has no value. */
  readonly name: string;
  /** From the start of its struct. Without it, the field follows the one before, aligned. */
  readonly offset?: number;
  /** A value that suits the node as it would in `encode`; `bytes` are a hex string. */
  readonly constant?: Constant;
  /** It is present only where this holds. */
  readonly condition?: Formula;
}

export interface StructNode extends Measure {
  readonly kind: 'struct';
  readonly fields: readonly Field[];
  /** Where each field starts; null where that depends on the data. */
  readonly offsets: readonly (number | null)[];
  /** Its value is a list of its named fields rather than an object, as with Python formats. */
  readonly tuple: boolean;
  /** Takes the input offset at which it starts, for the checksums among its fields. */
  readonly start?: Variable;
  /** Named types can double its overlaps at every level, so bytes that it reads again are held to a limit. */
  readonly limitsRereading?: boolean;
}

export interface Branch extends Holder {
  /** None for `_`. */
  readonly labels: readonly Label[];
}

export interface SwitchNode extends Measure {
  readonly kind: 'switch';
  readonly selector: Formula;
  readonly branches: readonly Branch[];
}

/** `size`: the value lies in a region of that many bytes. */
export interface RegionNode extends Measure {
  readonly kind: 'region';
  readonly inner: Node;
  readonly count: Count;
  readonly isLoose: boolean;
  /** For `unroll`: it is read as it comes, rather than once it is all there. */
  readonly isUnrolled?: boolean;
}

/** `pad`: zeros follow, up to a multiple of this many bytes. */
export interface PaddedNode extends Measure {
  readonly kind: 'padded';
  readonly inner: Node;
  readonly multiple: number;
}

/** `check`: an unsigned integer that is the checksum of other bytes. */
export interface CheckNode extends Measure {
  readonly kind: 'check';
  readonly inner: Node;
  readonly checksum: Checksum;
  /** The name of its field, and the start of that field's struct. */
  readonly field: string;
  readonly start: Variable;
  /** How far the two ends of the range are moved, and the byte that follows it. */
  readonly from?: Formula;
  readonly to?: Formula;
  readonly extra?: Formula;
}

/** `bits { }`, and an array of bit fields: all within it is measured in bits. */
export interface StreamNode extends Measure {
  readonly kind: 'stream';
  readonly inner: Node;
  readonly order: BitOrder;
}

/** Within a stream of bits: a node that is measured in bytes, and may start at any bit. */
export interface ShiftedNode extends Measure {
  readonly kind: 'shifted';
  readonly inner: Node;
  readonly order: BitOrder;
}

/** A use of a named type that holds itself. Other named types are written out where they are used. */
export interface NamedNode extends Measure {
  readonly kind: 'named';
  readonly name: string;
  /** Missing where the use lies within the type itself, so that following `inner` always ends. */
  readonly inner?: Node;
  /** Has its node once the whole type has been parsed. */
  readonly definition: { node?: Node };
}

export const PADDING = '_';

export function namedFields(node: StructNode): Field[] {
  return node.fields.filter((field) => field.name !== PADDING);
}

/** The node whose value a wrapper, such as a region, has. */
export function innerOf(node: Node): Node | undefined {
  return 'inner' in node ? node.inner : undefined;
}

export function unwrapped(node: Node): Node {
  const inner = innerOf(node);
  return inner ? unwrapped(inner) : node;
}

export function childrenOf(node: Node): readonly Node[] {
  if (node.kind === 'struct') return node.fields.map((field) => field.node);
  if (node.kind === 'switch') return node.branches.map((branch) => branch.node);
  const only = node.kind === 'array' ? node.element : innerOf(node);
  return only ? [only] : [];
}
