import { BytelaneError, didYouMean, nearest, quote } from '../errors.js';
import type { Order, Overflow } from '../kernels/types.js';
import { shown } from './fault.js';
import { COMMON_SCALARS, ORDERS, parseScalar, type ScalarType } from './scalars.js';
import { ENCODINGS, type Encoding } from './text.js';

// Checks on what programs pass to the library, since not every caller is TypeScript.

/** Any view, a Buffer among them, or a whole ArrayBuffer. */
export type ByteSource = ArrayBufferView | ArrayBufferLike;

/** The same memory as a plain Uint8Array: a Buffer's `slice` and `subarray` differ in meaning and in speed. */
export function asBytes(source: ByteSource): Uint8Array {
  if (ArrayBuffer.isView(source)) {
    if (source.constructor === Uint8Array) return source as Uint8Array;
    return new Uint8Array(source.buffer, source.byteOffset, source.byteLength);
  }
  if (typeof source === 'object' && typeof source?.byteLength === 'number') return new Uint8Array(source);
  throw new BytelaneError('BAD_OPTION', `bytes must be a Uint8Array, a Buffer or an ArrayBuffer, not ${shown(source)}`);
}

/** What other tools call our options, where spelling is no help in finding them. */
const SYNONYMS: readonly (readonly [pattern: RegExp, name: string])[] = [
  [/endian|byte.?order/i, 'order'],
  [/^(?:d?type|struct|schema)$/i, 'layout'],
  [/^(?:format|output|output.?format|json|csv)$/i, 'to'],
  [/^(?:offset|start)$/i, 'skip'],
  [/^(?:n|head|take|first|rows)$/i, 'limit'],
  [/^limit$/i, 'count'],
  [/^(?:filter|if)$/i, 'where'],
  [/^(?:select|fields|columns)$/i, 'pick'],
  [/^(?:crc|checksum|delimiter|sync)$/i, 'framing'],
  [/^(?:input|input.?format)$/i, 'from'],
  [/^(?:explode|flatten|unnest)$/i, 'unroll'],
];

/** What a job has no option for, because its layout or its source says it. */
const SAID_ELSEWHERE: readonly (readonly [pattern: RegExp, advice: string])[] = [
  [/^(?:scale|factor|gain|multiply|divide)$/i, 'put the scale in the layout, as in i16 * 0.1'],
  [/^bias$/i, 'put the bias in the layout, as in u8 - 40 or i16 * 0.1 - 40'],
  [/^(?:baud|baud.?rate|parity|serial|device)$/i, 'name a port by its URL, as in serial:///dev/ttyUSB0?baud=9600'],
];

/** What was meant by an unknown option: by its meaning, or else by its spelling. `prefix` is that of a flag. */
export function optionAdvice(name: string, names: readonly string[], prefix = ''): string {
  const elsewhere = names.includes('layout') && SAID_ELSEWHERE.find(([pattern]) => pattern.test(name));
  const meant = SYNONYMS.find(([pattern, ours]) => pattern.test(name) && names.includes(ours))?.[1];
  return elsewhere ? elsewhere[1] : `the nearest is ${prefix}${meant ?? nearest(name, names)}`;
}

export function unknownOption(owner: string, name: string, names: readonly string[]): BytelaneError {
  const advice = `${optionAdvice(name, names)} (it takes ${names.join(', ')})`;
  return new BytelaneError('BAD_OPTION', `${owner} has no option ${quote(name)}; ${advice}`);
}

/** An option that is passed over, such as a misspelt order, would give wrong values without a word. */
export function checkOptions<Options extends object>(
  owner: string,
  given: Options,
  names: readonly (keyof Options & string)[],
): Options {
  if (typeof given !== 'object' || given === null || Symbol.iterator in given) {
    throw new BytelaneError('BAD_OPTION', `${owner} takes its options as { ${names.join(', ')} }, not ${shown(given)}`);
  }
  for (const name in given) {
    if (!names.includes(name) && given[name] !== undefined) throw unknownOption(owner, name, names);
  }
  return given;
}

function checkChoice<Choice extends string>(what: string, given: Choice, choices: readonly Choice[]): Choice {
  if (choices.includes(given)) return given;
  throw new BytelaneError('BAD_OPTION', `${what} must be one of ${choices.join(', ')}, not ${shown(given)}`);
}

export function checkOrder(order: Order): Order {
  return order === 'be' ? order : checkChoice('order', order, ORDERS);
}

export function checkOverflow(overflow: Overflow): Overflow {
  return checkChoice('overflow', overflow, ['error', 'clamp', 'wrap']);
}

export function checkEncoding(encoding: Encoding): Encoding {
  return checkChoice('encoding', encoding, ENCODINGS);
}

export function checkCount(what: string, count: number, least = 0): number {
  if (Number.isSafeInteger(count) && count >= least) return count;
  throw new BytelaneError('BAD_OPTION', `${what} must be a whole number from ${least}, not ${shown(count)}`);
}

export function notALayout(given: unknown): BytelaneError {
  return new BytelaneError('BAD_OPTION', `a layout is needed here, not ${shown(given)}; make one with layout(text)`);
}

const known: Record<Order, Map<string, ScalarType>> = {
  be: new Map(),
  le: new Map(),
  cdab: new Map(),
  badc: new Map(),
};

export function scalarNamed(name: string, order: Order): ScalarType {
  const cache = known[checkOrder(order)];
  let type = cache.get(name);
  if (type) return type;
  type = parseScalar(String(name), order);
  if (!type) {
    const advice = parseScalar(String(name), 'be')
      ? `; ${order} needs whole 16-bit words`
      : didYouMean(String(name), COMMON_SCALARS);
    throw new BytelaneError('BAD_LAYOUT', `${quote(String(name))} is not a scalar type${advice}`);
  }
  if (cache.size < 256) cache.set(name, type);
  return type;
}
