import type { Key } from '../expr/tree.js';
import type { Plan, Use } from '../plan/plan.js';

/** JavaScript text. Whatever a layout names or quotes enters it through `literal`, or else stays outside as a constant. */
export type Js = string;

export function literal(value: Key): Js {
  if (typeof value === 'string') return JSON.stringify(value);
  return typeof value === 'bigint' ? `(${value}n)` : `(${Object.is(value, -0) ? '-0' : value})`;
}

let isAllowed: boolean | undefined;

/** False where the runtime forbids it, as a content security policy does. */
export function mayGenerate(): boolean {
  try {
    isAllowed ??= new Function('return true')() as boolean;
  } catch (refusal) {
    if (!(refusal instanceof EvalError)) throw refusal;
    isAllowed = false;
  }
  return isAllowed;
}

/** What the functions made from one plan share: the values that expressions use, and a few counters. */
export class Program {
  readonly plan: Plan;
  readonly cells: unknown[] = [];
  readonly #indexes = new Map<string, number>();

  constructor(plan: Plan) {
    this.plan = plan;
  }

  indexOf(name: string): number {
    if (!this.#indexes.has(name)) this.#indexes.set(name, this.cells.push(null) - 1);
    return this.#indexes.get(name) as number;
  }
}

/** Engines optimise small functions, so beyond this many lines a record gets one of its own. */
const MAX_LINES = 400;

/**
 * One function as it is being written. In all of them `bytes` is the memory and `at` the place in it, and a bare `return`
 * gives the item up.
 */
export class Code {
  readonly program: Program;
  /** Places count bits, as within a stream. */
  inBits: boolean;
  readonly #lines: Js[] = [];
  readonly #constants = new Map<unknown, Js>();
  readonly #variables: Js[] = [];

  constructor(program: Program, inBits = false) {
    this.program = program;
    this.inBits = inBits;
  }

  get isLong(): boolean {
    return this.#lines.length > MAX_LINES;
  }

  add(line: Js): void {
    this.#lines.push(line);
  }

  giveUp(condition: Js = 'true'): void {
    this.add(`if (${condition}) return;`);
  }

  block<Result>(head: Js, body: () => Result): Result {
    this.add(`${head} {`);
    const result = body();
    this.add('}');
    return result;
  }

  within<Result>(inBits: boolean, body: () => Result): Result {
    const outer = this.inBits;
    this.inBits = inBits;
    const result = body();
    this.inBits = outer;
    return result;
  }

  /** A new variable, which is in reach anywhere in the function. */
  variable(value?: Js): Js {
    const name = `v${this.#variables.length}`;
    this.#variables.push(name);
    if (value !== undefined) this.add(`${name} = ${value};`);
    return name;
  }

  constant(value: unknown): Js {
    if (!this.#constants.has(value)) this.#constants.set(value, `c${this.#constants.size}`);
    return this.#constants.get(value) as Js;
  }

  call(callee: unknown, ...values: (Js | number)[]): Js {
    return `${this.constant(callee)}(${values.join(', ')})`;
  }

  /** A variable that all functions of the program share. */
  cell(name: string): Js {
    return `${this.constant(this.program.cells)}[${this.program.indexOf(name)}]`;
  }

  slot(slot: number, use: Use): Js {
    return this.cell(`${use} ${slot}`);
  }

  usesOf(slot: number): Use[] {
    return [...(this.program.plan.uses.get(slot) ?? [])];
  }

  compile<Made>(parameters: Js): Made {
    const constants = [...this.#constants.values()].map((name, index) => `const ${name} = constants[${index}];`);
    const variables = this.#variables.length > 0 ? `let ${this.#variables.join(', ')};` : '';
    const body = [variables, ...this.#lines].join('\n');
    const source = `'use strict'; ${constants.join(' ')}\nreturn (${parameters}) => {\n${body}\n};`;
    return new Function('constants', source)([...this.#constants.keys()]);
  }
}
