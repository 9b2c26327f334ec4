import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { BytelaneError } from '../../src/errors.js';
import { explain, parseLayout } from '../../src/layout/index.js';
import { LayoutFiles } from '../../src/server/layout-files.js';
import { type CompiledType, compiledTypes } from '../support/dwarf.js';

// Every struct and union that this machine's Linux and libc headers define, by name, against GCC's own debugging
// information. A header counts if GCC compiles it on its own. SHOW=1 prints each refusal.

const run = (command: string, ...words: string[]) => execFileSync(command, words, { encoding: 'utf8' }).trim();
const FOLDERS = [run('gcc', '-print-file-name=include'), `/usr/include/${run('gcc', '-dumpmachine')}`, '/usr/include'];

const headers: { path: string; text: string; preprocessed: string; types: CompiledType[] }[] = [];

beforeAll(() => {
  const cwd = mkdtempSync(join(tmpdir(), 'bytelane-headers-'));
  const flags = '-x c -w -S -gdwarf-5 -dA -fno-eliminate-unused-debug-types -save-temps -o header.s'.split(' ');
  for (const path of run('dpkg-query', '-L', 'linux-libc-dev', 'libc6-dev').split('\n')) {
    const text = path.endsWith('.h') ? readFileSync(path, 'utf8') : '';
    if (!/\b(?:struct|union)\b[\s\w]*\{/.test(text) || spawnSync('gcc', [...flags, path], { cwd }).status !== 0)
      continue;
    const [assembly, preprocessed] = ['header.s', 'header.i'].map((name) => readFileSync(join(cwd, name), 'utf8'));
    headers.push({ path, text, preprocessed, types: compiledTypes(assembly, path) });
  }
  rmSync(cwd, { recursive: true });
}, 600_000);

/** How our layout differs from GCC's, if it does. */
function difference({ size, fields }: ReturnType<typeof explain>, compiled: CompiledType, isAlone: boolean) {
  // An item that ends in a flexible array has no fixed size.
  if (size !== compiled.size && !(size === null && fields.at(-1).size === null))
    return `size ${size}, not ${compiled.size}`;
  let at = 0;
  for (const leaf of compiled.leaves(isAlone)) {
    // A member called `_` is padding to us.
    if (/(?:^|\.)_$/.test(leaf.path)) continue;
    const field = fields[at];
    // The structs that headers take for granted may name their fields otherwise than this libc does.
    const isForeign = leaf.size === undefined && leaf.width === undefined;
    const isAlike = isForeign
      ? field?.path.startsWith(`${leaf.path}.`)
      : field?.path === leaf.path &&
        (leaf.width
          ? field.type === 'bool' || Number(field.type.slice(1)) === leaf.width
          : (field.size ?? 0) === leaf.size);
    if (!isAlike || field.offset !== leaf.offset) return `${JSON.stringify(field)}, not ${JSON.stringify(leaf)}`;
    do at++;
    while (isForeign && fields[at]?.path.startsWith(`${leaf.path}.`));
  }
  return at < fields.length ? `the extra field ${fields[at].path}` : undefined;
}

const files = new LayoutFiles();

test.for([
  ['from the file alone', 0.8],
  ['after gcc -E', 0.97],
  ['with --include', 0.97],
] as const)(
  'structs are accepted %s at a rate of %s or more, and none is wrong',
  { timeout: 600_000 },
  ([way, rate]) => {
    const wrong: string[] = [];
    let [accepted, total] = [0, 0];
    for (const { path, text, preprocessed, types } of headers) {
      const includes = way === 'with --include' ? files.includes(path, FOLDERS, existsSync) : undefined;
      for (const compiled of types) {
        total++;
        try {
          const item = parseLayout(way === 'after gcc -E' ? preprocessed : text, { type: compiled.name, includes });
          const found = difference(explain(item), compiled, way === 'from the file alone');
          if (found) wrong.push(`${path}, ${compiled.name}: ${found}`);
          accepted++;
        } catch (error) {
          if (!(error instanceof BytelaneError)) throw error;
          if (process.env.SHOW) console.log(`${way}: ${path}, ${compiled.name}: ${error.message}`);
        }
      }
    }
    console.log(
      `${way}: ${accepted} of ${total} in ${headers.length} headers, ${((100 * accepted) / total).toFixed(1)}%`,
    );
    expect(wrong).toEqual([]);
    expect(total).toBeGreaterThan(1000);
    expect(accepted / total).toBeGreaterThanOrEqual(rate);
  },
);
