import { BytelaneError } from '../errors.js';
import { checkCount, checkOptions } from './arguments.js';

export interface PoolOptions {
  /** The most bytes kept for reuse. Default: 32 MiB. */
  readonly maxRetained?: number;
  /** Throws on a double release, poisons released memory, and notices writes to it. For tests. */
  readonly track?: boolean;
}

export interface PoolStats {
  readonly hits: number;
  readonly misses: number;
  /** Buffers acquired and not yet released. */
  readonly outstanding: number;
  readonly retainedBytes: number;
}

const SMALLEST_CLASS = 8;
const LARGEST_CLASS = 22;
const POISON = 0xdb;

let trackedPools: Set<BufferPool> | undefined;

/** Puts every pool made from now on in tracking mode. The result counts unreleased buffers since its last 0. */
export function trackEveryPool(): () => number {
  const pools = new Set<BufferPool>();
  trackedPools = pools;
  return () => [...pools].reduce((total, pool) => total + pool.stats.outstanding, 0);
}

function classOf(size: number): number {
  return size <= 1 << SMALLEST_CLASS ? SMALLEST_CLASS : 32 - Math.clz32(size - 1);
}

/** Reuses buffers in power-of-two size classes from 256 bytes to 4 MiB. Larger ones are left to the collector. */
export class BufferPool {
  readonly #free: Uint8Array[][] = Array.from({ length: LARGEST_CLASS + 1 }, () => []);
  readonly #maxRetained: number;
  readonly #lent: Set<Uint8Array> | undefined;
  #hits = 0;
  #misses = 0;
  #outstanding = 0;
  #retainedBytes = 0;

  constructor(options: PoolOptions = {}) {
    checkOptions('BufferPool', options, ['maxRetained', 'track']);
    const { maxRetained = 32 * 2 ** 20, track = trackedPools !== undefined } = options;
    this.#maxRetained = maxRetained === Number.POSITIVE_INFINITY ? maxRetained : checkCount('maxRetained', maxRetained);
    this.#lent = track ? new Set() : undefined;
    trackedPools?.add(this);
  }

  get stats(): PoolStats {
    return {
      hits: this.#hits,
      misses: this.#misses,
      outstanding: this.#outstanding,
      retainedBytes: this.#retainedBytes,
    };
  }

  /** A buffer of at least `size` bytes. It is not cleared: send only the bytes that you wrote. */
  acquire(size: number): Uint8Array {
    if (!Number.isSafeInteger(size) || size < 0) {
      throw new BytelaneError('BAD_OPTION', `a buffer's size is a whole number of bytes, not ${size}`);
    }
    const pooled = size <= 1 << LARGEST_CLASS;
    let buffer = pooled ? this.#free[classOf(size)].pop() : undefined;
    if (buffer) {
      this.#hits++;
      this.#retainedBytes -= buffer.length;
      if (this.#lent && !isPoisoned(buffer)) throw misuse('a pooled buffer was written to after its release');
    } else {
      this.#misses++;
      buffer = new Uint8Array(pooled ? 1 << classOf(size) : size);
      if (this.#lent) buffer.fill(POISON);
    }
    this.#outstanding++;
    this.#lent?.add(buffer);
    return buffer;
  }

  /** Takes back the very buffer that `acquire` gave. */
  release(buffer: Uint8Array): void {
    if (this.#lent) {
      if (!this.#lent.delete(buffer)) throw misuse('this buffer was released twice, or is not from this pool');
      buffer.fill(POISON);
    }
    this.#outstanding--;
    const size = buffer.length;
    if (size > 1 << LARGEST_CLASS || size !== 1 << classOf(size)) return;
    if (this.#retainedBytes + size > this.#maxRetained) return;
    this.#retainedBytes += size;
    this.#free[classOf(size)].push(buffer);
  }

  /** Throws if any buffer is still out. */
  assertNoLeaks(): void {
    if (this.#outstanding !== 0) throw misuse(`pooled buffers never released: ${this.#outstanding}`);
  }
}

function isPoisoned(buffer: Uint8Array): boolean {
  const words = new Uint32Array(buffer.buffer);
  for (let index = 0; index < words.length; index++) if (words[index] !== POISON * 0x01010101) return false;
  return true;
}

// A fault of the program, not of its data, so it has no error code.
function misuse(what: string): Error {
  return new Error(`${what}; release each buffer once, after its last use`);
}
