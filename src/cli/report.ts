import { CommanderError } from 'commander';
import { ConnectionError } from '../client/faults.js';
import { BytelaneError } from '../errors.js';
import { LayoutMistake } from './layouts.js';

const BAD_DATA = 1;
const BAD_USAGE = 2;

/** Tells the user something beside the output. */
export function note(message: string): void {
  process.stderr.write(`bytelane: ${message}\n`);
}

function isSystemError(error: unknown): error is NodeJS.ErrnoException {
  return error instanceof Error && 'syscall' in error;
}

export function placeOf({ item, path, offset, line, column }: BytelaneError): string {
  const known = Object.entries({ item, path, offset, line, column }).filter(([, at]) => at !== undefined && at !== '');
  return known.length > 0 ? `\n  at ${known.map(([name, at]) => `${name} ${at}`).join(', ')}` : '';
}

/** Prints why a command ended early, and gives the exit status. A bug is thrown again, to show its stack. */
export function report(error: unknown): number {
  // Help or the version, which is already printed.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : BAD_USAGE;
  if (error instanceof BytelaneError) {
    const place = error instanceof LayoutMistake ? `\n${error.excerpt}` : placeOf(error);
    const detail = error.code === 'UNAUTHORIZED' ? 'the token is missing or wrong; give it with --token' : error.detail;
    const hint = detail.startsWith('count is ') ? '; for at most that many, use --limit' : '';
    note(`${error.code}: ${detail}${hint}${place}`);
    return error.status <= 404 ? BAD_USAGE : BAD_DATA;
  }
  // The reader has all that it wants, as with `| head`.
  if (isSystemError(error) && error.code === 'EPIPE') return 0;
  if (!isSystemError(error) && !(error instanceof ConnectionError)) throw error;
  const isTaken = isSystemError(error) && error.code === 'EADDRINUSE';
  note(error.message + (isTaken ? '; choose another port, or stop what uses this one' : ''));
  return BAD_DATA;
}
