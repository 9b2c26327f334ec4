import { type IntegerRange, integerRange, toBit, toInteger } from '../../bytes/numbers.js';
import { fixedType } from '../../bytes/scalars.js';
import type { Overflow } from '../../kernels/types.js';
import type { BitOrder, BitsNode } from '../tree.js';
import type { Kind } from './kind.js';
import { inRun, sized } from './measure.js';
import { numberKey } from './scalar.js';

// With shift 3 and width 7, the field x lies here:
//   be  [...xxxxx] [xx......]   its highest bit first
//   le  [xxxxx...] [......xx]   its lowest bit first

/** Up to this many bytes, the arithmetic is exact in a double. */
const NUMBER_SPAN = 6;

/** A bit field at one shift. */
interface Access {
  /** The bytes that it touches, and its bits in each. */
  readonly span: number;
  readonly masks: Uint8Array;
  read(bytes: Uint8Array, at: number): number | bigint;
  /** Leaves the other bits of those bytes as they are. */
  write(bytes: Uint8Array, at: number, value: number | bigint): void;
}

/** A member of a run, `shift` bits into its first byte. */
export function bitsNode(type: BitsNode['type'], width: number, shift: number, order: BitOrder): BitsNode {
  return { kind: 'bits', type, width, order, ...inRun(shift, width) };
}

export function streamBitsNode(type: BitsNode['type'], width: number, order: BitOrder): BitsNode {
  return { kind: 'bits', type, width, order, ...sized(width), isPlain: false };
}

/** `places` are those of its bytes, from the highest to the lowest; `below` bits of the lowest are not its own. */
function readerOf({ width, type }: BitsNode, places: readonly number[], below: number): Access['read'] {
  if (places.length > NUMBER_SPAN) {
    return (bytes, at) => {
      const whole = places.reduce((sum, place) => (sum << 8n) | BigInt(bytes[at + place]), 0n);
      const value = (type === 'int' ? BigInt.asIntN : BigInt.asUintN)(width, whole >> BigInt(below));
      return width > 53 ? value : Number(value);
    };
  }
  const unit = 2 ** below;
  const modulus = 2 ** width;
  const firstNegative = type === 'int' ? modulus / 2 : modulus;
  return (bytes, at) => {
    let whole = 0;
    for (const place of places) whole = whole * 256 + bytes[at + place];
    const value = Math.floor(whole / unit) - Math.floor(whole / (unit * modulus)) * modulus;
    return value >= firstNegative ? value - modulus : value;
  };
}

function accessAt(node: BitsNode, shift: number): Access {
  const { width, order } = node;
  const span = Math.ceil((shift + width) / 8);
  const below = order === 'le' ? shift : span * 8 - shift - width;
  const lowestFirst = Array.from({ length: span }, (_, index) => (order === 'le' ? index : span - 1 - index));
  const field = ((1n << BigInt(width)) - 1n) << BigInt(below);
  const masks = Uint8Array.from(lowestFirst, (significance) => Number((field >> BigInt(8 * significance)) & 0xffn));
  const write: Access['write'] = (bytes, at, value) => {
    let rest = span > NUMBER_SPAN ? BigInt(value) << BigInt(below) : Number(value) * 2 ** below;
    for (const place of lowestFirst) {
      const byte = typeof rest === 'bigint' ? Number(rest & 0xffn) : rest;
      bytes[at + place] = (bytes[at + place] & ~masks[place]) | (byte & masks[place]);
      rest = typeof rest === 'bigint' ? rest >> 8n : Math.floor(rest / 256);
    }
  };
  return { span, masks, read: readerOf(node, lowestFirst.toReversed(), below), write };
}

const accesses = new Map<string, Access[]>();

/** By shift. There are a few hundred kinds of bit field at most, so all layouts share them. */
function accessesOf(node: BitsNode): readonly Access[] {
  const key = `${node.type} ${node.width} ${node.order}`;
  if (!accesses.has(key))
    accesses.set(
      key,
      Array.from({ length: 8 }, (_, shift) => accessAt(node, shift)),
    );
  return accesses.get(key) as Access[];
}

function rangeOfBits({ type, width }: BitsNode): IntegerRange {
  return integerRange(`${type === 'int' ? 'i' : 'u'}${width}`, width, type === 'int');
}

function fitterFor(node: BitsNode): (value: unknown, overflow: Overflow | undefined) => number | bigint {
  const range = rangeOfBits(node);
  return node.type === 'bool' ? toBit : (value, overflow) => toInteger(value, range, overflow);
}

export const bitsKind: Kind<BitsNode> = {
  name: (node, outer) => (node.type === 'bool' ? 'bool' : rangeOfBits(node).name) + outer,
  shape(node) {
    const fitted = fitterFor(node);
    const size = node.type === 'bool' ? 1 : node.width > 53 ? 8 : Math.min(6, Math.ceil(node.width / 8));
    return {
      kind: 'number',
      node,
      nullable: false,
      type: fixedType(node.type, size, 'le'),
      range: rangeOfBits(node),
      keyOf: (value, overflow) => numberKey(fitted(value, overflow)),
    };
  },
  read(node) {
    const { run, width, minSize } = node;
    const all = accessesOf(node);
    if (!run) {
      return (cursor) => {
        const at = cursor.at;
        if (at + width > cursor.end) return cursor.lacking(width);
        cursor.at = at + width;
        return all[at & 7].read(cursor.bytes, Math.floor(at / 8));
      };
    }
    const { span, read } = all[run.shift];
    return (cursor) => {
      const at = cursor.at;
      if (at + span > cursor.end) return cursor.lacking(span);
      cursor.at = at + minSize;
      const value = read(cursor.bytes, at);
      return node.type === 'bool' ? value !== 0 : value;
    };
  },
  write(node) {
    const { run, width, minSize } = node;
    const all = accessesOf(node);
    const fitted = fitterFor(node);
    return (sink, value): undefined => {
      const number = fitted(value, sink.overflow);
      const { span, masks, write } = all[run ? run.shift : sink.at & 7];
      const place = sink.take(run ? span : width);
      const at = run ? place : Math.floor(place / 8);
      write(sink.bytes, at, number);
      sink.claims?.claim(sink.bytes, at, at + span, masks);
      sink.at = place + minSize;
    };
  },
  isAlwaysValid: () => true,
  plan: ({ type, width, order, run }) => ({
    op: 'number',
    storage: { as: 'bits', kind: type, width, order, shift: run?.shift ?? 0 },
    mapping: {},
  }),
};
