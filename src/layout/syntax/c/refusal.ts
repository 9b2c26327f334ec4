import { BytelaneError, type ErrorCode, quote } from '../../../errors.js';
import type { Token } from './tokens.js';

function placeOf({ file, offset }: Token): { line: number; column: number } {
  const lines = file.text.slice(0, offset).split(/\r\n?|\n/);
  return { line: lines.length, column: lines[lines.length - 1].length + 1 };
}

/** Why something cannot be read. Most concern nothing that the item needs, so it has no stack and is worded late. */
export class Refusal {
  readonly token: Token;
  readonly #detail: string | (() => string);
  readonly #code: ErrorCode;

  constructor(token: Token, detail: string | (() => string), code: ErrorCode = 'BAD_LAYOUT') {
    this.token = token;
    this.#detail = detail;
    this.#code = code;
  }

  /** A fault in an included file is placed at the layout's own `#include`, and its message names the file. */
  toError(): BytelaneError {
    const { file } = this.token;
    let outermost = this.token;
    while (outermost.file.includedAt) outermost = outermost.file.includedAt;
    const within = file.includedAt ? `in ${file.name}, line ${placeOf(this.token).line}: ` : '';
    return new BytelaneError(this.#code, within + this.#worded(), placeOf(outermost));
  }

  advising(advice: string): Refusal {
    return new Refusal(this.token, () => this.#worded() + advice, this.#code);
  }

  #worded(): string {
    return typeof this.#detail === 'string' ? this.#detail : this.#detail();
  }
}

/** A name that nothing declares. */
export class Undeclared extends Refusal {
  readonly name: string;

  constructor(token: Token, name: string, detail: string | (() => string)) {
    super(token, detail);
    this.name = name;
  }
}

export function refuse(token: Token, detail: string | (() => string)): never {
  throw new Refusal(token, detail);
}

/** The result of `read`, or why there is none. */
export function attempt<Result>(read: () => Result): Result | Refusal {
  try {
    return read();
  } catch (thrown) {
    if (thrown instanceof Refusal) return thrown;
    throw thrown;
  }
}

/** Undoes `attempt`. */
export function insist<Result>(result: Result | Refusal): Result {
  if (result instanceof Refusal) throw result;
  return result;
}

/** A token as it appears in a message. */
export function shown({ kind, text }: Token): string {
  return kind === 'end' ? 'nothing more' : quote(kind === 'quoted' ? text.slice(1, -1) : text);
}
