import { findMarker } from '../../bytes/marker.js';
import { fitterOf, type IntegerRange } from '../../bytes/numbers.js';
import type { FixedType } from '../../bytes/scalars.js';
import { putVarint, toUnsigned, varintSize } from '../../bytes/varint.js';
import { largestFloat } from '../../kernels/floats.js';
import { bytePlaces, laneWriter } from '../../kernels/lanes.js';
import { shapeOf } from '../describe.js';
import { toBytes } from '../kinds/bytes.js';
import { mapperOf } from '../kinds/mapped.js';
import { spanOf } from '../kinds/measure.js';
import { numberKey } from '../kinds/scalar.js';
import type { NumberAction, Part, RunAction, Storage } from '../plan/plan.js';
import type { NumberShape } from '../shape.js';
import type { Node } from '../tree.js';
import { writerOf } from '../write.js';
import { type Code, type Js, literal } from './code.js';
import { BY_WORDS, putAscii, putBits, unitsOf, WORDS } from './runtime.js';
import type { Result } from './structure.js';

// A sink's bytes are zero until they are written, so padding needs no code and bit fields are simply added.

export const RELOAD: Js = 'bytes = sink.bytes; view = sink.view;';

export function makeRoom(code: Code, places: Js | number): void {
  const end = code.inBits ? `(at + ${places} + 7) >>> 3` : `at + ${places}`;
  code.add(`if ((${end}) > sink.used) { sink.at = 0; sink.take(${end}); ${RELOAD} }`);
}

/** Has the closures write a leaf of a fixed size, and leaves `at` where it is. */
export function writeLoneLeaf(code: Code, node: Node, value: Js): void {
  code.add(`sink.at = at; ${code.call(writerOf(node), 'sink', value)}; ${RELOAD}`);
}

/** Whether the value is a number that the range holds. */
export function fits(value: Js, { safeMin, safeMax }: IntegerRange): Js {
  const isWhole =
    safeMax < 2 ** 31 && safeMin >= -(2 ** 31) ? `(${value} | 0) === ${value}` : `Math.trunc(${value}) === ${value}`;
  return `(typeof ${value} === 'number' && ${isWhole} && ${value} >= ${safeMin} && ${value} <= ${safeMax})`;
}

/** The value as its type holds it. One in any other form than the usual takes the way of the closures. */
function fitted(code: Code, shape: NumberShape, given: Js): Js {
  const { range, type } = shape;
  const value = code.variable(given);
  const general = `${code.constant(shape)}.keyOf(${value}, sink.overflow)`;
  if (type.kind === 'bool') code.add(`${value} = ${code.call(fitterOf(type), value)};`);
  else if (range?.wide) {
    const cut = `BigInt.${range.signed ? 'asIntN' : 'asUintN'}(${range.bits}, ${value})`;
    code.add(`if (typeof ${value} !== 'bigint' || ${cut} !== ${value}) ${value} = BigInt(${general});`);
  } else if (range) code.add(`if (!${fits(value, range)}) ${value} = ${general};`);
  else if (type.size === 2) code.add(`${value} = ${general};`);
  else {
    const largest = largestFloat(type as FixedType);
    code.add(`if (typeof ${value} !== 'number' || Math.abs(${value}) > ${largest}) ${value} = ${general};`);
  }
  return value;
}

function putFixed(code: Code, type: FixedType, value: Js): void {
  const { kind, size, order } = type;
  const general = code.call(laneWriter(type), 'view', 'at', value);
  const isLittle = order === 'le';
  const put = (name: string, offset = 0, part = value): Js => `view.set${name}(at + ${offset}, ${part}, ${isLittle});`;
  const isInteger = kind === 'uint' || kind === 'int' || kind === 'bool';
  if (size === 1) code.add(`bytes[at] = ${value};`);
  else if (order !== 'le' && order !== 'be') code.add(`${general};`);
  // An engine may store a NaN with any payload.
  else if (kind === 'float' && size >= 4)
    code.add(`if (${value} === ${value}) ${put(`Float${8 * size}`)} else ${general};`);
  else if (!isInteger || size === 7 || size > 8) code.add(`${general};`);
  else if (size === 8) {
    const [wide, words] = [code.constant(BY_WORDS.uint8), code.constant(WORDS)];
    const halves = [0, 1].map((half) => put('Int32', 4 * (isLittle ? half : 1 - half), `${words}[${half}]`));
    code.add(`${wide}[0] = ${value}; ${halves.join(' ')}`);
  } else if (size === 2 || size === 4) code.add(put(`Uint${8 * size}`));
  else {
    const high = size > 4 ? code.variable(`Math.floor(${value} / ${2 ** 32})`) : '';
    for (const [index, place] of bytePlaces(size, order).entries()) {
      code.add(`bytes[at + ${place}] = ${index < 4 ? value : high} >> ${8 * (index & 3)};`);
    }
  }
}

