import { Fault } from '../../bytes/fault.js';
import { didYouMean } from '../../errors.js';
import { isLeaf, type LeafShape, type Shape } from '../shape.js';
import { unquote } from '../syntax/literals.js';
import { fail, shown, type Token, type TokenCursor } from '../syntax/source.js';
import { PADDING } from '../tree.js';
import { COMPARISONS } from './arithmetic.js';
import { type LabelReader, labelReader, numberOf } from './literals.js';
import { eitherOf, isSingle, literal, operation } from './operations.js';
import { commonKind, kindOfValue, type Names, type Reach, reachOf, stepInto } from './paths.js';
import type { Expression, Formula, Operation, Reference, Table } from './tree.js';

/** Loosest first. */
const LEVELS: readonly (readonly string[])[] = [
  ['||'],
  ['&&'],
  Object.keys(COMPARISONS),
  ['|'],
  ['^'],
  ['&'],
  ['<<', '>>'],
  ['+', '-'],
  ['*', '/', '%'],
];
const UNARY: ReadonlyMap<string, Operation['op']> = new Map([
  ['-', 'negate'],
  ['~', '~'],
  ['!', '!'],
]);
/** With the number of their arguments; `min` and `max` take more too. */
const FUNCTIONS: ReadonlyMap<string, number> = new Map(
  Object.entries({
    abs: 1,
    floor: 1,
    ceil: 1,
    round: 1,
    popcount: 1,
    len: 1,
    min: 2,
    max: 2,
    scale10: 2,
    remaining: 0,
  }),
);
const BITWISE = ['&', '|', '^', '~', '<<', '>>'];
const MAX_TERMS = 1024;
const MAX_NESTING = 64;

/** A mistake that depends on where a named type is used, and so is none in a type that is never used. */
export const NEEDS_CONTEXT: unique symbol = Symbol('needs context');

export function failInContext(token: Token, detail: string): never {
  try {
    return fail(token, detail);
  } catch (mistake) {
    throw Object.defineProperty(mistake, NEEDS_CONTEXT, { value: true });
  }
}

/** A word that is no field. It can still be the name of an enum's value, if it is compared with that enum. */
interface Word {
  readonly op: 'word';
  readonly token: Token;
}

type Term = Expression | Word;

class Parser {
  weight = 1;
  needsEnd = false;
  readonly #cursor: TokenCursor;
  readonly #names: Names;
  /** Open brackets, within which an expression may go on over lines. */
  #brackets: number;
  #nesting = 0;

  constructor(cursor: TokenCursor, names: Names, inBrackets: boolean) {
    this.#cursor = cursor;
    this.#names = names;
    this.#brackets = Number(inBrackets);
  }

  expression(): Expression {
    return this.#known(this.#conditional());
  }

