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

/** `start` and `more` are the characters that may begin a word, and go on with one. */
function piecePattern(start: string, more: string): RegExp {
  const pieces = [
    /(?<space>[\s\u200b]+)/.source,
    /\/\/[^\r\n]*/.source,
    /\/\*[\s\S]*?\*\/|\\[ \t]*(?:\r\n?|\n)/.source,
    // Not the 5. of 5..9, nor the .0 of a path.
    String.raw`(?<decimal>(?<![${start}\]]\.)\d+\.(?!\.)\d*(?:[eE][+-]?\d+)?|(?<![${start}\]])\.\d+(?:[eE][+-]?\d+)?|\d+[eE][+-]\d+)`,
    `(?<word>[${start}][${more}]*)`,
    /(?<quoted>"(?:[^"\\\r\n]|\\.)*"|'(?:[^'\\\r\n]|\\.)*')/.source,
    // A quote that is never closed takes the rest of its line, or each later one would search that again.
    /(?<mark>\/\*|<<|>>|[<>=!]=|&&|\|\||\.\.|["'][^\r\n]*|.)/.source,
  ];
  return new RegExp(pieces.join('|'), 'gu');
}

const patterns: { ascii?: RegExp; any?: RegExp } = {};

/** Unicode's classes take milliseconds to compile, which every start of the command would pay. */
function patternFor(source: string): RegExp {
  if (/[^\0-\x7f]/.test(source)) patterns.any ??= piecePattern('\\p{L}\\p{N}_', '\\p{L}\\p{M}\\p{N}_');
  else patterns.ascii ??= piecePattern('\\w', '\\w');
  return (patterns.any ?? patterns.ascii) as RegExp;
}

const KINDS = ['word', 'decimal', 'quoted', 'mark'] as const;

/** The tokens of our own syntax, without white space and comments. The last is of the kind `end`. */
export function tokenize(source: string): Token[] {
  const tokens: Token[] = [];
  let spot = spotAfter('');
  let startsLine = true;
  for (const { 0: text, groups = {} } of source.matchAll(patternFor(source))) {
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

const STRAY_MARKS: readonly (readonly [mark: RegExp, advice: string])[] = [
  [/^["'“”‘’]/, '; text stands between two straight quotes on one line'],
  [/^#$/, '; a comment starts with //'],
];

/** Steps through tokens, the last of which is of the kind `end`. */
export class TokenCursor<Item extends Token = Token> {
  private readonly tokens: readonly Item[];
  /** The index of the next token. */
  position = 0;
  /** From this index on, there seem to be no more. */
  stop: number = Number.POSITIVE_INFINITY;
  #closers: Map<number, number> | undefined;

  constructor(tokens: readonly Item[]) {
    this.tokens = tokens;
  }

  get done(): boolean {
    return this.peek().kind === 'end';
  }

  peek(ahead = 0): Item {
    const index = this.position + ahead;
    const token = this.tokens[Math.min(index, this.stop, this.tokens.length - 1)];
    return index < this.stop ? token : { ...token, kind: 'end', text: '', startsLine: true };
  }

  next(): Item {
    const token = this.peek();
    this.position++;
    return token;
  }

  /** How far ahead the token lies that follows the bracket `ahead` and all within it; for any other token, the next. */
  past(ahead: number): number {
    if (!this.#closers) {
      const open: number[] = [];
      this.#closers = new Map();
      for (const [index, { kind, text }] of this.tokens.entries()) {
        if (kind === 'mark' && '([{'.includes(text)) open.push(index);
        else if (kind === 'mark' && ')]}'.includes(text) && open.length > 0)
          this.#closers.set(open.pop() as number, index);
      }
      for (const index of open) this.#closers.set(index, this.tokens.length);
    }
    const index = this.position + ahead;
    return (this.#closers.get(index) ?? index) + 1 - this.position;
  }

  /** What has been read since that position, on one line. */
  textFrom(start: number): string {
    const spaced = ({ text, line, column }: Item, index: number, all: readonly Item[]): string => {
      const before = all[index - 1];
      return before && (before.line !== line || before.column + before.text.length < column) ? ` ${text}` : text;
    };
    return this.tokens.slice(start, this.position).map(spaced).join('');
  }

  /** Entries up to `closer`, parted by commas or line ends. The closer '' is the end of the layout. */
  list(opener: Token, closer: string, readEntry: () => void): void {
    while (!this.accept(closer)) {
      if (this.done) fail(opener, `this ${shown(opener)} is never closed; add "${closer}"`);
      readEntry();
      if (!this.accept(',') && !this.sees(closer) && !this.peek().startsLine) {
        this.refuse(closer ? `a comma, a line end or "${closer}"` : 'a comma or a line end');
      }
    }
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
    const advice = (token.kind === 'mark' && STRAY_MARKS.find(([mark]) => mark.test(token.text))?.[1]) || '';
    return fail(token, `expected ${expected}, but found ${shown(token)}${advice}`);
  }
}
