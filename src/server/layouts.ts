import { readdirSync } from 'node:fs';
import { join, parse, relative, sep } from 'node:path';
import { BytelaneError, quote } from '../errors.js';
import type { RunContext } from '../jobs/run.js';
import { isFileWithin, LayoutFiles, statsOf } from './layout-files.js';

/** Hidden files and editors' backups, and also `..`. */
const UNLISTED_FILE = /^\.|~$/;

// A name is only ever compared with the folder's listing, so it cannot spell a path.
function findFile(folder: string, name: string): string {
  const files = readdirSync(folder)
    .filter((file) => !UNLISTED_FILE.test(file) && (file === name || parse(file).name === name))
    .filter((file) => isFileWithin(folder, join(folder, file)));
  if (files.includes(name)) return name;
  if (files.length === 1) return files[0];
  if (files.length === 0) throw new BytelaneError('NOT_FOUND', `the layouts folder has no file ${quote(`${name}.*`)}`);
  throw new BytelaneError('BAD_OPTION', `@${name} may mean ${files.join(' or ')}; name one, as in @${files[0]}`);
}

function needsFolder(name: string): never {
  throw new BytelaneError('NOT_FOUND', `${quote(`@${name}`)} needs a layouts folder; start with --layouts FOLDER`);
}

/** Gives `@name` layouts, and what they include. A file that is added or edited counts from the next request. */
export function layoutFolder(folder: string | undefined): Pick<RunContext, 'namedLayout' | 'includesOf'> {
  if (folder === undefined) return { namedLayout: needsFolder };
  if (!statsOf(folder)?.isDirectory()) {
    throw new BytelaneError('BAD_OPTION', `layouts must be a folder, and ${folder} is none`);
  }
  const files = new LayoutFiles();
  const paths = new Map<string, string>();
  const pathOf = (name: string): string => {
    const known = paths.get(name);
    const path = known !== undefined && isFileWithin(folder, known) ? known : join(folder, findFile(folder, name));
    paths.set(name, path);
    return path;
  };
  const mayInclude = (path: string): boolean =>
    !relative(folder, path)
      .split(sep)
      .some((part) => UNLISTED_FILE.test(part)) && isFileWithin(folder, path);
  return {
    namedLayout: (name) => files.read(pathOf(name), `@${name}`),
    includesOf: (layout) =>
      layout.startsWith('@') ? files.includes(pathOf(layout.slice(1)), [], mayInclude) : undefined,
  };
}
