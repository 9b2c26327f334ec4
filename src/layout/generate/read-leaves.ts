import { findMarker } from '../../bytes/marker.js';
import type { FixedType } from '../../bytes/scalars.js';
import { readText } from '../../bytes/text.js';
import { readVarint, varintEnd } from '../../bytes/varint.js';
import { bytePlaces } from '../../kernels/lanes.js';
import { Cursor } from '../cursor.js';
import { shapeOf } from '../describe.js';
import { integerKey } from '../expr/tree.js';
import { mapperOf } from '../kinds/mapped.js';
import { spanOf } from '../kinds/measure.js';
import { numberKey } from '../kinds/scalar.js';
import { quickReach } from '../mapping/scale.js';
import type { NumberAction, Part, RunAction, Storage } from '../plan/plan.js';
import { valueReader } from '../read.js';
import type { NumberShape } from '../shape.js';
import type { Node } from '../tree.js';
import { type Code, type Js, literal } from './code.js';
import { BY_WORDS, bitsAt, bytesIn, paddedText, WORDS, wideBitsAt } from './runtime.js';
import type { Result } from './structure.js';

// Numbers are put together from single bytes: a DataView for each message would cost more than it saves.

const NOTHING = new Uint8Array(0);
const LONGEST_SPELLED = 16;

export function need(code: Code, places: Js | number): void {
  code.giveUp(`at + ${places} > end`);
}

/** Has the closures read a leaf of a fixed size, and leaves `at` where it is. */
export function loneLeaf(code: Code, node: Node): Js {
  const [read, cursor, span] = [valueReader(node), new Cursor(), spanOf(node)];
  const readAt = (bytes: Uint8Array, at: number): unknown => {
    try {
      return read(cursor.load(bytes, 0).begin(at, at + span));
    } finally {
      cursor.load(NOTHING, 0);
    }
  };
  return code.call(readAt, 'bytes', 'at');
}

/** Up to four bytes, the lowest first. */
function word(places: readonly number[]): Js {
  return `(${places.map((place, index) => `bytes[at + ${place}] << ${8 * index}`).join(' | ')})`;
}

/** The `width` bits of a word that lie above its lowest `below`. */
function cut(whole: Js, below: number, width: number, isSigned: boolean): Js {
  return `(${whole} << ${32 - below - width} ${isSigned ? '>>' : '>>>'} ${32 - width})`;
}

function fixedCode(code: Code, { kind, size, order }: FixedType): Js | undefined {
  const places = bytePlaces(size, order);
  const [low, high] = [word(places.slice(0, 4)), word(places.slice(4))];
  const array = BY_WORDS[kind + size];
  if (array) {
    const words = code.constant(WORDS);
    return `(${words}[0] = ${low}, ${size > 4 ? `${words}[1] = ${high}, ` : ''}${code.constant(array)}[0])`;
  }
  if (kind === 'bool') return `(${low} !== 0)`;
  if ((kind !== 'uint' && kind !== 'int') || size > 6) return undefined;
  if (size <= 4) return kind === 'uint' && size < 4 ? low : cut(low, 0, 8 * size, kind === 'int');
  return `${cut(high, 0, 8 * (size - 4), kind === 'int')} * ${2 ** 32} + (${low} >>> 0)`;
}

function bitsCode(code: Code, { kind, width, order, shift }: Extract<Storage, { as: 'bits' }>): Js | undefined {
  const span = Math.ceil((shift + width) / 8);
  if (code.inBits && width <= 53) {
    const value = code.variable(code.call(bitsAt, 'bytes', 'at', width, literal(order)));
    return kind === 'int' ? `${value} >= ${2 ** (width - 1)} ? ${value} - ${2 ** width} : ${value}` : value;
  }
  if (code.inBits) {
    const value = code.call(wideBitsAt, 'bytes', 'at', width, literal(order));
    return kind === 'int' ? `BigInt.asIntN(${width}, ${value})` : value;
  }
  if (span > 4) return undefined;
  const value = cut(
    word(bytePlaces(span, order)),
    order === 'le' ? shift : 8 * span - shift - width,
    width,
    kind === 'int',
  );
  return kind === 'bool' ? `${value} !== 0` : value;
}

