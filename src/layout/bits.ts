import type { BitsNode } from './tree.js';

// With shift 3 and width 7, the field x lies here:
//   be  [...xxxxx] [xx......]   its highest bit first
//   le  [xxxxx...] [......xx]   its lowest bit first

/** Up to this many bytes, the arithmetic is exact in a double. */
const NUMBER_SPAN = 6;

/** The bits below the field, when its bytes are taken as one integer. */
function bitsBelow({ order, shift, span, width }: BitsNode): number {
  return order === 'le' ? shift : span * 8 - shift - width;
}

/** Where its bytes lie, from the highest to the lowest. */
function placesOf({ order, span }: BitsNode): number[] {
  return Array.from({ length: span }, (_, index) => (order === 'le' ? span - 1 - index : index));
}

export function bitsReader(node: BitsNode): (bytes: Uint8Array, at: number) => number | bigint {
  const { width, type } = node;
  const places = placesOf(node);
  if (node.span > NUMBER_SPAN) {
    return (bytes, at) => {
      const whole = places.reduce((sum, place) => (sum << 8n) | BigInt(bytes[at + place]), 0n);
      const value = (type === 'int' ? BigInt.asIntN : BigInt.asUintN)(width, whole >> BigInt(bitsBelow(node)));
      return width > 53 ? value : Number(value);
    };
  }
  const unit = 2 ** bitsBelow(node);
  const modulus = 2 ** width;
  const firstNegative = type === 'int' ? modulus / 2 : modulus;
  return (bytes, at) => {
    let whole = 0;
    for (const place of places) whole = whole * 256 + bytes[at + place];
    const value = Math.floor(whole / unit) - Math.floor(whole / (unit * modulus)) * modulus;
    return value >= firstNegative ? value - modulus : value;
  };
}

/** The writer leaves the other bits of the field's bytes as they are. */
export function bitsWriter(node: BitsNode): (bytes: Uint8Array, at: number, value: number | bigint) => void {
  const places = placesOf(node).reverse();
  const below = bitsBelow(node);
  const field = ((1n << BigInt(node.width)) - 1n) << BigInt(below);
  const masks = places.map((_, index) => Number((field >> BigInt(8 * index)) & 0xffn));
  return (bytes, at, value) => {
    let rest = node.span > NUMBER_SPAN ? BigInt(value) << BigInt(below) : Number(value) * 2 ** below;
    for (let index = 0; index < places.length; index++) {
      const byte = typeof rest === 'bigint' ? Number(rest & 0xffn) : rest;
      bytes[at + places[index]] = (bytes[at + places[index]] & ~masks[index]) | (byte & masks[index]);
      rest = typeof rest === 'bigint' ? rest >> 8n : Math.floor(rest / 256);
    }
  };
}
