import { exponentIn, floatFormat, isFloat, powerOfTwo, roundToLane } from './floats.js';
import type { Lane, Order } from './types.js';

export type LaneReader = (view: DataView, at: number) => number | bigint;
export type LaneWriter = (view: DataView, at: number, value: number | bigint) => void;

/** Integers of more bytes than this are bigints. */
const WIDEST_NUMBER = 6;
const scratch = new DataView(new ArrayBuffer(8));

/** Where a lane keeps its byte of this significance, counted from the lowest. The mapping is its own inverse. */
export function bytePlace(significance: number, size: number, order: Order): number {
  if (order === 'le' || size === 1) return significance;
  if (order === 'be') return size - 1 - significance;
  return (order === 'cdab' ? significance : size - 1 - significance) ^ 1;
}

export function bytePlaces(size: number, order: Order): number[] {
  return Array.from({ length: size }, (_, significance) => bytePlace(significance, size, order));
}

export function isWideInteger(lane: Lane): boolean {
  return lane.size > WIDEST_NUMBER && !isFloat(lane);
}

export function laneBounds(lane: Lane): [min: bigint, max: bigint] {
  const span = 1n << BigInt(lane.size * 8);
  return lane.kind === 'int' ? [-span / 2n, span / 2n - 1n] : [0n, span - 1n];
}

function halfToNumber(bits: number, lane: Lane): number {
  const { fraction, bias } = floatFormat(lane);
  const one = 1 << fraction;
  const exponent = (bits & 0x7fff) >> fraction;
  const stored = bits & (one - 1);
  const sign = bits & 0x8000 ? -1 : 1;
  if (exponent > 2 * bias) return stored ? NaN : sign * Infinity;
  return sign * (exponent ? one + stored : stored) * powerOfTwo(Math.max(exponent, 1) - bias - fraction);
}

function numberToHalf(value: number, lane: Lane): number {
  const format = floatFormat(lane);
  const infinity = (2 * format.bias + 1) << format.fraction;
  if (Number.isNaN(value)) return infinity | (1 << (format.fraction - 1));
  const sign = value < 0 || Object.is(value, -0) ? 0x8000 : 0;
  const magnitude = roundToLane(Math.abs(value), lane);
  if (magnitude === Infinity) return sign | infinity;
  const exponent = exponentIn(format, magnitude);
  // A normal significand's leading one carries into the exponent.
  return (
    sign | (((exponent + format.bias - 1) << format.fraction) + magnitude / powerOfTwo(exponent - format.fraction))
  );
}

function hasWordOrder(lane: Lane): boolean {
  return lane.size > 1 && (lane.order === 'cdab' || lane.order === 'badc');
}

function integerReader(lane: Lane): LaneReader {
  const places = bytePlaces(lane.size, lane.order).reverse();
  const bits = lane.size * 8;
  if (isWideInteger(lane)) {
    return (view, at) => {
      let value = 0n;
      for (const place of places) value = (value << 8n) | BigInt(view.getUint8(at + place));
      return lane.kind === 'int' ? BigInt.asIntN(bits, value) : value;
    };
  }
  const span = powerOfTwo(bits);
  const firstNegative = lane.kind === 'int' ? span / 2 : span;
  return (view, at) => {
    let value = 0;
    for (const place of places) value = value * 256 + view.getUint8(at + place);
    return value >= firstNegative ? value - span : value;
  };
}

function floatReader(lane: Lane): LaneReader {
  const little = lane.order === 'le';
  if (lane.size === 2) {
    const readBits = makeReader({ ...lane, kind: 'uint' });
    return (view, at) => halfToNumber(readBits(view, at) as number, lane);
  }
  if (hasWordOrder(lane)) {
    const places = bytePlaces(lane.size, lane.order);
    const read = floatReader({ ...lane, order: 'le' });
    return (view, at) => {
      for (let index = 0; index < places.length; index++) scratch.setUint8(index, view.getUint8(at + places[index]));
      return read(scratch, 0);
    };
  }
  return lane.size === 4 ? (view, at) => view.getFloat32(at, little) : (view, at) => view.getFloat64(at, little);
}

