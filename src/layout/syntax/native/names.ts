import { COMMON_SCALARS, ORDERS, parseNumberName, suitsOrder } from '../../../bytes/scalars.js';
import { didYouMean } from '../../../errors.js';
import type { Order } from '../../../kernels/types.js';
import { bitsNode, streamBitsNode } from '../../kinds/bits.js';
import { KINDS } from '../../kinds/index.js';
import type { Defaults, Unsized } from '../../kinds/kind.js';
import { mappedNode } from '../../kinds/mapped.js';
import type { BitOrder, Node } from '../../tree.js';
import { fail, shown, type Token } from '../source.js';
import { about } from './constants.js';

/** Where a type stands. */
export interface Place extends Defaults {
  /** The order of the stream of bits that it lies in, if it does. */
  readonly stream?: BitOrder;
  /** Outside a stream: how many bits of its first byte earlier bit fields have taken. */
  readonly shift: number;
}

const WIDEST_BIT_FIELD = 64;

const KNOWN = [
  ...COMMON_SCALARS,
  ...COMMON_SCALARS.filter((name) => /(?:16|24|32|64)$/.test(name) && !name.includes('varint')).flatMap((name) =>
    ORDERS.map((order) => name + order),
  ),
  ...'bytes utf8 latin1 ascii utf16 utf8z latin1z asciiz utf16z uuid guid any switch bits digits hexdigits decimal sm16 bcd8'.split(
    ' ',
  ),
  ...'uint8 uint16 uint32 uint64 int8 int16 int32 int64 float32 float64 double'.split(' '),
];

/** Names from other languages, whose spelling is no help in finding ours. */
const FOREIGN: ReadonlyMap<string, string> = new Map([
  ['string', 'utf8[16], utf8[u16] or utf8z'],
  ['str', 'utf8[16], utf8[u16] or utf8z'],
  ['text', 'utf8[16], utf8[u16] or utf8z'],
  ['utf', 'utf8 or utf16'],
  ['char', 'i8, or latin1[16] for text'],
  ['f2', 'f16, or <f2 as NumPy has it'],
  ['f4', 'f32, or <f4 as NumPy has it'],
  ['f8', 'f64, or <f8 as NumPy has it'],
  ['short', 'i16'],
  ['ushort', 'u16'],
  ['int', 'i32'],
  ['uint', 'u32'],
  ['long', 'i32 or i64'],
  ['ulong', 'u32 or u64'],
]);

export function bitOrderOf(token: Token, order: Order): BitOrder {
  if (order === 'be' || order === 'le') return order;
  return fail(
    token,
    `bit fields such as ${token.text} have no ${order} order; use order=be or le, and suffix the others`,
  );
}

/** The bit field that `token` names, if it is one in that place. */
export function namedBits(token: Token, { order, stream, shift }: Place): Node | undefined {
  const isSigned = /^sm\d/i.test(token.text);
  const name = parseNumberName(isSigned ? `u${token.text.slice(2)}` : token.text);
  if (!name || (name.kind !== 'uint' && name.kind !== 'int')) return undefined;
  const isBytewise = stream
    ? (name.suffix ?? order) !== stream || name.suffix || name.bits > WIDEST_BIT_FIELD
    : shift === 0;
  if (isBytewise && name.bits % 8 === 0) return undefined;
  if (name.bits > WIDEST_BIT_FIELD) {
    fail(token, `${token.text} is too wide for a bit field; beyond 64 bits, use whole bytes from a byte boundary`);
  }
  if ((name.kind === 'int' || isSigned) && name.bits === 1)
    fail(token, `${token.text} has no room beside its sign; use u1`);
  if (name.suffix)
    fail(token, `${token.text} is a bit field here, which takes no suffix; set the order option instead`);
  const bits = stream
    ? streamBitsNode(name.kind, name.bits, stream)
    : bitsNode(name.kind, name.bits, shift, bitOrderOf(token, order));
  return isSigned ? mappedNode(bits, { coding: 'sm' }) : bits;
}

export function refuseName(token: Token, order: Order, declared: readonly string[]): never {
  const name = parseNumberName(token.text);
  const unknown = `unknown type ${shown(token)}`;
  if (name?.kind === 'uint' || name?.kind === 'int') {
    const used = name.suffix ?? order;
    const isOdd = name.bits === 8 || !suitsOrder(name.bits / 8, used);
    if (isOdd) fail(token, `${token.text} has no whole 16-bit words for ${used} order; give it the suffix be or le`);
    fail(token, `${unknown}; the widest integer is u4096`);
  }
  const foreign = FOREIGN.get(token.text.toLowerCase());
  if (foreign) fail(token, `${unknown}; use ${foreign}`);
  const advice = didYouMean(token.text.replace(/_t$/, ''), [...declared, ...KNOWN]);
  if (advice && token.text.endsWith('_t')) fail(token, `${unknown}${advice} C members go inside struct s { … };`);
  return fail(token, unknown + (advice || '; types are such as u8, i32le, f64, utf8[16] and bytes[]'));
}

const NAMED_KINDS = Object.values(KINDS).filter((kind) => kind.named);

/** The whole-byte type that `token` names, if it does. */
export function namedType(token: Token, defaults: Defaults): Node | Unsized | undefined {
  const name = token.text.toLowerCase();
  for (const kind of NAMED_KINDS) {
    const type = about(token, () => kind.named?.(name, defaults));
    if (type) return type;
  }
  return undefined;
}

export function isBuiltIn(token: Token): boolean {
  const defaults = { order: 'be', pack: 1 } as const;
  return /^(?:switch|bits|sm\d\d?)$/i.test(token.text) || !!parseNumberName(token.text) || !!namedType(token, defaults);
}
