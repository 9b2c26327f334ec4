import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative } from 'node:path';
import { type BuildOptions, build } from 'esbuild';

const { exports, bin } = JSON.parse(readFileSync('package.json', 'utf8')) as {
  exports: Record<string, string | { default: string }>;
  bin: { bytelane: string };
};

/** As paths within src/ or dist/, without an ending. */
const stemOf = (path: string): string => relative('dist', path).replace(/\.js$/, '');
const ENTRIES = Object.values(exports).flatMap((entry) => (typeof entry === 'string' ? [] : [stemOf(entry.default)]));

// Every file lies two folders down, as its sources do, so that their paths to package.json and the workbench hold.
const BUNDLING = {
  outbase: 'src',
  outdir: 'dist',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'es2023',
  packages: 'external',
} as const satisfies BuildOptions;

/** The modules whose values the library exports. */
function libraryParts(): string[] {
  const found = readFileSync('src/index.ts', 'utf8').matchAll(/^export (?!type)[^;]* from '\.\/(.+)\.js';/gm);
  return Array.from(found, ([, stem]) => stem);
}

/**
 * Each part of the library is built as an entry too, and that entry dropped. The code then falls into files by which
 * parts reach it, and a user's bundler leaves out whole files.
 */
async function bundleLibrary(): Promise<void> {
  const parts = libraryParts();
  const entryPoints = [...ENTRIES, ...parts].map((stem) => `src/${stem}.ts`);
  const { outputFiles } = await build({ ...BUNDLING, entryPoints, chunkNames: 'parts/[name]-[hash]', write: false });
  for (const { path, contents } of outputFiles) {
    if (parts.includes(stemOf(path))) continue;
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, contents);
  }
}

/** The command has a copy of its own, in few files, since opening each costs it time. */
async function bundleCommand(): Promise<void> {
  await build({ ...BUNDLING, entryPoints: [`src/${stemOf(bin.bytelane)}.ts`], chunkNames: 'cli/[name]-[hash]' });
  chmodSync(bin.bytelane, 0o755);
}

/** Checks the types, and keeps the declarations that the entries reach. */
function declare(): void {
  const all = mkdtempSync(join(tmpdir(), 'bytelane-types-'));
  try {
    const flags = ['--emitDeclarationOnly', '--outDir', all];
    execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', ...flags], { stdio: 'inherit' });
    const reached = new Set(ENTRIES);
    for (const stem of reached) {
      const file = `${stem}.d.ts`;
      cpSync(join(all, file), join('dist', file));
      const imports = readFileSync(join(all, file), 'utf8').matchAll(/(?:from |import\(?\s?)['"](\.[^'"]*)\.js['"]/g);
      for (const [, path] of imports) reached.add(join(dirname(stem), path));
    }
  } finally {
    rmSync(all, { recursive: true, force: true });
  }
}

export async function buildPackage(): Promise<void> {
  rmSync('dist', { recursive: true, force: true });
  declare();
  await bundleLibrary();
  await bundleCommand();
}
