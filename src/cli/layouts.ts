import { createReadStream, existsSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { BytelaneError } from '../errors.js';
import { decodeText } from '../formats/encoding.js';
import { PROTOCOL_NAMES } from '../jobs/protocols.js';
import type { RunContext } from '../jobs/run.js';
import { listTypes, parseLayout, type TypeChoice } from '../layout/index.js';
import { LARGEST_FILE, LayoutFiles, statsOf } from '../server/layout-files.js';
import { opening } from './files.js';
import type { Flags } from './flags.js';

const LAYOUT_FLAGS = ['layout', 'into'] as const;
const FILE_NAME = /^[\w./\\~-]+\.(?:h|hh|hpp|c|cpp|cs|layout|txt)$/i;
const DEFINITION = /\.(?:dbc|xml)$/i;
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

function isFileName(text: string, flag: string): BytelaneError {
  return new BytelaneError('BAD_LAYOUT', `${text} is a file; to read it, write ${flag} @${text}`);
}

/** Where what was given as a layout is something else that we read, says how to give it. */
function refuseOtherKind(text: string, path: string | undefined): void {
  if (path !== undefined && DEFINITION.test(path)) {
    const advice = `make one with: bytelane import ${path} > my.layout`;
    throw new BytelaneError('BAD_LAYOUT', `${path} is not a layout; ${advice}`);
  }
  if (PROTOCOL_NAMES.some((name) => name === text))
    throw new BytelaneError('BAD_LAYOUT', `${text} is a built-in protocol; write --protocol ${text}`);
}

function printable(text: string): string {
  return text.replaceAll('\t', '  ').replace(/\p{Cc}/gu, '?');
}

async function readLayoutFile(path: string): Promise<string> {
  const read = (): Promise<Uint8Array> => buffer(createReadStream(path, { end: LARGEST_FILE }));
  const bytes = await opening(`read the layout file ${path}`, read);
  if (bytes.length > LARGEST_FILE) throw new BytelaneError('BAD_LAYOUT', `${path} is too long to be a layout`);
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

function includeFolders(include: string | undefined): string[] {
  const folders = include?.split(',') ?? [];
  const stray = folders.find((folder) => !statsOf(folder)?.isDirectory());
  if (stray !== undefined) throw new BytelaneError('BAD_OPTION', `include takes folders, and ${stray} is none`);
  return folders;
}

/** A job may read its layout more than once, but the user is told once. */
const noted = new Set<string>();

function noteDefaultType({ type, types }: TypeChoice): void {
  const message = `reading the type ${type}; choose with --type from ${listTypes(types)}`;
  if (!noted.has(message)) process.stderr.write(`bytelane: ${message}\n`);
  noted.add(message);
}

/**
 * Calls `use` with each `@path` among the layout flags replaced by that file's text, and shows mistakes in place.
 * The context finds the files that a layout includes.
 */
export async function withLayouts<Result>(
  { include, ...flags }: Flags,
  use: (flags: Flags, context: RunContext) => Result,
): Promise<Result> {
  const layouts: { name: string; text: string; source: string; path: string | undefined }[] = [];
  for (const name of LAYOUT_FLAGS) {
    const given = flags[name];
    if (given === undefined) continue;
    const path = given.startsWith('@') ? given.slice(1) : undefined;
    if (path === undefined && (FILE_NAME.test(given) || (/[./\\]/.test(given) && statsOf(given)?.isFile())))
      throw isFileName(given, `--${name}`);
    const text = path === undefined ? given : await readLayoutFile(path);
    layouts.push({ name, text, path, source: path ?? `--${name}` });
  }
  const [files, folders] = [new LayoutFiles(), includeFolders(include)];
  const isFile = (path: string): boolean => statsOf(path)?.isFile() === true;
  const context: RunContext = {
    includesOf: (layout) => files.includes(layouts.find(({ text }) => text === layout)?.path, folders, isFile),
    onDefaultType: noteDefaultType,
  };
  try {
    return use({ ...flags, ...Object.fromEntries(layouts.map(({ name, text }) => [name, text])) }, context);
  } catch (error) {
    if (!(error instanceof BytelaneError) || error.code !== 'BAD_LAYOUT' || error.line === undefined) throw error;
    const culprit = layouts.length === 1 ? layouts[0] : layouts.find(({ text }) => holdsMistake(text, error));
    if (culprit) refuseOtherKind(culprit.text, culprit.path);
    if (culprit?.source.startsWith('--') && existsSync(culprit.text)) throw isFileName(culprit.text, culprit.source);
    throw culprit ? new LayoutMistake(error, culprit.text, culprit.source) : error;
  }
}
