import fc from 'fast-check';
import { afterEach, expect } from 'vitest';
import { trackEveryPool } from '../src/bytes/pool.js';

fc.configureGlobal({ seed: Number(process.env.SEED ?? 20_261_221) });

const unreleased = trackEveryPool();

// A socket returns its last buffer in a write callback, which may run just after the test's last line.
afterEach(() => expect.poll(unreleased, { message: 'pooled buffers were not released', timeout: 3000 }).toBe(0));
