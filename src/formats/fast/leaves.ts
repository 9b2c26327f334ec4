// Numbers, computed values, text and bytes.
import * as op from '../../kernels/interpreter/abi.js';
import { bitsOperand, isInteger, laneOperand, registerOperand } from '../../kernels/interpreter/program.js';
import { BOOL, INT, UINT } from '../../kernels/simd/abi.js';
import type { ComputedAction, NumberAction, Part, RunAction, Shape, Storage, Use } from '../../layout/index.js';
import type { Coder } from './coder.js';
import { type Numeric, type Printer, putKey } from './printer.js';
import { type Terms, textsOf } from './terms.js';

/** Something that an expression wants of a value, or of the part of it that `steps` lead to. */
export interface Wish {
  readonly use: Use;
  readonly register: number;
  readonly steps: readonly (string | number)[];
  /** Only a value of one of these will do. */
  readonly targets?: readonly Shape[];
  /** The value is one of many whose set bits are added up. */
  readonly adds?: boolean;
}

/** What is to become of a value. Without a printer, it is only checked. */
export interface Purpose {
  readonly printer: Printer | undefined;
  readonly wishes: readonly Wish[];
  /** For the item's own record: the fields to print, in order. */
  readonly picks?: readonly string[];
}

export interface Tools {
  readonly coder: Coder;
  readonly terms: Terms;
}

const KINDS = { uint: UINT, int: INT, bool: BOOL } as const;
const ENCODINGS = { ascii: op.ASCII, utf8: op.UTF8, latin1: op.LATIN1 } as const;
const WIDEST_IN_A_WORD = 57;

/** The number stored at that bit. Only a varint moves the place. Undefined where the interpreter cannot read it. */
export function storedAt(coder: Coder, storage: Storage, bit: number): Omit<Numeric, 'mapping'> | undefined {
  if (storage.as === 'fixed') {
    const { type } = storage;
    return type.size > 8 ? undefined : { raw: laneOperand(type, bit), bits: 8 * type.size };
  }
  if (storage.as === 'bits') {
    const { width, order, shift } = storage;
    const raw = bitsOperand(KINDS[storage.kind], width, order, bit + shift);
    coder.touch(bit - coder.at + shift + width);
    if (width <= WIDEST_IN_A_WORD) return { raw, bits: width };
    const register = coder.reserve();
    coder.do(op.NINE_BYTES, { a: register, b: Number(order === 'be'), bit: raw.bit });
    return width > 64
      ? undefined
      : { raw: { ...registerOperand(register, raw.kind), left: raw.left, width }, bits: width };
  }
  const register = coder.reserve();
  if (storage.as === 'varint') {
    const { signed, wide } = storage.type;
    coder.arrive();
    coder.do(op.VARINT, { a: register, b: Number(signed), c: Number(wide) });
    return { raw: registerOperand(register, signed ? INT : UINT), bits: wide ? 64 : 53 };
  }
  if (storage.as === 'decimal') return undefined;
  coder.do(op.NUMERAL, { a: register, b: storage.length, c: storage.as === 'digits' ? 10 : 16, bit });
  return { raw: registerOperand(register, UINT), bits: Math.min(53, 4 * storage.length) };
}

function grant({ coder, terms }: Tools, number: Numeric, { use, register, adds }: Wish): void {
  if (use === 'key') putKey(coder, number, register);
  else if (use === 'len' || number.mapping.scale || !(isInteger(number.raw) || number.raw.kind === BOOL))
    coder.giveWay();
  else {
    if (!adds) terms.set(register, 0);
    coder.do(op.ADD_BITS, { a: register, operand: number.raw });
  }
}

