import type { Cursor } from './cursor.js';
import { refuse, shown } from './refusal.js';
import type { Target } from './target.js';
import type { Token } from './tokens.js';
import { isIntegral, type Sized } from './types.js';

/** A C integer. Its type matters: `~0u` is 4,294,967,295, and `~0` is -1. */
export interface Integer {
  readonly value: bigint;
  readonly bits: number;
  readonly signed: boolean;
}

type IntegerType = Omit<Integer, 'value'>;

const PRECEDENCE: ReadonlyMap<string, number> = new Map(
  ['||', '&&', '|', '^', '&', '== !=', '< > <= >=', '<< >>', '+ -', '* / %'].flatMap((operators, level) =>
    operators.split(' ').map((operator) => [operator, level] as const),
  ),
);

const OPERATIONS: Readonly<Record<string, (left: bigint, right: bigint) => bigint | boolean>> = {
  '|': (left, right) => left | right,
  '^': (left, right) => left ^ right,
  '&': (left, right) => left & right,
  '+': (left, right) => left + right,
  '-': (left, right) => left - right,
  '*': (left, right) => left * right,
  '/': (left, right) => left / right,
  '%': (left, right) => left % right,
  '||': (left, right) => left !== 0n || right !== 0n,
  '&&': (left, right) => left !== 0n && right !== 0n,
  '==': (left, right) => left === right,
  '!=': (left, right) => left !== right,
  '<': (left, right) => left < right,
  '>': (left, right) => left > right,
  '<=': (left, right) => left <= right,
  '>=': (left, right) => left >= right,
};

const NUMERAL = /^(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)(u?l{0,2}|l{1,2}u)$/;
const LONGEST_NUMERAL = 128;
const CHARACTER = /\\(?:x[\da-fA-F]{1,2}|[0-7]{1,3}|.)|./g;
const ESCAPES: Readonly<Record<string, number>> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13, e: 27 };

export function converted(value: bigint, { bits, signed }: IntegerType): Integer {
  return { value: signed ? BigInt.asIntN(bits, value) : BigInt.asUintN(bits, value), bits, signed };
}

export function fits(value: bigint, type: IntegerType): boolean {
  return converted(value, type).value === value;
}

/** C's usual arithmetic conversions. */
function commonType(left: Integer, right: Integer): IntegerType {
  if (left.bits !== right.bits) return left.bits > right.bits ? left : right;
  return left.signed ? right : left;
}

