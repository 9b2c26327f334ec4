import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { bundleOf } from '../../load/harness/bundles.js';

/** Text that only each part of the package has. */
const MARKS = {
  kernels: 'AGFzbQ',
  textKernels: 'parsedEnd',
  layouts: 'is never closed',
  arrow: 'ARROW:extension:name',
  csv: 'text/csv',
  protocols: 'NAV_PVT',
};

test.each([
  ['index', 'BytelaneError', 2_000, ''],
  ['index', 'BufferReader', 20_000, 'kernels'],
  ['index', 'BufferWriter, BufferPool', 20_000, 'kernels'],
  ['index', 'FrameDecoder', 20_000, 'kernels'],
  ['index', 'layout', 175_000, 'kernels textKernels layouts'],
  ['index', 'createJob', 240_000, 'kernels textKernels layouts arrow csv protocols'],
  ['client/index', 'Client', 45_000, 'arrow'],
  ['protocols/index.generated', 'sds011', 1_000, ''],
])(
  'from %s, a bundle of %s has at most %i bytes gzipped, and only these parts: %s',
  async (entry, names, most, parts) => {
    const { text, gzipped } = await bundleOf(resolve(`dist/${entry}.js`), names);
    expect(
      Object.entries(MARKS)
        .flatMap(([part, mark]) => (text.includes(mark) ? [part] : []))
        .join(' '),
    ).toBe(parts);
    expect(gzipped).toBeLessThanOrEqual(most);
  },
);
