import { BytelaneError, counted, didYouMean, quote } from '../errors.js';
import { type Line, refuse } from './definition.js';

export interface Message extends Line {
  readonly name: string;
}

/**
 * Gives `write`'s result for each message that the user has not left out. Where it refuses some, the error has the
 * first reason and names them all, so that one more try is enough.
 */
export function writeEach<Each extends Message, Written>(
  messages: readonly Each[],
  without: readonly string[],
  write: (message: Each) => Written,
): Written[] {
  const names = new Set(messages.map(({ name }) => name));
  const stray = without.find((name) => !names.has(name));
  if (stray !== undefined) {
    const detail = `without names ${quote(stray)}, but there is no such message${didYouMean(stray, [...names])}`;
    throw new BytelaneError('BAD_OPTION', detail);
  }
  const leftOut = new Set(without);
  const refused = new Set<string>();
  const written: Written[] = [];
  let first: BytelaneError | undefined;
  for (const message of messages.filter(({ name }) => !leftOut.has(name))) {
    try {
      written.push(write(message));
    } catch (error) {
      if (!(error instanceof BytelaneError)) throw error;
      first ??= error;
      refused.add(message.name);
    }
  }
  if (!first) return written;
  const advice = `to leave out the ${counted(refused.size, 'message')} that cannot be imported, give --without`;
  throw new BytelaneError(first.code, `${first.detail}; ${advice} ${[...leftOut, ...refused].join(',')}`, first);
}

/** Refuses the second of two that have the same `key`. */
export function checkDistinct<Each extends Line>(all: readonly Each[], key: (each: Each) => string): void {
  const seen = new Map<string, Each>();
  for (const each of all) {
    const before = seen.get(key(each));
    if (before) refuse(each, `${key(each)} is already at ${before.file}, line ${before.line}`);
    seen.set(key(each), each);
  }
}

/** A field named `_` would be padding, and its value lost. */
export function checkName(named: Message): void {
  if (/^\w{1,200}$/.test(named.name) && named.name !== '_') return;
  refuse(named, `${quote(named.name)} cannot be a name; use up to 200 letters, digits and _`);
}