function makeReader(lane: Lane): LaneReader {
  if (lane.kind === 'bool') return (view, at) => (view.getUint8(at) ? 1 : 0);
  if (isFloat(lane)) return floatReader(lane);
  if (hasWordOrder(lane)) return integerReader(lane);
  const little = lane.order === 'le';
  const signed = lane.kind === 'int';
  switch (lane.size) {
    case 1:
      return signed ? (view, at) => view.getInt8(at) : (view, at) => view.getUint8(at);
    case 2:
      return signed ? (view, at) => view.getInt16(at, little) : (view, at) => view.getUint16(at, little);
    case 4:
      return signed ? (view, at) => view.getInt32(at, little) : (view, at) => view.getUint32(at, little);
    case 8:
      return signed ? (view, at) => view.getBigInt64(at, little) : (view, at) => view.getBigUint64(at, little);
    default:
      return integerReader(lane);
  }
}

function integerWriter(lane: Lane): LaneWriter {
  const places = bytePlaces(lane.size, lane.order);
  if (isWideInteger(lane)) {
    return (view, at, value) => {
      let rest = BigInt(value);
      for (const place of places) {
        view.setUint8(at + place, Number(rest & 0xffn));
        rest >>= 8n;
      }
    };
  }
  return (view, at, value) => {
    let rest = Number(value);
    for (const place of places) {
      view.setUint8(at + place, rest);
      rest = Math.floor(rest / 256);
    }
  };
}

function floatWriter(lane: Lane): LaneWriter {
  const little = lane.order === 'le';
  if (lane.size === 2) {
    const writeBits = makeWriter({ ...lane, kind: 'uint' });
    return (view, at, value) => writeBits(view, at, numberToHalf(Number(value), lane));
  }
  if (hasWordOrder(lane)) {
    const places = bytePlaces(lane.size, lane.order);
    const write = floatWriter({ ...lane, order: 'le' });
    return (view, at, value) => {
      write(scratch, 0, value);
      for (let index = 0; index < places.length; index++) view.setUint8(at + places[index], scratch.getUint8(index));
    };
  }
  // An engine may store a NaN with any sign and payload, so it is spelled out.
  if (lane.size === 4) {
    return (view, at, value) =>
      Number.isNaN(value) ? view.setUint32(at, 0x7fc0_0000, little) : view.setFloat32(at, Number(value), little);
  }
  return (view, at, value) =>
    Number.isNaN(value) ? view.setBigUint64(at, 0x7ff8n << 48n, little) : view.setFloat64(at, Number(value), little);
}

function makeWriter(lane: Lane): LaneWriter {
  if (isFloat(lane)) return floatWriter(lane);
  if (hasWordOrder(lane)) return integerWriter(lane);
  const little = lane.order === 'le';
  switch (lane.size) {
    case 1:
      return (view, at, value) => view.setUint8(at, Number(value));
    case 2:
      return (view, at, value) => view.setUint16(at, Number(value), little);
    case 4:
      return (view, at, value) => view.setUint32(at, Number(value), little);
    case 8:
      return (view, at, value) => view.setBigUint64(at, BigInt(value), little);
    default:
      return integerWriter(lane);
  }
}

/** Remembers what `derive` makes of each key, for as long as the key lives. */
export function memoized<Key extends object, Made>(derive: (key: Key) => Made): (key: Key) => Made {
  const known = new WeakMap<Key, Made>();
  return (key) => {
    let made = known.get(key);
    if (made === undefined) {
      made = derive(key);
      known.set(key, made);
    }
    return made;
  };
}

/** Integers of more than 6 bytes are read as bigints, and a bool as 0 or 1. */
export const laneReader: (lane: Lane) => LaneReader = /* @__PURE__ */ memoized(makeReader);

/** The writer checks no range: integers wrap, and floats round to nearest even. */
export const laneWriter: (lane: Lane) => LaneWriter = /* @__PURE__ */ memoized(makeWriter);

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}
