import * as op from '../../kernels/interpreter/abi.js';
import { type Arguments, ProgramWriter, TooLong } from '../../kernels/interpreter/program.js';

/** In UTF-16 code units, each of which may take three bytes. */
export const LONGEST_SAYING: number = Math.floor(op.LONGEST_LITERAL / 3);
/** What a jump costs beyond its instructions, so that a loop of nothing uses its fuel up too. */
const JUMP_FUEL = 8;

/** Thrown where every item would be handed to the general path. */
export class NeverFast extends Error {}

/**
 * Writes instructions, and holds back what it can: moves of a known size become offsets in later instructions, their
 * bounds are checked once for many, and fixed text joins the literal of the next value.
 */
export class Coder extends ProgramWriter {
  /** Bits by which the place is yet to move, and the furthest that has been read since it was last checked. */
  at = 0;
  #reach = 0;
  #checked = 0;
  #literal = '';
  /** Instructions since the last MOVE. */
  #stretch = 0;
  /** How many choices lie around the next instruction. */
  #depth = 0;

  do(code: number, given: Arguments = {}): number {
    if (++this.#stretch === op.LONGEST_STRETCH) this.#pause();
    return this.add(code, given);
  }

  /** For an instruction that writes a literal first. */
  print(code: number, given: Arguments = {}): number {
    if (++this.#stretch === op.LONGEST_STRETCH) this.#pause();
    return this.add(code, given, this.#takeLiteral());
  }

  /** Lets nothing come between the next so many instructions. */
  keepTogether(count: number): void {
    if (this.#stretch + count >= op.LONGEST_STRETCH) this.#pause();
  }

  say(text: string): void {
    if (text.length > LONGEST_SAYING) throw new TooLong();
    if (this.#literal.length + text.length > LONGEST_SAYING) this.#pause();
    this.#literal += text;
  }

  /** Takes back the comma after the last member or element, if there was one. */
  trim(): void {
    if (this.#literal.endsWith(',')) this.#literal = this.#literal.slice(0, -1);
    else if (this.#literal === '') this.print(op.TRIM);
  }

  giveWay(): void {
    if (this.#depth === 0) throw new NeverFast();
    this.do(op.GIVE_WAY);
  }

  /** Notes that so many bits from here are read. */
  touch(bits: number): void {
    this.#reach = Math.max(this.#reach, this.at + bits);
    if (this.#reach - this.#checked > 8 * op.WINDOW_SIZE) this.#pause();
  }

  move(bits: number): void {
    this.touch(bits);
    this.at += bits;
  }

  /** For an instruction that makes the pending move itself. */
  takeMove(): { by: number; reach: number } {
    const move = { by: this.at, reach: this.#reach };
    this.at = this.#reach = this.#checked = 0;
    return move;
  }

  /** Makes the pending move, for an instruction that needs the true place. */
  arrive(): void {
    if (this.at !== 0 || this.#reach > 0) this.#jump(this.takeMove());
  }

  endItem(isKept: boolean): void {
    this.takeMove();
    this.print(op.END, { a: Number(isKept), d: this.#stretch + JUMP_FUEL });
  }

  /** Repeats `body`. `test` comes before it, and gives an instruction that leaves by its `c`. */
  loop(test: () => number, body: () => void): void {
    this.#jump(this.takeMove());
    const head = this.here;
    const exit = test();
    this.#depth++;
    body();
    this.#depth--;
    this.patch(this.#jump(this.takeMove()), 'c', head);
    this.patch(exit, 'c', this.here);
  }

  /** Writes ways of which one is taken, and gives their addresses. Unless it `moves`, none may move the place. */
  ways(bodies: readonly (() => void)[], moves: boolean): number[] {
    const before = [this.at, this.#reach, this.#checked, this.#literal, this.#stretch] as const;
    const exits: number[] = [];
    this.#depth++;
    const entries = bodies.map((body, index) => {
      const entry = this.here;
      [this.at, this.#reach, this.#checked, this.#literal, this.#stretch] = before;
      body();
      const move = moves ? this.takeMove() : { by: 0, reach: 0 };
      if (index < bodies.length - 1 || move.by || move.reach || this.#literal) exits.push(this.#jump(move));
      return entry;
    });
    this.#depth--;
    if (!moves) this.#checked = before[2];
    for (const exit of exits) this.patch(exit, 'c', this.here);
    return entries;
  }

  /** `test` is an instruction that goes to its `c` for `jumped`. */
  either(test: number, passed: () => void, jumped: () => void, moves = false): void {
    this.patch(test, 'c', this.ways([passed, jumped], moves)[1]);
  }

  #takeLiteral(): string {
    const literal = this.#literal;
    this.#literal = '';
    return literal;
  }

  #pause(): void {
    this.#checked = this.#reach;
    this.#jump({ by: 0, reach: this.#reach });
  }

  /** To the next instruction, until it is patched. */
  #jump({ by, reach }: { by: number; reach: number }): number {
    const given = { a: by, b: reach, c: this.here + op.INSTRUCTION_SIZE, d: this.#stretch + JUMP_FUEL };
    this.#stretch = 0;
    return this.add(op.MOVE, given, this.#takeLiteral());
  }
}