/** The bytes between a token's quotes. */
export function bytesOf(token: Token): number[] {
  if (!/^["'][ -~]*$/.test(token.text)) refuse(token, `${shown(token)} is not plain ASCII; write a number`);
  return Array.from(token.text.slice(1, -1).matchAll(CHARACTER), ([text]) => {
    if (text.length === 1) return text.charCodeAt(0);
    if (/^\\[0-7]/.test(text)) return Number.parseInt(text.slice(1), 8);
    return text.length > 2 ? Number.parseInt(text.slice(2), 16) : (ESCAPES[text[1]] ?? text.charCodeAt(1));
  });
}

/** Works out integer constant expressions. A condition, a C declaration and C# each add their own operands. */
export abstract class Evaluator {
  protected readonly cursor: Cursor;
  protected readonly int: IntegerType;
  readonly #sizes: Pick<Target, 'int' | 'long' | 'isCharSigned'>;
  /** False within an operand that `&&`, `||` or `?:` passes over. */
  protected isNeeded = true;

  constructor(cursor: Cursor, sizes: Pick<Target, 'int' | 'long' | 'isCharSigned'>) {
    this.cursor = cursor;
    this.#sizes = sizes;
    this.int = { bits: sizes.int * 8, signed: true };
  }

  /** Reads a name, a cast or `sizeof`, if one is next. */
  protected abstract ownOperand(): Integer | undefined;

  /** Is shown the operands of each operator. */
  protected observe(_left: Integer, _right: Integer): void {}

  /** Within the `<…>` of a template, `>` ends the expression. */
  expression(inAngles = false): Integer {
    return this.cursor.nested(() => {
      const condition = this.#operations(0, inAngles);
      if (!this.cursor.accept('?')) return condition;
      const holds = condition.value !== 0n;
      const yes = this.#neededIf(holds, () => this.expression());
      this.cursor.expect(':', 'and the other value after ?');
      const no = this.#neededIf(!holds, () => this.expression(inAngles));
      return converted((holds ? yes : no).value, commonType(yes, no));
    });
  }

  protected truth(holds: boolean): Integer {
    return converted(BigInt(holds), this.int);
  }

  /** The value as one of `type`, and then as arithmetic sees it. */
  cast({ value }: Integer, type: Sized, token: Token): Integer {
    if (!isIntegral(type)) refuse(token, 'only integers can be worked out here; write the value as a number');
    if (type.kind === 'bool') return this.truth(value !== 0n);
    const result = converted(value, { bits: type.size * 8, signed: type.kind === 'int' });
    return result.bits < this.int.bits ? converted(result.value, this.int) : result;
  }

  protected operand(): Integer {
    const { cursor } = this;
    // The prefix of a wide character, as in L'a'.
    if (cursor.peek(1).text.startsWith("'") && /^(?:[LuU]|u8)$/.test(cursor.peek().text)) cursor.next();
    return cursor.nested(() => this.ownOperand() ?? this.#commonOperand());
  }

  /** The digits and suffix of a number, as C would write them. */
  protected digitsOf({ text }: Token): string {
    return text.toLowerCase().replaceAll("'", '');
  }

  #commonOperand(): Integer {
    const { cursor } = this;
    const token = cursor.peek();
    if (cursor.accept('(')) {
      const result = this.expression();
      cursor.expect(')', 'to close the expression');
      return result;
    }
    if (cursor.accept('+')) return this.operand();
    if (cursor.accept('!')) return this.truth(this.operand().value === 0n);
    if (cursor.accept('-') ?? cursor.accept('~')) {
      const result = this.operand();
      return converted(token.text === '-' ? -result.value : ~result.value, result);
    }
    if (token.kind === 'quoted' && token.text.startsWith("'")) return this.#character(cursor.next());
    return token.kind === 'number' && !token.text.includes('.')
      ? this.#numeral(cursor.next())
      : cursor.refuse('an integer');
  }

  #numeral(token: Token): Integer {
    const [, digits, suffix] =
      (token.text.length <= LONGEST_NUMERAL && NUMERAL.exec(this.digitsOf(token))) ||
      refuse(token, `${shown(token)} is no C integer; write it as 16, 0x10 or 16u`);
    const value = BigInt(digits.replace(/^0(?=\d)/, '0o'));
    const widths = [this.int.bits, this.#sizes.long * 8, 64].slice(suffix.replace('u', '').length);
    const signs = suffix.includes('u') ? [false] : digits.startsWith('0') ? [true, false] : [true];
    for (const bits of widths) {
      const signed = signs.find((each) => fits(value, { bits, signed: each }));
      if (signed !== undefined) return { value, bits, signed };
    }
    return refuse(token, `${shown(token)} does not fit a C integer; check it, or add ULL`);
  }

  /** `'a'`, or up to four characters with the first on top, as in `'RIFF'`. */
  #character(token: Token): Integer {
    const codes = token.text.length <= LONGEST_NUMERAL ? bytesOf(token) : [];
    if (codes.length === 0 || codes.length > 4 || codes.some((code) => code > 0xff)) {
      refuse(token, `${shown(token)} is no C character constant; write it as a number`);
    }
    const value = codes.reduce((sum, code) => (sum << 8n) | BigInt(code), 0n);
    return converted(codes.length === 1 && this.#sizes.isCharSigned ? BigInt.asIntN(8, value) : value, this.int);
  }

  #neededIf(isNeeded: boolean, read: () => Integer): Integer {
    const before = this.isNeeded;
    this.isNeeded &&= isNeeded;
    const result = read();
    this.isNeeded = before;
    return result;
  }

  #operations(lowest: number, inAngles: boolean): Integer {
    const { cursor } = this;
    let left = this.operand();
    for (;;) {
      const { text } = cursor.peek();
      const level = PRECEDENCE.get(text) ?? -1;
      if (level < lowest || (inAngles && text.startsWith('>'))) return left;
      const operator = cursor.next();
      const isDecided = text === (left.value === 0n ? '&&' : '||');
      const right = this.#neededIf(!isDecided, () => this.#operations(level + 1, inAngles));
      this.observe(left, right);
      left = this.#operate(left, operator, right);
    }
  }

  #operate(left: Integer, operator: Token, right: Integer): Integer {
    const { text } = operator;
    const fault = (detail: string): Integer => (this.isNeeded ? refuse(operator, detail) : left);
    if (text === '<<' || text === '>>') {
      if (right.value < 0n || right.value >= left.bits) {
        return fault(`an integer of ${left.bits} bits cannot shift by ${right.value}; check it, or write 1ULL`);
      }
      return converted(text === '<<' ? left.value << right.value : left.value >> right.value, left);
    }
    if (right.value === 0n && (text === '/' || text === '%')) return fault('this divides by zero; check the divisor');
    const type = commonType(left, right);
    const result = OPERATIONS[text](converted(left.value, type).value, converted(right.value, type).value);
    if (typeof result === 'boolean') return this.truth(result);
    if (type.signed && !fits(result, type)) return fault(`this overflows ${type.bits} bits; check it, or add ULL`);
    return converted(result, type);
  }
}
