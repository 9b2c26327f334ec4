import { promises } from 'node:fs';
import { extname } from 'node:path';
import type { Run } from '../jobs/run.js';
import { statsOf } from '../server/layout-files.js';
import { opening } from './files.js';
import type { Flags } from './flags.js';
import { refuseBinary } from './printer.js';
import { note } from './report.js';

// What the command line makes of file names and of the terminal, where the flags leave it open.

const FORMATS: ReadonlyMap<string, string> = new Map(
  Object.entries({
    csv: 'csv',
    tsv: 'csv',
    ndjson: 'ndjson',
    jsonl: 'ndjson',
    arrow: 'arrow',
    arrows: 'arrow',
    feather: 'feather',
    npy: 'npy',
  }),
);

function formatNamedBy(path = ''): string | undefined {
  return FORMATS.get(extname(path).slice(1).toLowerCase());
}

/** `encode` reads a file as its name says, unless it starts as the default, a JSON array, does. */
export async function inputFormat(path: string | undefined): Promise<string | undefined> {
  const format = formatNamedBy(path);
  if (!path || !format || !statsOf(path)?.isFile()) return undefined;
  const handle = await opening(`read ${path}`, () => promises.open(path));
  const { buffer, bytesRead } = await handle.read(Buffer.alloc(256)).finally(() => handle.close());
  // Leaves out what a byte-order mark and UTF-16 add.
  const start = buffer.toString('latin1', 0, bytesRead).replace(/[^!-~]/g, '');
  return start.startsWith('[') && format !== 'arrow' && format !== 'feather' ? undefined : format;
}

/** The name of the output chooses no format, though it is easy to think so. */
export function noteMisnamed(output: string | undefined, run: Run, flags: Flags): void {
  const named = formatNamedBy(output);
  if (named && flags.to === undefined && run.to === 'json')
    note(`writing JSON to ${output}; for ${named}, add --to ${named}`);
}

/** What to write in place of a default that does not suit a terminal: values and guesses for people to read, and bytes as hex. */
export function terminalFormat(command: string, run: Run, flags: Flags): string | undefined {
  if (flags.to !== undefined) return run.outputIsText ? undefined : refuseBinary(run.to);
  if (run.outputIsText) return command === 'decode' || command === 'guess' ? 'table' : undefined;
  note('showing hex on the terminal; pipe the output or use -o for the bytes themselves');
  return 'hex';
}
