import { type Expression, integerKey, type Linear } from './tree.js';

/** A finite number's shortest decimal, as an exact fraction. */
export function fractionOf(value: number | bigint | string): [top: bigint, bottom: bigint] {
  const [digits, exponent = '0'] = String(value).toLowerCase().split('e');
  const [whole, fraction = ''] = digits.split('.');
  const shift = Number(exponent) - fraction.length;
  const top = BigInt(whole + fraction);
  return shift >= 0 ? [top * 10n ** BigInt(shift), 1n] : [top, 10n ** BigInt(-shift)];
}

function gcd(left: bigint, right: bigint): bigint {
  let [a, b] = [left, right];
  while (b !== 0n) [a, b] = [b, a % b];
  return a < 0n ? -a : a;
}

/** Far beyond any real scale, and small enough to keep the arithmetic quick. */
const LARGEST = 1n << 1200n;

function reduced({ field, times, plus, over }: Linear): Linear | undefined {
  if (over === 0n || [times, plus, over].some((part) => part > LARGEST || part < -LARGEST)) return undefined;
  const common = gcd(gcd(times, plus), over) * (over < 0n ? -1n : 1n);
  return { field, times: times / common, plus: plus / common, over: over / common };
}

/** `left op right`, where that is linear too. */
export function combined(op: string, left: Linear, right: Linear): Linear | undefined {
  if (left.field && right.field) return undefined;
  const field = left.field ?? right.field;
  const over = left.over * right.over;
  if (op === '+' || op === '-') {
    const mine = op === '+' ? left.over : -left.over;
    const [times, plus] = [left.times * right.over + right.times * mine, left.plus * right.over + right.plus * mine];
    return reduced({ field, times, plus, over });
  }
  if (op === '*') {
    return reduced({
      field,
      times: left.times * right.plus + right.times * left.plus,
      plus: left.plus * right.plus,
      over,
    });
  }
  if (right.field) return undefined;
  if (op === '/') return combined('*', left, { times: 0n, plus: right.over, over: right.plus });
  const isShift = op === '<<' && right.over === 1n && right.plus >= 0n && right.plus <= 1024n;
  return isShift ? combined('*', left, constant(1n << right.plus)) : undefined;
}

export function constant(value: number | bigint | string): Linear {
  const [plus, over] = fractionOf(value);
  return { times: 0n, plus, over };
}

/** Undefined unless the expression is a constant, or one field times, over, plus or minus constants. */
export function linearOf(expression: Expression): Linear | undefined {
  switch (expression.op) {
    case 'literal':
      return typeof expression.value === 'string' ? undefined : constant(expression.value);
    case 'reference': {
      const isField = expression.use === 'key' && expression.steps.every((step) => typeof step === 'string');
      return isField ? { field: expression, times: 1n, plus: 0n, over: 1n } : undefined;
    }
    case 'table':
      return undefined;
    default: {
      const [left, right] = expression.operands.map(linearOf);
      if (expression.op === 'negate') return left && combined('-', constant(0), left);
      return left && right && combined(expression.op, left, right);
    }
  }
}

/** The value of the field for which the expression gives `result`. With `isWhole`, rounded down. */
export function solved({ times, plus, over }: Linear, result: number, isWhole: boolean): number | bigint {
  const value = (result * Number(over) - Number(plus)) / Number(times);
  if (!isWhole || (Number.isSafeInteger(value) && Math.abs(result * Number(over)) < 2 ** 52)) return value + 0;
  const top = BigInt(result) * over - plus;
  return integerKey(top / times - (top % times !== 0n && top < 0n !== times < 0n ? 1n : 0n));
}

/** `n * 2 - 4`. Undefined where it has a divisor or falls as its field grows. */
export function linearText({ field, times, plus, over }: Linear): string | undefined {
  if (!field || over !== 1n || times < 1n) return undefined;
  const shifted = plus === 0n ? '' : ` ${plus < 0n ? `- ${-plus}` : `+ ${plus}`}`;
  return `${field.text}${times === 1n ? '' : ` * ${times}`}${shifted}`;
}
