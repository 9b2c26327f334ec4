import { didYouMean } from '../../../errors.js';
import { unquote } from '../literals.js';
import { fail, shown, type Token, type TokenCursor } from '../source.js';
import { type Complete, integerKind, longSize, pointerType, type Target } from './types.js';

/** A C integer. Its type matters: `~0u` is 4,294,967,295, and `~0` is -1. */
export interface Integer {
  readonly value: bigint;
  readonly bits: number;
  readonly signed: boolean;
}

/** What an expression needs from the declarations around it. */
export interface Surroundings {
  readonly cursor: TokenCursor;
  readonly target: Target;
  readonly constants: ReadonlyMap<string, Integer>;
  /** Reads a type in parentheses, if one is next. */
  bracketedType(): Complete | undefined;
  /** Runs `read` one level further in, within a limit. */
  nested<Result>(read: () => Result): Result;
}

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

type IntegerType = Omit<Integer, 'value'>;

export const INT: IntegerType = { bits: 32, signed: true };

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

function numeral(token: Token, target: Target): Integer {
  const [, digits, suffix] =
    /^(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)(u?l{0,2}|l{1,2}u)$/.exec(token.text.toLowerCase()) ??
    fail(token, `${shown(token)} is no C integer; write it as 16, 0x10 or 16u`);
  const value = BigInt(digits.replace(/^0(?=\d)/, '0o'));
  const least = suffix.includes('ll') ? 64 : suffix.includes('l') ? longSize(target) * 8 : 32;
  const signs = suffix.includes('u') ? [false] : digits.startsWith('0') ? [true, false] : [true];
  const types = [least, 64].flatMap((bits) => signs.map((signed) => ({ bits, signed })));
  const type = types.find((candidate) => fits(value, candidate));
  return type ? { value, ...type } : fail(token, `${shown(token)} does not fit a C integer; check it, or add ULL`);
}

/** `'a'`, or up to four characters with the first on top, as in `'RIFF'`. */
function character(token: Token): Integer {
  const codes = Array.from(unquote(token), (letter) => letter.charCodeAt(0));
  if (codes.length === 0 || codes.length > 4 || /[^ -~]/.test(token.text) || codes.some((code) => code > 0xff)) {
    fail(token, `${shown(token)} is no C character constant; write it as a number`);
  }
  const value = codes.reduce((sum, code) => (sum << 8n) | BigInt(code), 0n);
  return converted(codes.length === 1 ? BigInt.asIntN(8, value) : value, INT);
}

function cast({ value }: Integer, type: Complete, token: Token): Integer {
  const kind = integerKind(type) ?? fail(token, 'only integers can be worked out here; write the value as a number');
  if (kind === 'bool') return converted(BigInt(value !== 0n), INT);
  const result = converted(value, { bits: type.size * 8, signed: kind === 'int' });
  return result.bits < INT.bits ? converted(result.value, INT) : result;
}

function operand(around: Surroundings): Integer {
  const { cursor, target, constants } = around;
  const token = cursor.peek();
  const inner = (): Integer => around.nested(() => operand(around));
  const type = around.bracketedType();
  if (type) return cast(inner(), type, token);
  if (cursor.accept('(')) {
    const result = readExpression(around);
    cursor.expect(')', 'to close the expression');
    return result;
  }
  if (cursor.accept('+')) return inner();
  if (cursor.accept('!')) return converted(BigInt(inner().value === 0n), INT);
  if (cursor.accept('-') ?? cursor.accept('~')) {
    const result = inner();
    return converted(token.text === '-' ? -result.value : ~result.value, result);
  }
  if (cursor.accept('sizeof')) {
    const { size } = around.bracketedType() ?? cursor.refuse('a known type in parentheses after sizeof');
    return converted(BigInt(size), { bits: pointerType(target).size * 8, signed: false });
  }
  if (token.kind === 'quoted' && token.text.startsWith("'")) return character(cursor.next());
  cursor.word('an integer');
  if (/^\d/.test(token.text)) return numeral(token, target);
  const advice = didYouMean(token.text, [...constants.keys()]) || `; add #define ${token.text} and its value above`;
  return constants.get(token.text) ?? fail(token, `${shown(token)} is no known constant${advice}`);
}

function operate(left: Integer, operator: Token, right: Integer): Integer {
  const { text } = operator;
  if (text === '<<' || text === '>>') {
    if (right.value < 0n || right.value >= left.bits) {
      fail(operator, `an integer of ${left.bits} bits cannot shift by ${right.value}; check it, or write 1ULL`);
    }
    return converted(text === '<<' ? left.value << right.value : left.value >> right.value, left);
  }
  if (right.value === 0n && (text === '/' || text === '%')) fail(operator, 'this divides by zero; check the divisor');
  const type = commonType(left, right);
  const result = OPERATIONS[text](converted(left.value, type).value, converted(right.value, type).value);
  if (typeof result === 'boolean') return converted(BigInt(result), INT);
  if (type.signed && !fits(result, type)) fail(operator, `this overflows ${type.bits} bits; check it, or add ULL`);
  return converted(result, type);
}

function operations(around: Surroundings, lowest: number): Integer {
  const { cursor } = around;
  let left = operand(around);
  for (;;) {
    const level = PRECEDENCE.get(cursor.peek().text) ?? -1;
    if (level < lowest) return left;
    left = operate(left, cursor.next(), operations(around, level + 1));
  }
}

/** An integer constant expression. */
export function readExpression(around: Surroundings): Integer {
  return around.nested(() => {
    const condition = operations(around, 0);
    if (!around.cursor.accept('?')) return condition;
    const yes = readExpression(around);
    around.cursor.expect(':', 'and the other value after ?');
    const no = readExpression(around);
    return converted((condition.value === 0n ? no : yes).value, commonType(yes, no));
  });
}