export function readNumber(tools: Tools, { storage, mapping }: Part<NumberAction>, { printer, wishes }: Purpose): void {
  const { coder, terms } = tools;
  const stored = storedAt(coder, storage, coder.at);
  const { none, coding } = mapping;
  const given = ({ raw, bits }: Omit<Numeric, 'mapping'>): void => {
    const decoded = coding && registerOperand(coder.reserve(), coding === 'sm' ? INT : UINT);
    if (decoded) coder.do(coding === 'sm' ? op.SIGN_MAGNITUDE : op.BCD, { a: decoded.bit / 8, b: bits, operand: raw });
    const number = { raw: decoded ?? raw, bits, mapping };
    for (const wish of wishes) grant(tools, number, wish);
    printer?.number(number);
  };
  const absent = (): void => {
    for (const { register, adds } of wishes) if (!adds) terms.set(register, null);
    printer?.nothing();
  };
  if (!stored) coder.giveWay();
  else if (none === undefined || !(printer || coding || wishes.length > 0)) given(stored);
  else {
    const a = coder.constant(isInteger(stored.raw) ? BigInt.asIntN(64, BigInt(none)) : Number(none));
    coder.either(coder.do(op.IF_SAME, { a, operand: stored.raw }), () => given(stored), absent);
  }
}

export function compute({ coder, terms }: Tools, { term }: Part<ComputedAction>, { printer, wishes }: Purpose): void {
  const value = terms.valueOf(term);
  // An integer beyond 2^53 is an error here, and an addition gives way at one.
  if (term.kind !== 'text' && term.kind !== 'bool') terms.calculate(op.ADD, value, terms.constant(0));
  for (const { use, register } of wishes) {
    if (use === 'key') coder.do(op.COPY, { a: register, b: value });
    else if (use === 'popcount' && term.kind !== 'text') terms.calculate(op.POPCOUNT, value, value, register);
    else coder.giveWay();
  }
  if (!printer) return;
  const given = (): void => {
    const texts = term.kind === 'text' && textsOf(term);
    const ways = (texts || []).map((text) => ({ labels: [{ low: text, high: text }], body: () => printer.text(text) }));
    if (texts) terms.choose(value, ways, false);
    else if (term.kind === 'text') coder.giveWay();
    else printer.number({ raw: registerOperand(value, term.kind === 'bool' ? BOOL : undefined), bits: 0, mapping: {} });
  };
  terms.unlessNull(term, value, given, () => printer.nothing());
}

/** `count` is the register with the length, where the run has a prefix or an expression for it. */
export function readRun({ coder, terms }: Tools, part: Part<RunAction>, purpose: Purpose, count?: number): void {
  const { extent, encoding, fill = '\0' } = part;
  const { printer, wishes } = purpose;
  const a = encoding ? ENCODINGS[encoding] : op.BYTES;
  const isRead = wishes.length > 0 || a === op.ASCII || a === op.UTF8;
  if (fill.length !== 1 || fill > '\x7f' || (part.fill && extent.by !== 'fixed')) coder.giveWay();
  const [bit, size, c] = [coder.at, extent.by === 'fixed' ? extent.count : -1, fill.charCodeAt(0)];
  const take = (): void => void coder.do(op.SPAN, { a, b: size, c, bit });
  if (extent.by === 'fixed') coder.move(8 * size);
  else {
    coder.arrive();
    if (extent.by === 'marker') coder.do(op.SEEK, { a: coder.bytes(extent.marker), b: extent.marker.length });
    else coder.do(op.TAKE, { a: count });
  }
  const plain = encoding && size >= 0 && size <= 16 ? { a: size, b: c, bit } : undefined;
  if (printer) printer.span({ isBytes: !encoding, plain, take });
  else if (isRead || extent.by === 'marker') take();
  const keys = wishes.filter(({ use }) => use === 'key');
  for (const { use, register } of wishes) {
    if (use === 'len') coder.do(op.SPAN_LENGTH, { a: register });
    else if (use === 'popcount') coder.giveWay();
  }
  if (keys.length > 0 && !encoding) {
    // The key of bytes is their hex.
    const mark = coder.reserve();
    coder.print(op.MARK, { a: mark });
    coder.print(op.HEX);
    coder.print(op.UNSAY, { a: mark });
  }
  for (const { register } of keys) coder.do(op.SPAN_KEY, { a: register, b: terms.dictionary });
}
