import * as op from '../../kernels/interpreter/abi.js';
import { registerOperand } from '../../kernels/interpreter/program.js';
import type { Key, Label, Term, Use } from '../../layout/index.js';
import { type Coder, NeverFast } from './coder.js';

type Operation = Extract<Term, { operands: unknown }>;

export interface Way {
  readonly labels: readonly Label[];
  readonly body: () => void;
}

/** Those that take one operand get it on both sides. */
const OPERATORS: Readonly<Partial<Record<Operation['op'], number>>> = {
  '&&': op.BOTH,
  '||': op.EITHER,
  '==': op.EQUAL,
  '!=': op.UNEQUAL,
  '<': op.LESS,
  '<=': op.AT_MOST,
  '+': op.ADD,
  '-': op.SUBTRACT,
  '*': op.MULTIPLY,
  '/': op.DIVIDE,
  '<<': op.SHIFT_LEFT,
  '>>': op.SHIFT_RIGHT,
  '&': op.BIT_AND,
  '|': op.BIT_OR,
  '^': op.BIT_XOR,
  min: op.LEAST,
  max: op.GREATEST,
  abs: op.MAGNITUDE,
  floor: op.DOWN,
  ceil: op.UP,
  round: op.TO_NEAREST,
  single: op.SINGLE,
  scale10: op.SCALE10,
  popcount: op.POPCOUNT,
};
/** These never give -0. */
const INTEGER_OPERATORS: typeof OPERATORS = { '+': op.WHOLE_ADD, '*': op.WHOLE_MULTIPLY, '%': op.MODULO };
const encoder = new TextEncoder();

/** All that a text term may be; undefined where it takes text from the input. */
export function textsOf(term: Term): string[] | undefined {
  if (term.op === 'literal') return [term.value as string];
  const choices = term.op === 'table' ? term.rows.map(({ value }) => value) : term.op === '?' && term.operands.slice(1);
  const texts = choices ? choices.map(textsOf) : [undefined];
  return texts.includes(undefined) ? undefined : [...new Set(texts.flat() as string[])];
}

/** Works expressions out in registers. Text is a number there too: see SHORT_TEXT. */
export class Terms {
  readonly #coder: Coder;
  readonly #slots = new Map<string, number>();
  readonly #longTexts = new Map<string, number>();
  /** For SPAN_KEY. */
  readonly dictionary: number;

  constructor(coder: Coder) {
    this.#coder = coder;
    this.dictionary = coder.reserve();
  }

