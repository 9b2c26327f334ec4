import { readdirSync, readFileSync, realpathSync, type Stats, statSync } from 'node:fs';
import { isAbsolute, join, parse, relative, sep } from 'node:path';
import { BytelaneError, quote } from '../errors.js';
import { decodeText } from '../formats/encoding.js';

/** Well above the longest layout in any encoding; the parser applies the exact limit. */
const LARGEST_FILE = 128 * 1024;

interface Loaded {
  readonly path: string;
  readonly stats: Stats;
  readonly text: string;
}

/** Nothing for a path that is missing, unreadable or a loop of links. */
function statsOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

function isFileWithin(folder: string, path: string): boolean {
  if (!statsOf(path)?.isFile()) return false;
  const route = relative(realpathSync(folder), realpathSync(path));
  return !isAbsolute(route) && route.split(sep)[0] !== '..';
}

// A name is only ever compared with the folder's listing, so it cannot spell a path.
function findFile(folder: string, name: string): string {
  const files = readdirSync(folder)
    .filter((file) => !/^\.|~$/.test(file) && (file === name || parse(file).name === name))
    .filter((file) => isFileWithin(folder, join(folder, file)));
  if (files.includes(name)) return name;
  if (files.length === 1) return files[0];
  if (files.length === 0) throw new BytelaneError('NOT_FOUND', `the layouts folder has no file ${quote(`${name}.*`)}`);
  throw new BytelaneError('BAD_OPTION', `@${name} may mean ${files.join(' or ')}; name one, as in @${files[0]}`);
}

function load(folder: string, name: string): Loaded {
  const path = join(folder, findFile(folder, name));
  const stats = statSync(path);
  if (stats.size > LARGEST_FILE) {
    throw new BytelaneError('BAD_LAYOUT', `@${name} has ${stats.size} bytes, but a layout has at most 16 KiB`);
  }
  return { path, stats, text: decodeText(readFileSync(path)) };
}

function isCurrent({ path, stats }: Loaded): boolean {
  const now = statsOf(path);
  return now?.ino === stats.ino && now.ctimeMs === stats.ctimeMs && now.size === stats.size;
}

/** Gives the text of `@name` layouts. A file that is added or edited counts from the next request. */
export function layoutFolder(folder: string | undefined): (name: string) => string {
  if (folder !== undefined && !statsOf(folder)?.isDirectory()) {
    throw new BytelaneError('BAD_OPTION', `layouts must be a folder, and ${folder} is none`);
  }
  const cache = new Map<string, Loaded>();
  return (name) => {
    if (folder === undefined) {
      throw new BytelaneError('NOT_FOUND', `${quote(`@${name}`)} needs a layouts folder; start with --layouts FOLDER`);
    }
    const cached = cache.get(name);
    if (cached && isCurrent(cached)) return cached.text;
    cache.delete(name);
    const loaded = load(folder, name);
    cache.set(name, loaded);
    return loaded.text;
  };
}
