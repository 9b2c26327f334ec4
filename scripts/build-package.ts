import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative } from 'node:path';
import { build, type Plugin } from 'esbuild';
import { notices } from './licences.js';

const { exports, bin, dependencies, optionalDependencies } = JSON.parse(readFileSync('package.json', 'utf8')) as {
  exports: Record<string, string | { default: string }>;
  bin: { bytelane: string };
  dependencies: object;
  optionalDependencies: object;
};

/** As paths within src/ or dist/, without an ending. */
const stemOf = (path: string): string => relative('dist', path).replace(/\.js$/, '');
const ENTRIES = Object.values(exports).flatMap((entry) => (typeof entry === 'string' ? [] : [stemOf(entry.default)]));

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
  const entryPoints = [...ENTRIES, 'server/thread/worker', ...parts].map((stem) => `src/${stem}.ts`);
  const { outputFiles } = await build({
    entryPoints,
    outbase: 'src',
    outdir: 'dist',
    // One folder down, as the sources are, so that their paths to package.json and the workbench hold.
    chunkNames: 'parts/[name]-[hash]',
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'es2023',
    packages: 'external',
    write: false,
  });
  for (const { path, contents } of outputFiles) {
    if (parts.includes(stemOf(path))) continue;
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, contents);
  }
}

/** Every start needs these, so they are part of the command's one file. */
const BUILT_IN = ['commander', 'fastest-levenshtein', '@uwdata/flechette'];

/** V8 then holds it in one byte a character. What esbuild leaves is in patterns and comments, which take escapes. */
function asAscii(code: string): string {
  return code.replace(/[\x80-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** Commander loads this at once, but needs it only for commands that are other programs, and we have none. */
const WITHOUT_CHILD_PROCESS: Plugin = {
  name: 'without-child-process',
  setup(bundler): void {
    bundler.onResolve({ filter: /^node:child_process$/ }, ({ path, importer }) =>
      importer.includes('commander') ? { path, namespace: 'empty' } : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: 'empty' }, () => ({ contents: '' }));
  },
};

/** The command is CommonJS, which Node starts sooner, and has its own copy of the code. */
async function bundleCommand(): Promise<void> {
  const folder = dirname(bin.bytelane);
  const common = { bundle: true, format: 'cjs', platform: 'node', target: 'es2023' } as const;
  const { outputFiles, metafile } = await build({
    ...common,
    entryPoints: ['src/cli/main.ts'],
    external: Object.keys({ ...dependencies, ...optionalDependencies }).filter((name) => !BUILT_IN.includes(name)),
    plugins: [WITHOUT_CHILD_PROCESS],
    mainFields: ['module', 'main'],
    supported: { 'dynamic-import': false },
    define: { 'import.meta.url': 'ownUrl' },
    // The launcher calls this function.
    banner: { js: `(function (require, ownUrl) { 'use strict';` },
    footer: { js: '})' },
    minifyWhitespace: true,
    lineLimit: 200,
    metafile: true,
    write: false,
  });
  const code = asAscii(outputFiles[0].text + (await notices(Object.keys(metafile.inputs))));
  const define = { COMMAND_DIGEST: JSON.stringify(createHash('sha256').update(code).digest('hex').slice(0, 16)) };
  await build({ ...common, entryPoints: ['src/cli/launcher.ts'], outfile: bin.bytelane, define });
  writeFileSync(join(folder, 'command.js'), code);
  writeFileSync(join(folder, 'package.json'), '{ "type": "commonjs" }\n');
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