function putBitField(code: Code, { width, order, shift }: Extract<Storage, { as: 'bits' }>, value: Js): void {
  const span = Math.ceil((shift + width) / 8);
  const below = order === 'le' ? shift : 8 * span - shift - width;
  if (code.inBits) {
    code.add(`${code.call(putBits, 'bytes', 'at', width, literal(order), value)};`);
    return;
  }
  const word = code.variable(`(${value} & ${2 ** width - 1}) << ${below}`);
  for (const [index, place] of bytePlaces(span, order).entries())
    code.add(`bytes[at + ${place}] |= ${word} >> ${8 * index};`);
}

/** Gives the code of the stored number's key. */
function writeStored(code: Code, { storage, size }: Part<NumberAction>, node: Node, given: Js, isSure: boolean): Js {
  const shape = shapeOf(node) as NumberShape;
  const generalKey = `${code.constant(shape)}.keyOf(${given}, sink.overflow)`;
  const isWideBits = storage.as === 'bits' && (code.inBits ? storage.width > 53 : storage.shift + storage.width > 32);
  if ('length' in storage || isWideBits) {
    if (code.inBits) code.giveUp();
    writeLoneLeaf(code, node, given);
    code.add(`at += ${size};`);
    return generalKey;
  }
  const value = fitted(code, shape, given);
  if (storage.as === 'varint') {
    const unsigned = code.variable(code.call(toUnsigned, code.constant(storage.type), value));
    makeRoom(code, code.call(varintSize, unsigned));
    code.add(`at = ${code.call(putVarint, 'bytes', 'at', unsigned)};`);
  } else {
    if (!isSure) makeRoom(code, spanOf(node));
    if (storage.as === 'fixed') putFixed(code, storage.type, value);
    else putBitField(code, storage, value);
    code.add(`at += ${size};`);
  }
  return !shape.range ? generalKey : shape.range.wide ? code.call(numberKey, value) : `(${value} + 0)`;
}

export function writeNumber(code: Code, part: Part<NumberAction>, value: Js, isSure: boolean): Result {
  const { node } = part.shape;
  if (node.kind !== 'mapped') return { value, key: writeStored(code, part, node, value, isSure) };
  const { none, coding, names, scale, time } = part.mapping;
  const mapper = code.constant(mapperOf(node, shapeOf));
  const general = `${mapper}.storedOf(${mapper}.rawOf(${value}, sink.overflow))`;
  if ([none, coding, scale, time].some((step) => step !== undefined)) {
    writeStored(code, part, node.base, code.variable(general), isSure);
    return { value, key: `(${value} === null ? null : ${code.constant(part.shape)}.keyOf(${value}, sink.overflow))` };
  }
  const numbers = code.constant(new Map([...(names ?? [])].map(([name, number]) => [name, numberKey(number)])));
  const stored = code.variable(`typeof ${value} === 'number' ? ${value} : ${numbers}.get(${value}) ?? ${general}`);
  return { value, key: writeStored(code, part, node.base, stored, isSure) };
}

function writeFixedText(
  code: Code,
  { shape, fill }: Part<RunAction>,
  length: number,
  value: Js,
  isSure: boolean,
): void {
  if (!isSure) makeRoom(code, length);
  code.giveUp(`typeof ${value} !== 'string'`);
  const text = fill ? code.variable(`${value}.padEnd(${length}, ${literal(fill)})`) : value;
  const isPut = `${text}.length <= ${length} && ${code.call(putAscii, 'bytes', 'at', text)}`;
  code.block(`if (!(${isPut}))`, () => writeLoneLeaf(code, shape.node, value));
  code.add(`at += ${length};`);
}

/** `writeCount` writes or checks the count, where the run has one. */
export function writeRun(
  code: Code,
  part: Part<RunAction>,
  value: Js,
  isSure: boolean,
  writeCount: (length: Js) => void,
): Result {
  const { extent, encoding, fill } = part;
  const result = { value, key: encoding && !fill ? value : undefined };
  if (encoding && extent.by === 'fixed') {
    writeFixedText(code, part, extent.count, value, isSure);
    return result;
  }
  const units = code.variable(encoding ? code.call(unitsOf, value, literal(encoding)) : code.call(toBytes, value));
  const length = code.variable(`${units}.length`);
  const marker = extent.by === 'marker' ? extent.marker : undefined;
  writeCount(length);
  makeRoom(code, `${length} + ${marker?.length ?? 0}`);
  code.add(
    `if (typeof ${units} === 'string') ${code.call(putAscii, 'bytes', 'at', units)}; else bytes.set(${units}, at);`,
  );
  code.add(`at += ${length};`);
  if (!marker) return result;
  code.add(`bytes.set(${code.constant(marker)}, at);`);
  code.giveUp(
    `${code.call(findMarker, 'bytes', `at - ${length}`, `at + ${marker.length}`, code.constant(marker), 1)} !== at`,
  );
  code.add(`at += ${marker.length};`);
  return result;
}
