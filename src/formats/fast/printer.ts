import * as op from '../../kernels/interpreter/abi.js';
import type { Interpreter } from '../../kernels/interpreter/index.js';
import {
  type Arguments,
  isInteger,
  type Operand,
  registerOperand,
  TooLong,
} from '../../kernels/interpreter/program.js';
import { BOOL } from '../../kernels/simd/abi.js';
import { type NumberAction, quickReach } from '../../layout/index.js';
import { type Coder, LONGEST_SAYING } from './coder.js';

/** A number that is not null, before its names, scale or time. */
export interface Numeric {
  readonly raw: Operand;
  /** How many bits an integer may have. Beyond 53 it is a bigint. */
  readonly bits: number;
  readonly mapping: NumberAction['mapping'];
}

export interface Run {
  readonly isBytes: boolean;
  /** For PLAIN_TEXT, where it is short text at a fixed place. */
  readonly plain: Arguments | undefined;
  /** Writes one instruction. */
  take(): void;
}

export type Print = (printer: Printer) => void;

/** Writes the instructions that put one value into a format. The walk over the Plan calls the method that suits it. */
export interface Printer {
  /** For null. */
  nothing(): void;
  number(number: Numeric): void;
  /** For text or bytes. It must call `take`, after which they are the span. */
  span(run: Run): void;
  /** For text that is known beforehand. */
  text(text: string): void;
  /** `members` calls `member` or `absent` for each. */
  record(tuple: boolean, members: () => void): void;
  member(name: string, tuple: boolean, print: Print): void;
  absent(name: string): void;
  /** `elements` calls `element` in its loop. */
  list(elements: (element: (print: Print) => void) => void): void;
  choice(print: Print): void;
}

/** What a writer offers to the interpreter. */
export interface FastOutput {
  /** The same for all whose `item` writes the same instructions for a shape. */
  readonly name: string;
  item(coder: Coder, print: Print): void;
  /** Takes what has been written for at least one item. */
  take(interpreter: Interpreter): void;
}

/** How a text format writes what is no plain number. */
export interface Style {
  readonly quote: string;
  name(name: string): string;
}

/** A number as an expression or a column has it, in an f64 register. */
export function putKey(
  coder: Coder,
  { raw, mapping: { scale } }: Numeric,
  register: number = coder.reserve(),
): Operand {
  if (scale) {
    const reach = isInteger(raw) ? quickReach(scale) : Number.POSITIVE_INFINITY;
    const factors = coder.values(...[scale.times, scale.plus, scale.over].map(Number), reach);
    coder.do(op.SCALE, { a: register, b: factors, operand: raw });
  } else coder.do(op.KEY, { a: register, operand: raw });
  return registerOperand(register);
}

/** Most scales only move the decimal point, which is quicker than finding a float's digits. Says whether this does. */
function printDecimal(coder: Coder, { raw, bits, mapping: { scale } }: Numeric): boolean {
  if (!scale || !isInteger(raw)) return false;
  const size = (value: bigint): bigint => (value < 0n ? -value : value);
  for (let decimals = 0; decimals < 20; decimals++) {
    if (10n ** BigInt(decimals) % scale.over !== 0n) continue;
    const [times, plus] = [scale.times, scale.plus].map((top) => (top * 10n ** BigInt(decimals)) / scale.over);
    if ((size(times) << BigInt(bits)) + size(plus) >= 10n ** 15n) break;
    coder.print(op.DECIMAL, { a: coder.values(times, plus), b: decimals, operand: raw });
    return true;
  }
  return false;
}

function printUnnamed(coder: Coder, number: Numeric, { quote }: Style): void {
  const { raw, bits, mapping } = number;
  const { scale, time } = mapping;
  if (raw.kind === BOOL) coder.print(op.BOOLEAN, { operand: raw });
  else if (scale || !isInteger(raw)) {
    if (!printDecimal(coder, number))
      coder.print(op.FLOAT, { a: quote.length, operand: scale ? putKey(coder, number) : raw });
  } else {
    const around = time || bits > 53 ? quote : '';
    coder.say(around);
    coder.print(time ? op.TIME : op.INTEGER, { a: time?.decimals, b: time?.epochDay, operand: raw });
    coder.say(around);
  }
}

/** `code` writes the span. */
export function printRun(coder: Coder, { isBytes, plain, take }: Run, code: number, a = 0): void {
  coder.keepTogether(3);
  if (plain) coder.print(op.PLAIN_TEXT, { ...plain, d: Number(code === op.CSV_TEXT) });
  take();
  coder.print(isBytes ? op.HEX : code, { a });
}

export function printNumber(coder: Coder, number: Numeric, style: Style): void {
  const { names } = number.mapping;
  if (!names) {
    printUnnamed(coder, number, style);
    return;
  }
  const written = [...names].reverse().map(([name, raw]) => [BigInt.asIntN(64, raw), style.name(name)] as const);
  if (written.some(([, name]) => name.length > LONGEST_SAYING)) throw new TooLong();
  const texts = new Map(written.map(([raw, name]) => [raw, coder.text(name)]));
  const d = [...texts.values()].reduce((most, [, length]) => Math.max(most, length), 0);
  const lookUp = coder.print(op.NAME, { ...coder.table(texts), d, operand: number.raw });
  coder.ways([() => printUnnamed(coder, number, style)], false);
  coder.patch(lookUp, 'c', coder.here);
}
