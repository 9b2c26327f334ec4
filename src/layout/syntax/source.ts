import { BytelaneError, quote } from '../../errors.js';

/** A place in a layout's text, counted from 1. */
export interface Spot {
  readonly line: number;
  readonly column: number;
}

export interface Token extends Spot {
  /** A `word` is a name or an integer; `quoted` text keeps its quotes; a `mark` is anything else. */
  readonly kind: 'word' | 'decimal' | 'quoted' | 'mark' | 'end';
  readonly text: string;
  /** Whether it is the first on its line. A comment or a backslash can join two lines into one. */
  readonly startsLine: boolean;
}

export function fail(spot: Spot, detail: string): never {
  throw new BytelaneError('BAD_LAYOUT', detail, { line: spot.line, column: spot.column });
}

/** A token as it appears in a message. */
export function shown(token: Token): string {
  if (token.kind === 'end') return 'nothing more';
  return quote(token.kind === 'quoted' ? token.text.slice(1, -1) : token.text);
}

const LINE_END = /\r\n?|\n/;

/** The place that `text` leads to, when it starts at `from`. */
export function spotAfter(text: string, from: Spot = { line: 1, column: 1 }): Spot {
  const lines = text.split(LINE_END);
  const column = lines[lines.length - 1].length + (lines.length === 1 ? from.column : 1);
  return { line: from.line + lines.length - 1, column };
}

function piecePattern(lineComment: RegExp): RegExp {
  const pieces = [
    /(?<space>[\s\u200b]+)/u,
    lineComment,
    /\/\*[\s\S]*?\*\/|\\[ \t]*(?:\r\n?|\n)/u,
    /(?<decimal>(?:\d+\.\d*|\.\d+)(?:[eE][+-]?\d+)?|\d+[eE][+-]\d+)/u,
    /(?<word>[\p{L}\p{N}_][\p{L}\p{M}\p{N}_]*)/u,
    /(?<quoted>"(?:[^"\\\r\n]|\\.)*"|'(?:[^'\\\r\n]|\\.)*')/u,
    /(?<mark>\/\*|<<|>>|[<>=!]=|&&|\|\||\+\+|--|.)/u,
  ];
  return new RegExp(pieces.map(({ source }) => source).join('|'), 'gu');
}

/** In C, a backslash at the end of a comment makes the next line part of it. */
const PIECES = {
  native: piecePattern(/\/\/[^\r\n]*/u),
  c: piecePattern(/\/\/(?:\\[ \t]*(?:\r\n?|\n)|[^\r\n])*/u),
};

const KINDS = ['word', 'decimal', 'quoted', 'mark'] as const;

/** The tokens of our own syntax or of C, without white space and comments. The last is of the kind `end`. */
export function tokenize(source: string, syntax: keyof typeof PIECES): Token[] {
  const tokens: Token[] = [];
  let spot = spotAfter('');
  let startsLine = true;
  for (const { 0: text, groups = {} } of source.matchAll(PIECES[syntax])) {
    if (text === '/*') fail(spot, 'this comment never ends; close it with */');
    const kind = KINDS.find((name) => groups[name] !== undefined);
    if (kind) {
      tokens.push({ kind, text, startsLine, line: spot.line, column: spot.column });
      startsLine = false;
    } else if (groups.space && LINE_END.test(text)) startsLine = true;
    spot = spotAfter(text, spot);
  }
  tokens.push({ kind: 'end', text: '', startsLine: true, ...spot });
  return tokens;
}

/** Steps through tokens, the last of which is of the kind `end`. */
export class TokenCursor<Item extends Token = Token> {
  private readonly tokens: readonly Item[];
  private index = 0;

  constructor(tokens: readonly Item[]) {
    this.tokens = tokens;
  }

  get done(): boolean {
    return this.peek().kind === 'end';
  }

  peek(ahead = 0): Item {
    return this.tokens[Math.min(this.index + ahead, this.tokens.length - 1)];
  }

  next(): Item {
    const token = this.peek();
    this.index++;
    return token;
  }

  sees(text: string, ahead = 0): boolean {
    return this.peek(ahead).text === text;
  }

  accept(text: string): Item | undefined {
    return this.sees(text) ? this.next() : undefined;
  }

  /** `purpose` completes the sentence "expected …". */
  expect(text: string, purpose: string): Item {
    return this.accept(text) ?? this.refuse(`"${text}" ${purpose}`);
  }

  word(expected: string): Item {
    return this.peek().kind === 'word' ? this.next() : this.refuse(expected);
  }

  refuse(expected: string): never {
    const token = this.peek();
    const advice = /^["'“”‘’]$/.test(token.text) ? '; text stands between two straight quotes on one line' : '';
    return fail(token, `expected ${expected}, but found ${shown(token)}${advice}`);
  }
}
