import { COMMON_SCALARS, ORDERS, parseNumberName, parseScalar, suitsOrder } from '../../../bytes/scalars.js';
import { didYouMean } from '../../../errors.js';
import type { Order } from '../../../kernels/types.js';
import { anyNode, bitsNode, bytesNode, scalarNode, textNode, uuidNode } from '../../build.js';
import type { BitsNode, Count, Encoding, Node } from '../../tree.js';
import { fail, shown, type Token } from '../source.js';

/** The options `order` and `align`. */
export interface Defaults {
  readonly order: Order;
  readonly pack: number;
}

/** Text or bytes, which are whole only with their last bracket. */
export type Unsized = (length: Count) => Node;

const TEXT = /^(utf8|latin1|ascii|utf16)(z?)(be|le|cdab|badc)?$/;
const WIDEST_BIT_FIELD = 64;

const KNOWN = [
  ...COMMON_SCALARS,
  ...COMMON_SCALARS.filter((name) => /(?:16|24|32|64)$/.test(name) && !name.includes('varint')).flatMap((name) =>
    ORDERS.map((order) => name + order),
  ),
  ...'bytes utf8 latin1 ascii utf16 utf8z latin1z asciiz utf16z uuid guid any switch'.split(' '),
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

/** The bit field that `token` names, if it is one at `shift` bits into a byte. */
export function namedBits(token: Token, shift: number, { order }: Defaults): BitsNode | undefined {
  const name = parseNumberName(token.text);
  if (!name || (name.kind !== 'uint' && name.kind !== 'int')) return undefined;
  if (shift === 0 && name.bits % 8 === 0) return undefined;
  if (name.bits > WIDEST_BIT_FIELD) {
    fail(token, `${token.text} is too wide for a bit field; beyond 64 bits, use whole bytes from a byte boundary`);
  }
  if (name.kind === 'int' && name.bits === 1) fail(token, `${token.text} has no room beside its sign; use u1`);
  if (name.suffix) {
    fail(token, `${token.text} is a bit field here, which takes no suffix; set the order option instead`);
  }
  if (order !== 'be' && order !== 'le') {
    fail(token, `bit fields such as ${token.text} have no ${order} order; use order=be or le, and suffix the others`);
  }
  return bitsNode(name.kind, name.bits, shift, order);
}

function refuseName(token: Token, order: Order): never {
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
  const advice = didYouMean(token.text.replace(/_t$/, ''), KNOWN);
  if (advice && token.text.endsWith('_t')) fail(token, `${unknown}${advice} C members go inside struct s { … };`);
  return fail(token, unknown + (advice || '; types are such as u8, i32le, f64, utf8[16] and bytes[]'));
}

/** The whole-byte type that `token` names. */
export function namedType(token: Token, { order, pack }: Defaults): Node | Unsized {
  const name = token.text.toLowerCase();
  const scalar = parseScalar(name, order);
  if (scalar) return scalarNode(scalar, pack);
  if (name === 'bytes') return bytesNode;
  if (name === 'uuid' || name === 'guid') return uuidNode(name === 'guid');
  if (name === 'any') return anyNode(order);
  const [, encoding, terminated, suffix] = TEXT.exec(name) ?? refuseName(token, order);
  if (suffix && encoding !== 'utf16') fail(token, `${encoding} has no byte order; write ${encoding}${terminated}`);
  const text = textNode.bind(undefined, encoding as Encoding, (suffix as Order | undefined) ?? order);
  return terminated ? text({ kind: 'nul' }) : text;
}
