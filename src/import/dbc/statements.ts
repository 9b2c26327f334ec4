import { quote } from '../../errors.js';
import { type Definition, type Line, refuse } from '../definition.js';

interface Token {
  readonly kind: 'word' | 'text' | 'sign';
  readonly text: string;
  readonly line: number;
}

const KEYWORDS = new Set(
  `VERSION NS_ BS_ BU_ BO_ SG_
    BA_ BA_DEF_ BA_DEF_DEF_ BA_DEF_DEF_REL_ BA_DEF_REL_ BA_DEF_SGTYPE_ BA_REL_ BA_SGTYPE_ BO_TX_BU_ BU_BO_REL_
    BU_EV_REL_ BU_SG_REL_ CAT_ CAT_DEF_ CM_ ENVVAR_DATA_ EV_ EV_DATA_ FILTER NS_DESC_ SG_MUL_VAL_ SGTYPE_ SGTYPE_VAL_
    SIG_GROUP_ SIG_TYPE_REF_ SIG_VALTYPE_ SIGTYPE_VALTYPE_ VAL_ VAL_TABLE_`.split(/\s+/),
);
const WORD = /(?:\d{1,400}(?:\.\d{0,400})?|\.\d{1,400})(?:e[+-]?\d{1,3})?(?![\p{L}\d_])|[\p{L}\d_]{1,1000}/iuy;
/** DOS ends a file with Control-Z. */
const BLANK = /[\s\cZ]+|\/\/.*/y;
/** Tools write a quote in text as \", but leave a backslash at the end of a path as it is. */
const CLOSING_QUOTE = /(?<!\\)"|"(?=[ \t]*;[ \t]*$)/gm;

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

function* tokensOf({ name: file, text: source }: Definition): Generator<Token> {
  const text = source.replace(/\r\n?/g, '\n');
  for (let at = 0, line = 1; at < text.length; ) {
    const start = at;
    const blank = matchAt(BLANK, text, at)?.[0];
    if (blank) at += blank.length;
    else if (text[at] === '"') {
      const end = matchAt(CLOSING_QUOTE, text, at + 1)?.index ?? refuse({ file, line }, 'a quote is never closed');
      yield { kind: 'text', text: text.slice(at + 1, end).replaceAll('\\"', '"'), line };
      at = end + 1;
    } else {
      const word = matchAt(WORD, text, at)?.[0];
      yield { kind: word ? 'word' : 'sign', text: word ?? text[at], line };
      at += word?.length ?? 1;
    }
    for (let index = start; index < at; index++) if (text[index] === '\n') line++;
  }
}

/** One statement of a CAN database, read from left to right. */
export class Statement {
  readonly keyword: string;
  readonly place: Line;
  readonly #tokens: readonly Token[];
  #at = 1;

  constructor(file: string, tokens: readonly Token[]) {
    this.keyword = tokens[0].text;
    this.place = { file, line: tokens[0].line };
    this.#tokens = tokens;
  }

  /** The kind of what comes next; nothing at the end. */
  get next(): Token['kind'] | undefined {
    return this.#tokens[this.#at]?.kind;
  }

  peek(): string {
    return this.#tokens[this.#at]?.text ?? '';
  }

  /** Moves past this word or sign if it comes next. */
  takes(text: string): boolean {
    const found = this.next !== 'text' && this.peek() === text;
    if (found) this.#at++;
    return found;
  }

  sign(text: string): void {
    if (!this.takes(text)) this.#lacks(quote(text));
  }

  word(what: string, pattern = /./): string {
    if (this.next !== 'word' || !pattern.test(this.peek())) this.#lacks(what);
    return this.#tokens[this.#at++].text;
  }

  text(what: string): string {
    if (this.next !== 'text') this.#lacks(`${what} in quotes`);
    return this.#tokens[this.#at++].text;
  }

  count(what: string): number {
    return Number(this.word(what, /^\d{1,15}$/));
  }

  /** A number as it is written, so that no digit is lost. */
  numeral(what: string, pattern = /^(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i): string {
    const isNegative = !this.takes('+') && this.takes('-');
    return `${isNegative ? '-' : ''}${this.word(what, pattern)}`;
  }

  /** Moves past the names at the end, such as those of a signal's receivers. */
  skipNames(): void {
    while (this.next) if (!this.takes(',')) this.word('the name of a node');
  }

  #lacks(what: string): never {
    const token = this.#tokens[this.#at];
    const place = { ...this.place, line: token?.line ?? this.place.line };
    refuse(place, `this ${this.keyword} needs ${what}, but ${token ? `has ${quote(token.text)}` : 'ends'} there`);
  }
}

/** A statement runs up to its semicolon, or to the next line that starts with a keyword. */
export function* statementsOf(definition: Definition): Generator<Statement> {
  const file = definition.name;
  let tokens: Token[] = [];
  let lastLine = 0;
  for (const token of tokensOf(definition)) {
    const isKeyword = token.kind === 'word' && KEYWORDS.has(token.text);
    const isEnd = token.kind === 'sign' && token.text === ';';
    if (isEnd || (isKeyword && token.line > lastLine)) {
      // The section NS_ lists keywords, each alone on its line.
      if (tokens.length > 1) yield new Statement(file, tokens);
      tokens = [];
    }
    lastLine = token.line;
    if (isEnd) continue;
    if (tokens.length === 0 && !isKeyword) {
      const advice = 'a CAN database (.dbc) has lines such as BO_ and SG_, and a MAVLink dialect is XML';
      refuse({ file, line: token.line }, `${quote(token.text)} starts no statement; ${advice}`);
    }
    // Only a signal has this sign. Within a statement that is skipped, it would be lost unseen.
    if (token.kind === 'sign' && token.text === '@' && tokens[0].text !== 'SG_') {
      refuse({ file, line: token.line }, 'this looks like a signal, but its line does not start with SG_');
    }
    tokens.push(token);
  }
  if (tokens.length > 1) yield new Statement(file, tokens);
}
