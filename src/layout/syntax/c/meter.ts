import { spend } from '../../../bytes/meters.js';
import { Refusal } from './refusal.js';
import type { Token } from './tokens.js';

const MAX_TOKENS = 1_500_000;
/** Tokens that macros may make in one reading, beside 4 for each that the files hold. */
const FREE_EXPANSION = 131_072;
const FREE_STEPS = 1_000_000;
const STEPS_PER_TOKEN = 16;

/** Ends the whole reading, whether or not the item needs what stands at `token`. */
export function tooLarge(token: Token, detail: string): never {
  throw new Refusal(token, detail, 'TOO_LARGE').toError();
}

/** A long name or string counts as several tokens, since it can take longer to look at. */
export function weightOf(tokens: readonly Token[]): number {
  let weight = tokens.length;
  for (const { text } of tokens) weight += text.length >> 5;
  return weight;
}

/** Bounds the time and memory that one header takes, over all its readings, in proportion to its length. */
export class Meter {
  #tokens = 0;
  #steps = 0;
  #expanded = 0;

  /** For each token of a file, once. */
  admit(token: Token): void {
    if (token.file.includedAt) spend(1);
    this.#tokens += 1 + (token.text.length >> 5);
    if (this.#tokens <= MAX_TOKENS) return;
    tooLarge(token, 'a header has at most 1,500,000 tokens, with all that it includes; leave out what is not needed');
  }

  startReading(): void {
    this.#expanded = 0;
  }

  /** A step is about the work of looking at one token. */
  spend(steps: number, token: Token): void {
    // Four of its steps are about a unit of a run's work.
    spend(((this.#steps & 3) + steps) >> 2);
    this.#steps += steps;
    if (this.#steps <= FREE_STEPS + STEPS_PER_TOKEN * this.#tokens) return;
    const limit = `1,000,000 steps and ${STEPS_PER_TOKEN} for each token`;
    tooLarge(token, `reading a header may take ${limit}; shorten it, or settle its conditions with define`);
  }

  expand(tokens: number, use: Token): void {
    this.#expanded += tokens;
    if (this.#expanded > FREE_EXPANSION + 4 * this.#tokens) {
      tooLarge(use, 'macros may expand to 131,072 tokens and 4 for each in the text; write out what this one gives');
    }
    this.spend(tokens, use);
  }
}
