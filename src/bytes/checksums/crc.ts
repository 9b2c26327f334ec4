import { simdRemainder } from '../../kernels/simd/remainder.js';
import { DIGIT_SIZE } from '../../kernels/types.js';
import { FACTOR_DEGREE, sparseMultiple } from './multiple.js';
import type { Checksum, Sum } from './types.js';

const REMAINDER = new Uint8Array((64 + FACTOR_DEGREE) * DIGIT_SIZE);

/** A CRC's parameters, as the RevEng catalogue names them. `width` is 8 to 64, in whole bytes. */
export interface CrcModel {
  readonly width: number;
  readonly poly: bigint;
  readonly init: bigint;
  readonly refin: boolean;
  readonly refout: boolean;
  readonly xorout: bigint;
}

/** Reverses the order of the groups of `group` bits. */
export function mirrored(value: bigint, width: number, group: 1 | 8): bigint {
  const step = BigInt(group);
  let result = 0n;
  for (let done = 0, rest = value; done < width; done += group, rest >>= step) {
    result = (result << step) | BigInt.asUintN(group, rest);
  }
  return result;
}

/** A map of states that is linear over GF(2), as one table of 256 entries for each byte of the state. */
type LinearMap<State> = ArrayLike<State>;

/**
 * The state's lowest byte is always the one that meets the next input byte: it is the register with its bits reversed
 * where `refin` is set, and otherwise with its bytes reversed. So every model shifts right, and shares one loop.
 */
export abstract class Crc<State extends Sum = Sum> implements Checksum<State> {
  readonly name: string;
  readonly size: number;
  readonly initial: State;
  readonly model: CrcModel;
  #divisor: readonly number[] | undefined;
  readonly #zeroRuns: LinearMap<State>[] = [];

