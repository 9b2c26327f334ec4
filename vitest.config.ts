import { defineConfig } from 'vitest/config';

const shared = { setupFiles: ['test/setup.ts'], testTimeout: 60_000, hookTimeout: 60_000 };

export default defineConfig({
  test: {
    projects: [
      { test: { ...shared, name: 'unit', include: ['test/**/*.test.ts'], exclude: ['test/system/**'] } },
      // These need more than Node: Chromium, nginx, NATS, GCC, Python or buildah.
      { test: { ...shared, name: 'system', include: ['test/system/**/*.test.ts'], testTimeout: 600_000 } },
    ],
  },
});
