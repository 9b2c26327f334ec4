import type { ScalarType } from '../bytes/scalars.js';
import type { Encoding } from '../bytes/text.js';
import type { Order } from '../kernels/types.js';

/** What every syntax lowers to. Nodes are made by the functions in build.ts, and never change. */
export type Node =
  ScalarNode | BitsNode | EnumNode | TextNode | BytesNode | UuidNode | AnyNode | ArrayNode | StructNode | SwitchNode;

export interface Measure {
  /** In bytes; null where it depends on the data. */
  readonly size: number | null;
  readonly minSize: number;
  /** The alignment of its widest part. */
  readonly align: number;
  /** Whether it can end in `[]`, and so take all that is left. */
  readonly open: boolean;
}

export interface ScalarNode extends Measure {
  readonly kind: 'scalar';
  readonly type: ScalarType;
}

/** A bit field. Its `size` counts the bytes that it completes, so that the next one starts in the right byte. */
export interface BitsNode extends Measure {
  readonly kind: 'bits';
  readonly type: 'uint' | 'int' | 'bool';
  readonly width: number;
  /** Bits of its first byte that lie before it (0 to 7): from the top for `be`, from the bottom for `le`. */
  readonly shift: number;
  readonly order: 'be' | 'le';
  /** The bytes that it touches. */
  readonly span: number;
}

export interface EnumNode extends Measure {
  readonly kind: 'enum';
  readonly base: ScalarNode | BitsNode;
  /** Where two names share a number, decoding gives the first. */
  readonly names: ReadonlyMap<string, bigint>;
}

export type Count =
  | { readonly kind: 'fixed'; readonly value: number }
  | { readonly kind: 'prefix'; readonly node: ScalarNode }
  /** `field × times + plus`, from an earlier integer field of this or an enclosing struct. */
  | { readonly kind: 'field'; readonly field: Field; readonly times: number; readonly plus: number }
  | { readonly kind: 'rest' };

export type { Encoding };

export interface TextNode extends Measure {
  readonly kind: 'text';
  readonly encoding: Encoding;
  /** Of each UTF-16 code unit. */
  readonly order: Order;
  /** In code units. */
  readonly count: Count | { readonly kind: 'nul' };
}

export interface BytesNode extends Measure {
  readonly kind: 'bytes';
  readonly count: Count;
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

export interface ArrayNode extends Measure {
  readonly kind: 'array';
  readonly element: Node;
  readonly count: Count;
}

export type Literal = bigint | number | string | boolean;

export interface Field {
  /** `_` for padding, which has no value. */
  readonly name: string;
  readonly node: Node;
  /** From the start of its struct. Without it, the field follows the one before, aligned. */
  readonly offset?: number;
  /** A value that suits the node as it would in `encode`; `bytes` are a hex string. */
  readonly constant?: Literal;
}

export interface StructNode extends Measure {
  readonly kind: 'struct';
  readonly fields: readonly Field[];
  /** Where each field starts; null where that depends on the data. */
  readonly offsets: readonly (number | null)[];
  /** Its value is a list of its named fields rather than an object, as with Python formats. */
  readonly tuple: boolean;
}

export interface Branch {
  /** A number (an enum's name is given as its number; a bool as 0 or 1), text, or null for `_`. */
  readonly match: bigint | string | null;
  readonly node: Node;
}

export interface SwitchNode extends Measure {
  readonly kind: 'switch';
  readonly selector: Field;
  readonly branches: readonly Branch[];
}

export const PADDING = '_';

export function namedFields(node: StructNode): Field[] {
  return node.fields.filter((field) => field.name !== PADDING);
}
