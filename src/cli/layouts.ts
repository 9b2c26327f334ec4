import { createReadStream, existsSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { BytelaneError } from '../errors.js';
import { decodeText } from '../formats/encoding.js';
import { parseLayout } from '../layout/syntax/index.js';
import { opening } from './files.js';
import type { Flags } from './flags.js';

const LAYOUT_FLAGS = ['layout', 'into'] as const;
/** Well above the longest layout in any encoding, and far below a data file that was named by mistake. */
const LONGEST_FILE = 128 * 1024;
/** Columns shown on each side of a mistake. */
const CONTEXT = 50;

/** A BAD_LAYOUT, with the line that holds the mistake and a caret under it. */
export class LayoutMistake extends BytelaneError {
  readonly excerpt: string;

  constructor({ code, detail, line = 1, column = 1 }: BytelaneError, text: string, source: string) {
    super(code, detail, { line, column });
    const whole = text.split(/\r\n|\r|\n/)[line - 1] ?? '';
    const start = Math.max(0, column - 1 - CONTEXT);
    const end = column + CONTEXT;
    const before = printable(`${start > 0 ? '…' : ''}${whole.slice(start, column - 1)}`);
    const after = printable(`${whole.slice(column - 1, end)}${end < whole.length ? '…' : ''}`);
    const caret = `${' '.repeat([...before].length)}^`;
    this.excerpt = `  at ${source}, line ${line}, column ${column}\n    ${before}${after}\n    ${caret}`;
  }
}

function printable(text: string): string {
  return text.replaceAll('\t', '  ').replace(/\p{Cc}/gu, '?');
}

async function readLayoutFile(path: string): Promise<string> {
  const read = (): Promise<Uint8Array> => buffer(createReadStream(path, { end: LONGEST_FILE }));
  const bytes = await opening(`read the layout file ${path}`, read);
  if (bytes.length > LONGEST_FILE) throw new BytelaneError('BAD_LAYOUT', `${path} is too long to be a layout`);
  return decodeText(bytes);
}

/** Whether `text` is where the job found `mistake`; the error itself does not say which layout it is about. */
function holdsMistake(text: string, mistake: BytelaneError): boolean {
  try {
    parseLayout(text);
    return false;
  } catch (error) {
    return error instanceof BytelaneError && error.line === mistake.line && error.column === mistake.column;
  }
}

/** Calls `use` with each `@path` among the layout flags replaced by that file's text, and shows mistakes in place. */
export async function withLayouts<Result>(flags: Flags, use: (flags: Flags) => Result): Promise<Result> {
  const layouts: { name: string; text: string; source: string }[] = [];
  for (const name of LAYOUT_FLAGS) {
    const given = flags[name];
    if (given === undefined) continue;
    const path = given.startsWith('@') ? given.slice(1) : undefined;
    layouts.push({ name, text: path === undefined ? given : await readLayoutFile(path), source: path ?? `--${name}` });
  }
  try {
    return use({ ...flags, ...Object.fromEntries(layouts.map(({ name, text }) => [name, text])) });
  } catch (error) {
    if (!(error instanceof BytelaneError) || error.code !== 'BAD_LAYOUT' || error.line === undefined) throw error;
    const culprit = layouts.length === 1 ? layouts[0] : layouts.find(({ text }) => holdsMistake(text, error));
    if (culprit?.source.startsWith('--') && existsSync(culprit.text)) {
      throw new BytelaneError(
        'BAD_LAYOUT',
        `${culprit.text} is a file; to read it, write ${culprit.source} @${culprit.text}`,
      );
    }
    throw culprit ? new LayoutMistake(error, culprit.text, culprit.source) : error;
  }
}
