import { readFileSync, realpathSync, type Stats, statSync } from 'node:fs';
import { dirname, isAbsolute, relative, resolve, sep } from 'node:path';
import { BytelaneError } from '../errors.js';
import { decodeText } from '../formats/encoding.js';
import { type Includes, type Inclusion, MAX_TEXT } from '../layout/index.js';

/** The longest layout, in UTF-16 and with its mark; the parser applies the exact limit. */
export const LARGEST_FILE = 2 * MAX_TEXT + 2;

/** Nothing for a path that is missing, unreadable or a loop of links. */
export function statsOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

function isWithin(folder: string, path: string): boolean {
  const route = relative(folder, path);
  return !isAbsolute(route) && route.split(sep)[0] !== '..';
}

/** Whether `path` is a file that lies in the folder, also once its links are followed. */
export function isFileWithin(folder: string, path: string): boolean {
  return statsOf(path)?.isFile() === true && isWithin(realpathSync(folder), realpathSync(path));
}

/** Reads layout files and what they include, each again only once it has changed. */
export class LayoutFiles {
  readonly #loaded = new Map<string, { readonly stats: Stats; readonly text: string }>();

  /** `shown` is its name in a message. */
  read(path: string, shown: string): string {
    const stats = statSync(path);
    const before = this.#loaded.get(path);
    const isSame = (['ino', 'ctimeMs', 'size'] as const).every((key) => before?.stats[key] === stats[key]);
    if (before && isSame) return before.text;
    if (stats.size > LARGEST_FILE) {
      throw new BytelaneError('BAD_LAYOUT', `${shown} has ${stats.size} bytes, but a layout has at most 4 MiB`);
    }
    const text = decodeText(readFileSync(path));
    this.#loaded.set(path, { stats, text });
    return text;
  }

  /** Searches as a compiler does: beside the file that asks, then `folders`. `layout` is the first such file. */
  includes(layout: string | undefined, folders: readonly string[], mayRead: (path: string) => boolean): Includes {
    const placesFor = ({ name, form, from = layout }: Inclusion): readonly string[] => {
      if (from === undefined || form === 'angled') return folders;
      if (form === 'quoted') return [dirname(from), ...folders];
      return folders.slice(folders.findIndex((folder) => resolve(folder, name) === resolve(from)) + 1);
    };
    return (inclusion) => {
      const path = placesFor(inclusion)
        .map((folder) => resolve(folder, inclusion.name))
        .find(mayRead);
      return path === undefined ? undefined : { path, text: this.read(path, inclusion.name) };
    };
  }
}
