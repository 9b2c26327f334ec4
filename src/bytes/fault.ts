import { BytelaneError, type ErrorCode, type Place, quote } from '../errors.js';

export type PathPart = string | number;

/** `pos.x`, `acc[2]`. */
export function extendPath(path: string, step: PathPart): string {
  if (typeof step === 'number') return `${path}[${step}]`;
  return path === '' ? step : `${path}.${step}`;
}

/**
 * What is wrong with a value, said by code that does not know the value's name: "needs 4 bytes". Each container that
 * it passes adds a step to its path, so sound data pays nothing for paths.
 *
 * It is no Error, and may put off its wording, because `resync` throws one away at every false start: a stack trace
 * would cost more than all the reading.
 */
export class Fault {
  readonly code: ErrorCode;
  offset: number | undefined;
  /** A constant or a checksum failed, which shows that the bytes were no frame. */
  mismatch: boolean;
  #predicate: string | (() => string);
  readonly #steps: PathPart[] = [];

  constructor(code: ErrorCode, predicate: string | (() => string), offset?: number) {
    this.code = code;
    this.#predicate = predicate;
    this.offset = offset;
    this.mismatch = code === 'BAD_CHECKSUM';
  }

  get message(): string {
    if (typeof this.#predicate !== 'string') this.#predicate = this.#predicate();
    return this.#predicate;
  }

  set message(predicate: string) {
    this.#predicate = predicate;
  }

  asMismatch(): this {
    this.mismatch = true;
    return this;
  }

  /** From the outside in. */
  get steps(): readonly PathPart[] {
    return this.#steps;
  }

  get path(): string {
    return this.#steps.reduce<string>(extendPath, '');
  }

  within(step: PathPart): this {
    this.#steps.unshift(step);
    return this;
  }
}

/** Adds a step to the path of a Fault. Returns what was thrown, ready to be thrown again. */
export function within(thrown: unknown, step: PathPart): unknown {
  return thrown instanceof Fault ? thrown.within(step) : thrown;
}

/** Turns a Fault into the error that users see. `whole` names the outermost value, such as `item 3`. */
export function reported(thrown: unknown, whole: string, place: Place = {}): unknown {
  if (!(thrown instanceof Fault)) return thrown;
  const { code, path, offset = place.offset, message } = thrown;
  const subject = path === '' ? whole : path.startsWith('[') ? `element ${path} of ${whole}` : path;
  return new BytelaneError(code, `${subject} ${message}`, { ...place, offset, path: path || undefined });
}

/** A JSON number whose text says more than a double holds. */
export class Numeral {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

/** A user's value as it appears in a message. */
export function shown(value: unknown): string {
  if (typeof value === 'string') return quote(value);
  if (value instanceof Numeral || typeof value === 'bigint') {
    const text = value instanceof Numeral ? value.text : String(value);
    return text.length > 44 ? `${text.slice(0, 40)}…` : text;
  }
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  return 'length' in value && typeof value.length === 'number' ? 'a list' : 'an object';
}

export function unsuited(value: unknown, expected: string): Fault {
  return new Fault('BAD_VALUE', `is ${shown(value)}, but must be ${expected}`);
}

/** The value at `offset` needs more bytes than there are. */
export function cutOff(needed: number | bigint, left: number, offset: number): Fault {
  const need = `${needed} byte${needed === 1 ? '' : 's'}`;
  const rest = left <= 0 ? 'none are left' : `only ${left} ${left === 1 ? 'is' : 'are'} left`;
  return new Fault('TRUNCATED', `needs ${need} at offset ${offset}, but ${rest}`, offset);
}
