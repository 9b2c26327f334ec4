import { BytelaneError } from '../../errors.js';
import { type Declarations, type GivenOptions, type OptionsOf, readOptions } from '../../jobs/declare.js';

export function refuse(detail: string): never {
  throw new BytelaneError('BAD_OPTION', detail);
}

export function isMapping(value: unknown): value is GivenOptions {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** A mapping of the settings file without the keys that were left empty. */
export function filled(given: unknown, example: string): GivenOptions {
  if (!isMapping(given)) refuse(`it must hold settings by name, such as "${example}"`);
  if (given.layout && typeof given.layout === 'object') refuse('YAML takes this layout for its own; put it in quotes');
  return Object.fromEntries(Object.entries(given).filter(([, value]) => value !== '' && value !== null));
}

/** Checks a mapping by its table. The keys in `nested` hold more than a word, and are left to the caller. */
export function readMapping<Table extends Declarations>(
  owner: string,
  table: Table,
  given: GivenOptions,
  nested: readonly (keyof Table)[],
): OptionsOf<Table> {
  return readOptions(owner, table, { ...given, ...Object.fromEntries(nested.map((name) => [name, undefined])) });
}

/** Says in which part of the settings a mistake lies. */
export function within<Result>(part: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof BytelaneError)) throw error;
    const isLayout = error.code === 'BAD_LAYOUT' && !error.detail.includes(', within its layout: ');
    const code = error.status === 400 ? error.code : 'BAD_OPTION';
    throw new BytelaneError(code, `${part}${isLayout ? ', within its layout' : ''}: ${error.detail}`, error);
  }
}
