import { fixedType } from '../../../bytes/scalars.js';
import type { Order } from '../../../kernels/types.js';
import { arrayNode, bitsNode, bytesNode, enumNode, scalarNode, structNode, textNode, uuidNode } from '../../build.js';
import type { Node } from '../../tree.js';
import { fits } from './expression.js';
import type { Meter } from './meter.js';
import { refuse } from './refusal.js';
import type { Token } from './tokens.js';
import { type ArrayType, encodingOf, type NumberType, type PlacedField, type RecordType, type Sized } from './types.js';

/** Whether it ends in a flexible array. */
function isOpen(type: Sized): boolean {
  if (type.form === 'array') return type.length === undefined;
  const last = type.form === 'record' && type.mayStayOpen ? type.fields.at(-1) : undefined;
  return last !== undefined && isOpen(last.type);
}

/** Turns a type into a layout. `token` is always the place to blame. */
export class NodeMaker {
  readonly #order: Order;
  readonly #meter: Meter;
  readonly #made = new Map<Sized, Node>();

  constructor(order: Order, meter: Meter) {
    this.#order = order;
    this.#meter = meter;
  }

  /** A flexible array that ends the item takes the rest of the frame. Anywhere else it has no elements, as in GCC. */
  item(type: Sized, token: Token): Node {
    return this.#make(type, token, isOpen(type));
  }

  #part(type: Sized, token: Token): Node {
    const node = this.#made.get(type) ?? this.#make(type, token, false);
    this.#made.set(type, node);
    return node;
  }

  #make(type: Sized, token: Token, open: boolean): Node {
    switch (type.form) {
      case 'number':
        return this.#number(type, token);
      case 'bytes':
        return bytesNode({ kind: 'fixed', value: type.size });
      case 'guid':
        return uuidNode(this.#order !== 'be');
      case 'array':
        return this.#array(type, token, open);
      case 'record':
        return this.#record(type, open);
    }
  }

  #number(type: NumberType, token: Token): Node {
    const { kind, size, names, order = this.#order } = type;
    // A bool of several bytes, as C# has, is a bit field of that width.
    if (kind === 'bool' && size > 1) return this.#bits(type, size * 8, 0, token);
    const node = scalarNode(fixedType(kind, size, order));
    return names ? enumNode(node, names) : node;
  }

  #bits({ kind, names }: NumberType, width: number, shift: number, token: Token): Node {
    const order = this.#order;
    if (order !== 'be' && order !== 'le') refuse(token, `bit fields have no ${order} order; use order=be or le`);
    const node = bitsNode(kind === 'float' ? 'uint' : kind, width, shift, order);
    if (!names) return node;
    this.#meter.spend(4 * names.size, token);
    const held = [...names].filter(([, value]) => fits(value, { bits: width, signed: kind === 'int' }));
    return enumNode(node, new Map(held));
  }

  #array({ element, length }: ArrayType, token: Token, open: boolean): Node {
    if (open && element.size === 0) refuse(token, 'these elements have no bytes; give the array a length');
    const count = open ? ({ kind: 'rest' } as const) : ({ kind: 'fixed', value: length ?? 0 } as const);
    const encoding = encodingOf(element);
    return encoding ? textNode(encoding, this.#order, count) : arrayNode(this.#part(element, token), count);
  }

  #record({ fields, size }: RecordType, open: boolean): Node {
    const nodeOf = ({ type, bits, token }: PlacedField, index: number): Node => {
      if (bits && type.form === 'number') return this.#bits(type, bits.width, bits.shift, token);
      return open && index === fields.length - 1 ? this.#make(type, token, true) : this.#part(type, token);
    };
    const placed = fields.map((field, index) => ({
      name: field.token.text,
      node: nodeOf(field, index),
      offset: field.offset,
    }));
    // The elements of a flexible array start inside what would be the tail padding.
    return structNode(placed, open ? {} : { size });
  }
}
