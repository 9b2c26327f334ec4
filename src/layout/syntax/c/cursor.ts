import { refuse, shown } from './refusal.js';
import { type Token, tokenAt } from './tokens.js';

const MAX_NESTING = 128;
const CLOSERS: ReadonlyMap<string, string> = new Map([
  ['(', ')'],
  ['[', ']'],
  ['{', '}'],
]);

/** For each opening bracket the index of its partner, or 0. A brace outranks the other kinds. */
function pairBrackets(tokens: readonly Token[]): Int32Array {
  const partners = new Int32Array(tokens.length);
  const open: number[] = [];
  for (let index = 0; index < tokens.length; index++) {
    const { kind, text } = tokens[index];
    if (kind !== 'mark') continue;
    if (CLOSERS.has(text)) open.push(index);
    while (text === '}' && open.length > 0 && tokens[open[open.length - 1]].text !== '{') open.pop();
    if (open.length > 0 && CLOSERS.get(tokens[open[open.length - 1]].text) === text) {
      partners[open.pop() as number] = index;
    }
  }
  return partners;
}

/** Steps through tokens, the last of which is of the kind `end`. */
export class Cursor {
  readonly tokens: readonly Token[];
  index = 0;
  #partners: Int32Array | undefined;
  #nesting = 0;

  constructor(tokens: readonly Token[]) {
    this.tokens = tokens;
  }

  /** Over the words of one directive. */
  static over(words: readonly Token[], directive: Token): Cursor {
    return new Cursor([...words, tokenAt(words.at(-1) ?? directive, 'end', '')]);
  }

  get done(): boolean {
    return this.index >= this.tokens.length - 1;
  }

  peek(ahead = 0): Token {
    return this.tokens[Math.max(0, Math.min(this.index + ahead, this.tokens.length - 1))];
  }

  next(): Token {
    return this.done ? this.peek() : this.tokens[this.index++];
  }

  sees(text: string, ahead = 0): boolean {
    return this.peek(ahead).text === text;
  }

  accept(text: string): Token | undefined {
    return this.sees(text) ? this.next() : undefined;
  }

  /** `purpose` completes the sentence "expected …". */
  expect(text: string, purpose: string): Token {
    return this.accept(text) ?? this.refuse(`"${text}" ${purpose}`);
  }

  name(expected: string): Token {
    return this.peek().kind === 'name' ? this.next() : this.refuse(expected);
  }

  refuse(expected: string): never {
    const token = this.peek();
    return refuse(token, () => `expected ${expected}, but found ${shown(token)}`);
  }

  /** The index after the token at `index`, or after the brackets that it opens. */
  after(index: number = this.index): number {
    this.#partners ??= pairBrackets(this.tokens);
    return Math.min((this.#partners[index] || index) + 1, this.tokens.length - 1);
  }

  /** Passes over one token, or over a pair of brackets with all inside. */
  skip(): void {
    const { text } = this.peek();
    if (CLOSERS.has(text) && this.after() === this.index + 1) {
      refuse(this.peek(), `this "${text}" is never closed; add "${CLOSERS.get(text)}"`);
    }
    this.index = this.after();
  }

  /** Stops at the first of these marks outside brackets, or where the enclosing braces end. */
  skipTo(...marks: string[]): void {
    while (!this.done && !this.sees('}') && !marks.includes(this.peek().text)) this.index = this.after();
  }

  /** Passes over the `<…>` of a template or a generic type. */
  skipAngles(): void {
    const opener = this.next();
    for (let depth = 1; depth > 0; this.skip()) {
      if (this.done || /^[;{}]$/.test(this.peek().text)) refuse(opener, 'this "<" is never closed; add ">"');
      depth += Number(this.sees('<')) - Number(this.sees('>')) - 2 * Number(this.sees('>>'));
    }
  }

  /** Runs `read` one level further in, within a limit. */
  nested<Result>(read: () => Result): Result {
    if (this.#nesting >= MAX_NESTING) refuse(this.peek(), 'this nests too deeply; simplify it');
    this.#nesting++;
    try {
      return read();
    } finally {
      this.#nesting--;
    }
  }
}