function readStored(code: Code, { storage, size }: Part<NumberAction>, node: Node, isSure: boolean): Js {
  if (storage.as === 'varint') {
    const stop = code.variable(code.call(varintEnd, 'bytes', 'at', 'end'));
    code.giveUp(`${stop} < 0`);
    const value = code.variable(code.call(readVarint, code.constant(storage.type), 'bytes', 'at', 0));
    code.add(`at = ${stop};`);
    return value;
  }
  if (!isSure) need(code, spanOf(node));
  const direct =
    storage.as === 'fixed'
      ? fixedCode(code, storage.type)
      : storage.as === 'bits'
        ? bitsCode(code, storage)
        : undefined;
  const value = code.variable(direct ?? loneLeaf(code, node));
  code.add(`at += ${size};`);
  return value;
}

export function readNumber(code: Code, part: Part<NumberAction>, isSure: boolean): Result {
  const { node } = part.shape;
  const base = node.kind === 'mapped' ? node.base : node;
  const { range, type } = shapeOf(base) as NumberShape;
  const stored = readStored(code, part, base, isSure);
  const key = type.kind === 'bool' ? `+${stored}` : range?.wide ? code.call(numberKey, stored) : stored;
  const { none, coding, names, scale, time } = part.mapping;
  const steps = [none, coding, names, scale, time].filter((step) => step !== undefined).length;
  if (node.kind !== 'mapped' || steps === 0) return { value: stored, key };
  if (steps === 1 && names) {
    const labels = new Map([...names].reverse().map(([name, number]) => [integerKey(number), name]));
    return { value: code.variable(`${code.constant(labels)}.get(${key}) ?? ${stored}`), key };
  }
  if (steps === 1 && scale && range && !range.wide && range.safeMax - range.safeMin <= quickReach(scale)) {
    const [times, plus, over] = [scale.times, scale.plus, scale.over].map((number) => literal(Number(number)));
    const value = code.variable(`(${stored} * ${times} + ${plus}) / ${over} + 0`);
    return { value, key: value };
  }
  const value = code.variable(`${code.constant(mapperOf(node, shapeOf))}.valueOf(${stored})`);
  code.giveUp(`${value} === undefined`);
  const keyOf = `${code.constant(part.shape)}.keyOf(${value})`;
  return { value, key: `(${value} === null || typeof ${value} === 'number' ? ${value} : ${keyOf})` };
}

function fixedText(code: Code, { encoding, fill, shape }: Part<RunAction>, length: number): Js {
  const general = code.call(paddedText, 'bytes', 'at', `at + ${length}`, literal(encoding as string));
  const units = Array.from({ length: length <= LONGEST_SPELLED ? length : 0 }, (_, index) =>
    code.variable(`bytes[at + ${index}]`),
  );
  // A NUL makes its term negative, and a byte beyond ASCII sets the eighth bit.
  const isAscii = `(${units.map((unit) => `${unit} | ${unit} - 1`).join(' | ')}) >>> 7 === 0`;
  const text = code.variable(units.length > 0 ? `${isAscii} ? String.fromCharCode(${units}) : ${general}` : general);
  code.giveUp(`${text} === undefined`);
  return fill ? code.variable(`${code.constant(shape)}.keyOf(${text})`) : text;
}

/** `count` has been read where the run has one. */
export function readRun(code: Code, part: Part<RunAction>, count: Js | undefined, isSure: boolean): Result {
  const { extent, encoding } = part;
  const marker = extent.by === 'marker' ? extent.marker : NOTHING;
  const stop = code.variable(
    count ? `at + ${count}` : code.call(findMarker, 'bytes', 'at', 'end', code.constant(marker), 1),
  );
  if (!isSure) code.giveUp(`${stop} + ${marker.length} > end`);
  let value: Js;
  if (!encoding) value = code.variable(code.call(bytesIn, 'cursor', 'bytes', 'at', stop));
  else if (extent.by === 'fixed') value = fixedText(code, part, extent.count);
  else {
    value = code.variable(code.call(readText, 'bytes', 'at', stop, literal(encoding)));
    code.giveUp(`${value} === undefined`);
  }
  code.add(`at = ${stop} + ${marker.length};`);
  return { value, key: encoding && value };
}