  /** Once all texts are known. */
  finish(): void {
    const coder = this.#coder;
    const places = [...this.#longTexts.keys()].map((text) => coder.text(text));
    const fuel = places.reduce((sum, [, length]) => sum + 1 + (length >> 3), 0);
    coder.words([coder.words([...places.flat(), 0]), fuel], this.dictionary);
  }

  slot(slot: number, use: Use): number {
    const name = `${slot} ${use}`;
    if (!this.#slots.has(name)) this.#slots.set(name, this.#coder.values(Number.NaN));
    return this.#slots.get(name) as number;
  }

  /** The registers of the slots that are used, but for those that are `bound`. */
  inputs(bound: ReadonlySet<number>): Map<number, number> {
    const inputs = new Map<number, number>();
    for (const [name, register] of this.#slots) {
      const slot = Number.parseInt(name, 10);
      if (slot < 0 || bound.has(slot)) continue;
      if (!name.endsWith('key')) throw new NeverFast();
      inputs.set(slot, register);
    }
    return inputs;
  }

  constant(key: Key | null): number {
    return this.#coder.constant(key === null ? Number.NaN : this.#numberOf(key));
  }

  set(register: number, key: Key | null): void {
    this.#coder.do(op.COPY, { a: register, b: this.constant(key) });
  }

  calculate(operator: number, left: number, right: number, into: number = this.#coder.reserve()): number {
    this.#coder.do(op.CALCULATE, { a: into, b: left, c: right, d: operator });
    return into;
  }

  /** The register that has the term's value. */
  valueOf(term: Term): number {
    const coder = this.#coder;
    // In a register, NaN is null.
    if (term.op === 'literal') return Number.isNaN(term.value) ? this.#unknown() : this.constant(term.value);
    if (term.op === 'slot') return this.slot(term.slot, term.use);
    if (term.op === 'general') return this.#unknown();
    if (term.op !== 'table' && term.op !== '?' && term.op !== 'remaining') return this.#operation(term);
    const result = coder.reserve();
    const give = (value: Term) => (): void => void coder.do(op.COPY, { a: result, b: this.valueOf(value) });
    if (term.op === 'table') {
      const key = this.valueOf(term.selector);
      const rows = term.rows.map(({ labels, value }) => ({ labels, body: give(value) }));
      this.unlessNull(
        term.selector,
        key,
        () => this.choose(key, rows, false),
        () => this.set(result, null),
      );
    } else if (term.op === '?') {
      const [condition, first, second] = term.operands;
      coder.either(this.unless(condition), give(first), give(second));
    } else coder.do(op.REMAINING, { a: result, bit: coder.at });
    return result;
  }

  /** An instruction that goes to its `c` unless the term holds. */
  unless(term: Term): number {
    return this.#coder.do(op.UNLESS, { a: term.kind === 'text' ? this.#unknown() : this.valueOf(term) });
  }

  unlessNull(term: Term, register: number, given: () => void, absent: () => void): void {
    const [coder, operand] = [this.#coder, registerOperand(register)];
    if (term.nullable) coder.either(coder.do(op.IF_SAME, { a: this.constant(null), operand }), given, absent);
    else given();
  }

  /** Takes the way that has the register's value among its labels, or else the one without labels. */
  choose(key: number, given: readonly Way[], moves: boolean): void {
    const coder = this.#coder;
    const hasDefault = given.some(({ labels }) => labels.length === 0);
    const ways = hasDefault ? given : [...given, { labels: [], body: () => coder.giveWay() }];
    const labels = ways.flatMap((way, index) => way.labels.map((label) => ({ ...label, index })));
    const lookUp = coder.do(op.SWITCH, { d: key });
    coder.patch(lookUp, 'c', coder.here);
    const ranges = labels.filter(({ low, high }) => low !== high);
    const tests = ranges.map(({ low, high }) => {
      // Nothing may come between these, so they are added as they are.
      const [above, below] = [coder.reserve(), coder.reserve()];
      coder.add(op.CALCULATE, { a: above, b: this.constant(low), c: key, d: op.AT_MOST });
      coder.add(op.CALCULATE, { a: below, b: key, c: this.constant(high), d: op.AT_MOST });
      coder.add(op.CALCULATE, { a: above, b: above, c: below, d: op.BOTH });
      coder.add(op.MOVE, { c: coder.here + op.INSTRUCTION_SIZE, d: 5 });
      return coder.add(op.IF_SAME, { a: this.constant(1), operand: registerOperand(above) });
    });
    const last = ranges.length > 0 ? coder.add(op.MOVE, {}) : lookUp;
    const entries = coder.ways(
      ways.map(({ body }) => body),
      moves,
    );
    coder.patch(last, 'c', entries[ways.findIndex((way) => way.labels.length === 0)]);
    for (const [at, test] of tests.entries()) coder.patch(test, 'c', entries[ranges[at].index]);
    // SWITCH gives way at a number that would need a bigint.
    const exact = labels.filter(({ low, high }) => low === high && typeof low !== 'bigint');
    const { a, b } = coder.table(new Map(exact.map(({ low, index }) => [this.#numberOf(low) + 0, [entries[index]]])));
    coder.patch(lookUp, 'a', a);
    coder.patch(lookUp, 'b', b);
  }

  #operation({ op: name, operands, kind }: Operation): number {
    if (operands.some((operand) => operand.kind === 'text')) {
      const isKnown = operands.every((operand) => operand.kind === 'text') && operands.some(textsOf);
      if (!isKnown || (name !== '==' && name !== '!=')) return this.#unknown();
    }
    const [left, right = left] = operands.map((operand) => this.valueOf(operand));
    if (name === '>' || name === '>=') return this.calculate(name === '>' ? op.LESS : op.AT_MOST, right, left);
    if (name === '!') return this.calculate(op.EQUAL, left, this.constant(0));
    if (name === 'negate') return this.calculate(op.SUBTRACT, this.constant(0), left);
    if (name === '~') return this.calculate(op.BIT_XOR, left, this.constant(-1));
    const operator = (kind === 'integer' ? INTEGER_OPERATORS[name] : undefined) ?? OPERATORS[name];
    return operator === undefined ? this.#unknown() : this.calculate(operator, left, right);
  }

  #unknown(): number {
    this.#coder.giveWay();
    return this.constant(null);
  }

  #numberOf(key: Key): number {
    if (typeof key !== 'string') return Number(key);
    if (/\p{Surrogate}/u.test(key)) throw new NeverFast();
    const bytes = encoder.encode(key);
    if (bytes.length <= op.SHORT_TEXT)
      return bytes.reduceRight((sum, byte) => 256 * sum + byte, 0) + bytes.length * 2 ** 48;
    if (!this.#longTexts.has(key)) this.#longTexts.set(key, op.FIRST_LONG_KEY + this.#longTexts.size);
    return this.#longTexts.get(key) as number;
  }
}
