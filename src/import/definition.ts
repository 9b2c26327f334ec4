import { BytelaneError } from '../errors.js';

/** A file that describes messages in the language of another tool. */
export interface Definition {
  /** What messages call it. Two with the same name are the same file. */
  readonly name: string;
  readonly text: string;
}

export interface ImportOptions {
  /** Finds a file that `from` includes. */
  readonly include?: (name: string, from: Definition) => Definition | undefined;
  /** Messages to leave out, by name. */
  readonly without?: readonly string[];
}

/** Of one file, or of a file and all that it includes. */
const MAX_DEFINITION = 16 * 2 ** 20;

export function checkLength(length: number, name: string): void {
  if (length <= MAX_DEFINITION) return;
  throw new BytelaneError('TOO_LARGE', `${name} brings the definition to more than 16 MiB; import a part of it`);
}

export interface Line {
  readonly file: string;
  readonly line: number;
}

export function refuse({ file, line }: Line, detail: string): never {
  throw new BytelaneError('BAD_LAYOUT', `${file}, line ${line}: ${detail}`, { line });
}