  /** The next token, if it is this and still belongs to the expression. */
  #accept(text: string): Token | undefined {
    return this.#brackets > 0 || !this.#cursor.peek().startsLine ? this.#cursor.accept(text) : undefined;
  }

  #nested<Result>(brackets: number, parse: () => Result): Result {
    if (++this.#nesting > MAX_NESTING)
      fail(this.#cursor.peek(), `an expression nests at most ${MAX_NESTING} deep; split it into computed fields`);
    this.#brackets += brackets;
    const result = parse();
    this.#brackets -= brackets;
    this.#nesting--;
    return result;
  }

  #count(token: Token): void {
    if (++this.weight > MAX_TERMS)
      fail(token, `an expression has at most ${MAX_TERMS} terms; split it into computed fields`);
  }

  #known(term: Term): Expression {
    if (term.op !== 'word') return term;
    const { token } = term;
    if (token.text === PADDING) fail(token, 'a field named _ has no value to refer to; give it a name');
    const advice = didYouMean(token.text, this.#names.all()) || '; declare it before this one';
    return failInContext(token, `${shown(token)} is not an earlier field of this or an enclosing struct${advice}`);
  }

  #number(term: Term, operator: Token): Expression {
    const known = this.#known(term);
    if (known.op === 'reference' && known.type.kind === 'float' && BITWISE.includes(operator.text)) {
      fail(
        operator,
        `${operator.text} takes integers, but ${known.text} is no integer; use floor(…), or read it without a scale`,
      );
    }
    if (known.type.kind !== 'text') return known;
    const what = known.op === 'reference' ? known.text : 'this';
    return fail(
      operator,
      `${operator.text} takes numbers, but ${what} is text; compare it, as in name == "a", or take len(…)`,
    );
  }

  #operation(token: Token, op: Operation['op'], ...terms: Term[]): Expression {
    this.#count(token);
    return operation(op, ...terms.map((term) => this.#number(term, token)));
  }

  #conditional(): Term {
    const condition = this.#binary(0);
    const mark = this.#accept('?');
    if (!mark) return condition;
    this.#count(mark);
    const chosen = this.#nested(0, () => this.expression());
    if (!this.#accept(':')) this.#cursor.refuse('":" and the value for a false condition');
    const other = this.#nested(0, () => this.expression());
    this.#checkAlike([chosen, other], mark);
    return operation('?', this.#number(condition, mark), chosen, other);
  }

  #checkAlike(choices: readonly Expression[], token: Token): void {
    const kinds = choices.map(({ type }) => type.kind).filter((kind) => kind !== 'mixed');
    if (commonKind(kinds) === 'mixed')
      fail(token, 'this gives text in one case and a number in another; make them agree');
  }

  #binary(level: number): Term {
    if (level === LEVELS.length) return this.#unary();
    let left = this.#binary(level + 1);
    for (;;) {
      const { text } = this.#cursor.peek();
      const token = LEVELS[level].includes(text) && this.#accept(text);
      if (!token) return left;
      const right = this.#binary(level + 1);
      left =
        text in COMPARISONS
          ? this.#comparison(token, left, right)
          : this.#operation(token, text as Operation['op'], left, right);
    }
  }

  #comparison(token: Token, first: Term, second: Term): Expression {
    const [left, right] = [this.#against(first, second, token), this.#against(second, first, token)];
    const kinds = [left.type.kind, right.type.kind];
    if (!kinds.includes('mixed') && commonKind(kinds) === 'mixed') {
      fail(
        token,
        `${token.text} compares text with a number here; quote the number, or read the text as digits[N] or decimal[N]`,
      );
    }
    this.#count(token);
    const rounded = (own: Expression, other: Expression): Expression =>
      isSingle(other) && !isSingle(own) ? operation('single', own) : own;
    return operation(token.text as Operation['op'], rounded(left, right), rounded(right, left));
  }

  /** A name or quoted text means what it would as a value of the field that it is compared with. */
  #against(term: Term, other: Term, operator: Token): Expression {
    const text = term.op === 'word' ? term.token.text : term.op === 'literal' ? term.value : undefined;
    if (typeof text !== 'string' || other.op !== 'reference' || other.use !== 'key') return this.#known(term);
    const leaves = other.targets.filter(isLeaf);
    const takes = (shape: LeafShape): boolean =>
      shape.kind === 'number' ? !!shape.names?.has(text) || (!!shape.time && term.op !== 'word') : term.op !== 'word';
    try {
      const keys = new Set(leaves.filter(takes).map((shape) => shape.keyOf(text)));
      if (keys.size > 1) fail(operator, `${text} is not the same in all branches of ${other.text}; use its number`);
      const [key] = keys;
      if (key !== undefined && key !== null) return literal(key);
    } catch (thrown) {
      if (thrown instanceof Fault) fail(operator, `the value that is compared with ${other.text} ${thrown.message}`);
      throw thrown;
    }
    const names = leaves.flatMap((shape) => (shape.kind === 'number' ? [...(shape.names?.keys() ?? [])] : []));
    if (names.length === 0 || leaves.some(({ kind }) => kind !== 'number')) return this.#known(term);
    const advice = didYouMean(text, names) || `; it has ${names.slice(0, 8).join(', ')}`;
    return fail(term.op === 'word' ? term.token : operator, `${other.text} has no value named ${text}${advice}`);
  }

  #unary(): Term {
    const cursor = this.#cursor;
    const token = cursor.peek();
    if (token.startsLine && this.#brackets === 0 && !cursor.done && cursor.position > 0) {
      fail(token, 'an expression ends with its line, and this one is not finished; put it in ( ) to go on');
    }
    const op = UNARY.get(token.text);
    if (!op) return this.#primary();
    cursor.next();
    return this.#operation(
      token,
      op,
      this.#nested(0, () => this.#unary()),
    );
  }

  #primary(): Term {
    const cursor = this.#cursor;
    const token = cursor.peek();
    if (cursor.accept('(')) {
      const inner = this.#nested(1, () => this.#conditional());
      cursor.expect(')', 'or an operator');
      return inner;
    }
    if (token.kind === 'quoted') return literal(unquote(cursor.next()));
    const isField = token.kind === 'word' && !/^(?:\d+|0x[\da-f]+)$/i.test(token.text) && this.#names.find(token.text);
    const number = isField ? undefined : numberOf(token);
    if (number) return cursor.next() && number;
    if (token.kind !== 'word') cursor.refuse('a number, "text" or the name of an earlier field');
    if (cursor.sees('(', 1) && !cursor.peek(1).startsLine) return this.#call(cursor.next());
    if (isField) return this.reference('key');
    cursor.next();
    return token.text === 'true' || token.text === 'false'
      ? literal(Number(token.text === 'true'), 'bool')
      : { op: 'word', token };
  }

  #call(name: Token): Expression {
    const cursor = this.#cursor;
    const op = name.text as Operation['op'] | 'len' | 'switch';
    const arity = op === 'switch' ? 1 : FUNCTIONS.get(op);
    if (arity === undefined) {
      const known = [...FUNCTIONS.keys(), 'switch'];
      fail(
        name,
        `there is no function ${name.text}${didYouMean(name.text, known) || `; there are ${known.join(', ')}`}`,
      );
    }
    cursor.next();
    const operands: Expression[] = [];
    this.#nested(1, () => {
      while (!cursor.sees(')') && (operands.length === 0 || cursor.accept(','))) {
        const isPath = (op === 'len' || op === 'popcount') && this.#isWholePath();
        operands.push(isPath ? this.reference(op) : this.expression());
      }
    });
    cursor.expect(')', `to end ${op}(…)`);
    const takesMore = op === 'min' || op === 'max';
    if (takesMore ? operands.length < arity : operands.length !== arity) {
      fail(name, `${op} takes ${['no values', 'one value', 'two values'][arity]}${takesMore ? ' or more' : ''}`);
    }
    const [first] = operands;
    if (op === 'switch') return this.#table(name, first);
    if (first?.op === 'reference' && first.use === op) return first;
    if (op === 'len') {
      return first.op === 'literal' && typeof first.value === 'string'
        ? literal(first.value.length)
        : fail(name, 'len takes the name of an array, text or bytes');
    }
    this.needsEnd ||= op === 'remaining';
    return takesMore
      ? operands.reduce((left, right) => this.#operation(name, op, left, right))
      : this.#operation(name, op, ...operands);
  }

  /** Whether a path, and nothing else, comes before the next `)`. */
  #isWholePath(): boolean {
    const cursor = this.#cursor;
    if (cursor.peek().kind !== 'word' || /^\d+$/.test(cursor.peek().text) || !this.#names.find(cursor.peek().text))
      return false;
    let ahead = 1;
    while (cursor.sees('.', ahead) || cursor.sees('[', ahead))
      ahead = cursor.sees('.', ahead) ? ahead + 2 : cursor.past(ahead);
    return cursor.sees(')', ahead);
  }

  #table(keyword: Token, selector: Expression): Table {
    const cursor = this.#cursor;
    const labels: LabelReader = labelReader(cursor, selector);
    const rows: Table['rows'][number][] = [];
    const brackets = this.#brackets;
    this.#count(keyword);
    // Its rows end with their lines, wherever it stands.
    this.#nested(-brackets, () => {
      cursor.list(cursor.expect('{', 'and the rows of the table, as in switch(x){ 1: 50, _: 0 }'), '}', () => {
        rows.push({ labels: labels.read(), value: this.expression() });
      });
    });
    labels.finish(keyword);
    const values = rows.map(({ value }) => value);
    this.#checkAlike(values, keyword);
    const type = eitherOf(values);
    return { op: 'table', selector, rows, type: { ...type, nullable: type.nullable || selector.type.nullable } };
  }

  #step(reach: Reach, step: string | Expression, token: Token, path: string): Reach {
    this.#names.spend(reach.shapes.length);
    const next = stepInto(reach, step);
    if (next.shapes.length > 0) return next;
    const names = reach.shapes.flatMap((shape) =>
      shape.kind === 'record' ? shape.members.map(({ name }) => name) : [],
    );
    if (typeof step === 'string') return fail(token, `${path} has no field ${step}${didYouMean(step, names)}`);
    const list = reach.shapes.find((shape) => shape.kind === 'list');
    return fail(
      token,
      list ? `this is past the ${list.length} elements of ${path}` : `${path} is no array, so it takes no index`,
    );
  }

  /** A path. The cursor is at its first name, which is that of a field. */
  reference(asked: Reference['use']): Expression {
    const cursor = this.#cursor;
    const start = cursor.position;
    const first = cursor.next();
    const head = this.#names.find(first.text) as NonNullable<ReturnType<Names['find']>>;
    const steps: (string | Expression)[] = [...head.steps];
    let reach = head.steps.reduce(stepInto, reachOf(head));
    this.#count(first);
    for (let path = first.text; ; path = cursor.textFrom(start)) {
      const mark = this.#accept('.') ?? this.#accept('[');
      if (!mark) break;
      const token = cursor.peek();
      const step =
        mark.text === '.'
          ? cursor.word('the name of a field').text
          : this.#nested(1, () => this.#number(this.#conditional(), mark));
      if (mark.text === '[') cursor.expect(']', 'to end the index');
      this.#count(mark);
      reach = this.#step(reach, step, token, path);
      steps.push(step);
    }
    const text = cursor.textFrom(start);
    const isCountable = ({ kind }: Shape): boolean =>
      kind === 'list' || kind === 'bytes' || (kind === 'text' && asked === 'len');
    const use = asked === 'popcount' && !reach.shapes.some(isCountable) ? 'key' : asked;
    const targets = reach.shapes.filter(
      (shape) => shape.kind === 'repeat' || (use === 'key' ? isLeaf(shape) : isCountable(shape)),
    );
    if (targets.length === 0) {
      fail(
        first,
        use === 'key'
          ? `${text} has parts, but one value is needed; name one, or take len(${text})`
          : `len takes an array, text or bytes, which ${text} is not`,
      );
    }
    const nullable = reach.mayLack || targets.length < reach.shapes.length || targets.some((shape) => shape.nullable);
    const type = { kind: use === 'key' ? commonKind(targets.map(kindOfValue)) : 'integer', nullable } as const;
    return this.#names.bind(first.text, { op: 'reference', type, text, steps, use, targets });
  }
}

export interface FormulaOptions {
  /** It stands in brackets, and so may go on over lines. */
  readonly inBrackets?: boolean;
  /** It is the name of a field, even if that is made of digits. */
  readonly isName?: boolean;
}

export function readFormula(
  cursor: TokenCursor,
  names: Names,
  { inBrackets = false, isName }: FormulaOptions = {},
): Formula {
  const start = cursor.position;
  const parser = new Parser(cursor, names, inBrackets);
  const expression = isName ? parser.reference('key') : parser.expression();
  return { expression, text: cursor.textFrom(start), weight: parser.weight, needsEnd: parser.needsEnd };
}
