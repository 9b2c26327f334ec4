import { distance } from 'fastest-levenshtein';

/** Every error code, with its HTTP status, its title, and what it asks of the caller. */
export const ERRORS = {
  BAD_OPTION: { status: 400, title: 'An option is wrong', remedy: 'Correct the option that the detail names.' },
  BAD_LAYOUT: { status: 400, title: 'The layout is wrong', remedy: 'Correct the layout at the line and column given.' },
  UNAUTHORIZED: { status: 401, title: 'A token is needed', remedy: 'Send the token that the server was started with.' },
  FORBIDDEN: {
    status: 403,
    title: 'This is not allowed',
    remedy: 'Ask the operator to allow your origin, or sending.',
  },
  NOT_FOUND: { status: 404, title: 'Not found', remedy: 'Check the path, or the name of the layout or feed.' },
  TIMEOUT: { status: 408, title: 'The client stalled', remedy: 'Send and read without long pauses, then retry.' },
  TOO_LARGE: {
    status: 413,
    title: 'Too large',
    remedy: 'Check the length and byte order, stream, or raise the limit.',
  },
  BAD_TEXT: { status: 422, title: 'The input is not in the stated format', remedy: 'Correct the text, or set `from`.' },
  TRUNCATED: {
    status: 422,
    title: 'Input ends inside an item',
    remedy: 'Send the rest, or check `skip` and the layout.',
  },
  LEFTOVER: { status: 422, title: 'A frame is longer than its item', remedy: 'Extend the layout, or end it in `[]`.' },
  BAD_FRAME: { status: 422, title: 'A frame is malformed', remedy: 'Check the framing, or set `resync=true`.' },
  BAD_CHECKSUM: { status: 422, title: 'A checksum is wrong', remedy: 'Check `check` and `checkFrom`, or resend.' },
  BAD_VALUE: { status: 422, title: 'A value does not suit its type', remedy: 'Correct the value at the path given.' },
  OUT_OF_RANGE: { status: 422, title: 'A value does not fit its type', remedy: 'Widen the type, or set `overflow`.' },
  BUSY: { status: 503, title: 'The server is busy', remedy: 'Wait for the time in `Retry-After`, then retry.' },
} as const;

export type ErrorCode = keyof typeof ERRORS;

/** Where a fault lies, as far as that is known. */
export interface Place {
  /** The item, counted from 0. */
  item?: number;
  /** The value within the item, such as `acc[2]`. */
  path?: string;
  /** The byte, counted from the first input byte. */
  offset?: number;
  /** In text, counted from 1. */
  line?: number;
  column?: number;
}

/** The body of an error answer (RFC 9457). */
export interface Problem extends Place {
  title: string;
  status: number;
  code: ErrorCode;
  detail: string;
}

export class BytelaneError extends Error implements Place {
  override readonly name: string = 'BytelaneError';
  readonly code: ErrorCode;
  declare item?: number;
  declare path?: string;
  declare offset?: number;
  declare line?: number;
  declare column?: number;

  constructor(code: ErrorCode, detail: string, place: Place = {}) {
    super(detail);
    this.code = code;
    locate(this, place);
  }

  get status(): number {
    return ERRORS[this.code].status;
  }

  get title(): string {
    return ERRORS[this.code].title;
  }

  get detail(): string {
    return this.message;
  }

  toJSON(): Problem {
    const { title, status, code, item, path, offset, line, column, detail } = this;
    return { title, status, code, item, path, offset, line, column, detail };
  }
}

const PLACE_KEYS = ['item', 'path', 'offset', 'line', 'column'] as const;

/** Adds to a BytelaneError what it does not yet know of its place. Returns the error, ready to be thrown again. */
export function locate<Thrown>(error: Thrown, place: Place): Thrown {
  if (!(error instanceof BytelaneError)) return error;
  for (const key of PLACE_KEYS) {
    if (error[key] === undefined && place[key] !== undefined) Object.assign(error, { [key]: place[key] });
  }
  return error;
}

/** The candidate that is spelled most like `word`. Letter case only breaks ties. */
export function nearest(word: string, candidates: readonly string[]): string {
  const typed = word.slice(0, 64);
  const lowered = typed.toLowerCase();
  const scores = candidates.map((each) => distance(lowered, each.toLowerCase()) + distance(typed, each) / 1e5);
  return candidates[scores.reduce((best, score, index) => (score < scores[best] ? index : best), 0)];
}

/** `; did you mean x?` where a candidate is close to `word`, and otherwise nothing. */
export function didYouMean(word: string, candidates: readonly string[]): string {
  const reach = Math.min(word.length - 1, Math.max(2, word.length / 3));
  // Each comparison takes the square of the length, and a layout may have 65,536 names.
  const likely = candidates.filter(({ length }) => Math.abs(length - word.length) <= reach);
  likely.length = Math.min(likely.length, Math.floor(2 ** 20 / (word.length + 8) ** 2));
  if (likely.length === 0 || word.length > 64) return '';
  const best = nearest(word, likely);
  const close = distance(word.toLowerCase(), best.toLowerCase()) <= reach;
  return close ? `; did you mean ${best}?` : '';
}

/** A user's text as it appears in a message: quoted, and cut if long. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}…` : text);
}

/** `1 byte`, `2 bytes`. */
export function counted(count: number | bigint, noun: string): string {
  return `${count} ${noun}${Number(count) === 1 ? '' : 's'}`;
}
