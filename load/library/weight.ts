import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { bundleOf } from '../harness/bundles.js';
import type { Figure, Outcome, Result, Row } from '../harness/results.js';
import { COMMAND } from '../harness/servers.js';

// What bytelane costs before it does any work.

const ENTRY = fileURLToPath(import.meta.resolve('bytelane'));
const TSC = fileURLToPath(new URL('../../node_modules/typescript/bin/tsc', import.meta.url));
const BUNDLES = { BytelaneError: undefined, BufferReader: 20, FrameDecoder: 20, layout: undefined };

interface Start {
  readonly words: readonly string[];
  readonly env?: NodeJS.ProcessEnv;
  readonly target?: number;
}

/** Milliseconds from the start of each process to its end, in turns, after one round that is not counted. */
function timeStarts(starts: Readonly<Record<string, Start>>, rounds: number, folder: string): Figure[] {
  const figures = Object.entries(starts).map(([name, { target }]) => ({ name, target, samples: [] as number[] }));
  for (let round = 0; round <= rounds; round++) {
    for (const { name, samples } of figures) {
      // Not the caller's environment: NODE_EXTRA_CA_CERTS, say, doubles the time of `node -e 0`.
      const env = { XDG_CACHE_HOME: folder, ...starts[name].env };
      const began = performance.now();
      const { status, stdout } = spawnSync(process.execPath, starts[name].words, {
        cwd: folder,
        env,
        input: '\0\0\0\0',
      });
      if (status !== 0) throw new Error(`${name} ended with ${status}: ${stdout}`);
      if (round > 0) samples.push(performance.now() - began);
    }
  }
  return figures;
}

async function inFolder(measure: (folder: string) => Figure[]): Promise<Outcome> {
  const folder = mkdtempSync(join(tmpdir(), 'bytelane-'));
  try {
    return { unit: 'ms', isCost: true, figures: measure(folder) };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function timeCommand(folder: string): Figure[] {
  const words = [COMMAND, 'decode', '--layout', 'f32'];
  const starts = {
    bytelane: { words },
    'bytelane, first start': { words, env: { NODE_DISABLE_COMPILE_CACHE: '1' } },
    'node -e 0': { words: ['-e', '0'], target: 1 / 2.5 },
  };
  return timeStarts(starts, 25, folder);
}

function timeCompiler(folder: string): Figure[] {
  const types = ['u16', 'i16 * 0.1 unit "V"', 'u8(off=0, on=1)', 'f32[3]', 'utf8[u8]', '{ x: u64, y: u32 null 0 }'];
  const text = JSON.stringify(
    Array.from({ length: 100 }, (_, at) => `field${at}: ${types[at % types.length]}`).join('\n'),
  );
  const check = (name: string, type: string): Start => {
    const program = `import { layout } from ${JSON.stringify(ENTRY)};
      const wide = layout<${type}>(${text});
      wide.encodeOne(wide.decodeOne(new Uint8Array()));`;
    writeFileSync(join(folder, name), program);
    return { words: [TSC, ...'--noEmit --strict --skipLibCheck --module nodenext'.split(' '), name] };
  };
  return timeStarts(
    { bytelane: check('inferred.mts', text), 'with loose types': check('loose.mts', 'string') },
    5,
    folder,
  );
}

async function weigh(name: string, limit: number | undefined): Promise<Result> {
  const { gzipped } = await bundleOf(ENTRY, name);
  const figures = [{ name: 'bytelane', samples: [gzipped / 1000] }];
  return { work: `a browser bundle of \`${name}\` alone, gzipped`, unit: 'kB', isCost: true, limit, figures };
}

export const WEIGHT_ROWS: readonly Row[] = [
  {
    id: 'weight-start',
    work: '`bytelane decode` of four bytes, from start to end',
    measure: () => inFolder(timeCommand),
  },
  { id: 'weight-types', work: 'tsc on a program with a layout of 100 fields', measure: () => inFolder(timeCompiler) },
  {
    id: 'weight-bundles',
    work: 'browser bundles',
    measure: () => Promise.all(Object.entries(BUNDLES).map(([name, limit]) => weigh(name, limit))),
  },
];
