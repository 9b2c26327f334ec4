import { expect, test } from 'vitest';
import { BufferPool } from '../../src/index.js';

test('rounds sizes up to a class, and counts hits and misses', () => {
  const pool = new BufferPool();
  const first = pool.acquire(300);
  expect(first.length).toBe(512);
  pool.release(first);
  const [again, other] = [pool.acquire(512), pool.acquire(513)];
  expect(again).toBe(first);
  expect(pool.stats).toEqual({ hits: 1, misses: 2, outstanding: 2, retainedBytes: 0 });
  pool.release(again);
  pool.release(other);
  expect(pool.stats.retainedBytes).toBe(512 + 1024);
});

test('retains no more than its cap, and nothing above its largest class', () => {
  const capped = new BufferPool({ maxRetained: 2048 });
  for (const buffer of [1, 2, 3].map(() => capped.acquire(1024))) capped.release(buffer);
  expect(capped.stats.retainedBytes).toBe(2048);
  const pool = new BufferPool();
  pool.release(pool.acquire(5 * 2 ** 20));
  expect(pool.stats).toMatchObject({ outstanding: 0, retainedBytes: 0 });
});

test('tracking fails on a leak, a double release and a write after release', () => {
  const pool = new BufferPool({ track: true });
  const buffer = pool.acquire(10).fill(7);
  expect(() => pool.assertNoLeaks()).toThrow(/never released: 1/);
  pool.release(buffer);
  expect(buffer.includes(7)).toBe(false);
  expect(() => pool.release(buffer)).toThrow(/released twice/);
  expect(() => pool.release(new Uint8Array(256))).toThrow(/not from this pool/);
  buffer[200] = 1;
  expect(() => pool.acquire(10)).toThrow(/after its release/);
});

test.each([-1, 1.5, Number.NaN])('refuses the size %s', (size) => {
  expect(() => new BufferPool().acquire(size)).toThrow(/whole number/);
});