  constructor(name: string, model: CrcModel) {
    this.name = name;
    this.size = model.width / 8;
    this.model = model;
    this.initial = this.stateOf(this.#turned(model.init));
  }

  abstract value(state: State): Sum;
  protected abstract byTable(state: State, bytes: Uint8Array, start: number, end: number): State;
  protected abstract stateOf(bits: bigint): State;
  protected abstract xor(one: State, other: State): State;
  protected abstract apply(map: LinearMap<State>, state: State): State;
  protected abstract emptyMap(): Record<number, State> & LinearMap<State>;

  update(state: State, bytes: Uint8Array, start: number, end: number): State {
    const { width, poly } = this.model;
    // Without vectors, the division is slower than the tables.
    const isShort = end - start < 1.5 * (width + FACTOR_DEGREE) * DIGIT_SIZE;
    const remainder = isShort ? undefined : simdRemainder();
    if (!remainder) return this.byTable(state, bytes, start, end);
    this.#divisor ??= sparseMultiple((1n << BigInt(width)) | poly);
    const [degree, ...lower] = this.#divisor;
    const [size, lags] = [degree * DIGIT_SIZE, lower.map((exponent) => degree - exponent)];
    const zero = this.xor(state, state);
    remainder(bytes.subarray(start, end), lags, REMAINDER.subarray(0, size));
    return this.leap(state, zero, this.byTable(zero, REMAINDER, 0, size), end - start);
  }

  // A CRC is linear: the difference of two states passes through any bytes as it would through zeros.
  leap(state: State, before: State, after: State, length: number): State {
    let difference = this.xor(state, before);
    for (let power = 0, left = length; left > 0; power++, left = Math.floor(left / 2)) {
      if (left & 1) difference = this.apply(this.zeros(power), difference);
    }
    return this.xor(after, difference);
  }

  protected finished(bits: bigint): bigint {
    const { width, refin, refout, xorout } = this.model;
    if (refin && refout) return bits ^ xorout;
    return (refout ? mirrored(this.#turned(bits), width, 1) : this.#turned(bits)) ^ xorout;
  }

  /** What 2^power zero bytes do to a state. */
  protected zeros(power: number): LinearMap<State> {
    while (this.#zeroRuns.length <= power) {
      const half = this.#zeroRuns.at(-1);
      const map = this.emptyMap();
      for (let bit = 0; bit < map.length / 32; bit++) {
        const alone = 1n << BigInt(bit);
        const image = half ? this.apply(half, this.apply(half, this.stateOf(alone))) : this.#afterZeroByte(alone);
        const [table, entry] = [256 * (bit >> 3), 1 << (bit & 7)];
        for (let lower = 0; lower < entry; lower++) map[table + entry + lower] = this.xor(image, map[table + lower]);
      }
      this.#zeroRuns.push(map);
    }
    return this.#zeroRuns[power];
  }

  #afterZeroByte(bits: bigint): State {
    if (bits > 0xffn) return this.stateOf(bits >> 8n);
    const { width, poly } = this.model;
    const top = BigInt(width - 1);
    let register = this.#turned(bits);
    for (let bit = 0; bit < 8; bit++) register = BigInt.asUintN(width, register << 1n) ^ (register >> top ? poly : 0n);
    return this.stateOf(this.#turned(register));
  }

  /** From the register to the state, which is also the way back. */
  #turned(bits: bigint): bigint {
    return mirrored(bits, this.model.width, this.model.refin ? 1 : 8);
  }
}

function transform(map: LinearMap<number>, state: number): number {
  return (
    map[state & 0xff] ^
    map[256 | ((state >>> 8) & 0xff)] ^
    map[512 | ((state >>> 16) & 0xff)] ^
    map[768 | (state >>> 24)]
  );
}

/** Up to 32 bits, in the integers that JavaScript is quick with. */
class NarrowCrc extends Crc<number> {
  readonly #xorout = Number(this.model.xorout);

  protected byTable(state: number, bytes: Uint8Array, start: number, end: number): number {
    const oneByte = this.zeros(0);
    const fourBytes = this.zeros(2);
    let crc = state;
    let at = start;
    for (; at + 4 <= end; at += 4) {
      const word = bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
      crc = transform(fourBytes, crc ^ word);
    }
    for (; at < end; at++) crc = (crc >>> 8) ^ oneByte[(crc ^ bytes[at]) & 0xff];
    return crc;
  }

  value(state: number): number {
    const { width, refin, refout } = this.model;
    if (refin !== refout) return Number(this.finished(BigInt(state >>> 0)));
    if (refin) return (state ^ this.#xorout) >>> 0;
    const swapped = (state << 24) | ((state & 0xff00) << 8) | ((state >>> 8) & 0xff00) | (state >>> 24);
    return ((swapped >>> (32 - width)) ^ this.#xorout) >>> 0;
  }

  protected stateOf(bits: bigint): number {
    return Number(bits) | 0;
  }

  protected xor(one: number, other: number): number {
    return one ^ other;
  }

  protected apply(map: LinearMap<number>, state: number): number {
    return transform(map, state);
  }

  protected emptyMap(): Int32Array {
    return new Int32Array(1024);
  }
}

class WideCrc extends Crc<bigint> {
  /** The first table of `zeros(0)` as pairs of 32-bit halves, the low one first. */
  #halves: Int32Array | undefined;

  protected byTable(state: bigint, bytes: Uint8Array, start: number, end: number): bigint {
    this.#halves ??= Int32Array.from({ length: 512 }, (_, index) =>
      Number(BigInt.asIntN(32, this.zeros(0)[index >> 1] >> BigInt(32 * (index & 1)))),
    );
    const table = this.#halves;
    let low = Number(BigInt.asIntN(32, state));
    let high = Number(state >> 32n) | 0;
    for (let at = start; at < end; at++) {
      const entry = 2 * ((low ^ bytes[at]) & 0xff);
      low = ((low >>> 8) | (high << 24)) ^ table[entry];
      high = (high >>> 8) ^ table[entry + 1];
    }
    return (BigInt(high >>> 0) << 32n) | BigInt(low >>> 0);
  }

  value(state: bigint): Sum {
    return this.size > 6 ? this.finished(state) : Number(this.finished(state));
  }

  protected stateOf(bits: bigint): bigint {
    return bits;
  }

  protected xor(one: bigint, other: bigint): bigint {
    return one ^ other;
  }

  protected apply(map: LinearMap<bigint>, state: bigint): bigint {
    let image = 0n;
    for (let table = 0, rest = state; rest > 0n; table += 256, rest >>= 8n) image ^= map[table + Number(rest & 0xffn)];
    return image;
  }

  protected emptyMap(): BigUint64Array {
    return new BigUint64Array(256 * this.size);
  }
}

export function crcOf(name: string, model: CrcModel): Crc {
  return model.width > 32 ? new WideCrc(name, model) : new NarrowCrc(name, model);
}
