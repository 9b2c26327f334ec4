import { mutate } from '../../test/arbitraries.js';
import type { Dice } from '../../test/generators/dice.js';

const NUMBERS: readonly string[] =
  `0 1 2 3 8 -1 255 65536 ${2 ** 31} ${2 ** 32} ${2 ** 53 - 1} ${2n ** 53n + 1n} ${2n ** 64n}`.split(' ');

const AWKWARD: readonly string[] = [
  ...NUMBERS,
  ...'-0 0x 0xff 1.5 .5 1e3 1e999 1e-999 NaN Infinity null true __proto__ constructor'.split(' '),
  ...', ; : . = == < > & | * - " \' \\ \\u \\x [ ] { } ( ) # é 😀 \ufeff \ud800 \0'.split(' '),
  ...['', ' ', '\t', '\n', '\r'],
];

export function awkwardWord(dice: Dice): string {
  return dice.pick(AWKWARD);
}

/** The text with a few words changed, to awkward ones or to those of `vocabulary`. */
export function garbled(dice: Dice, text: string, vocabulary: string = text): string {
  const wordsOf = (whole: string): string[] => whole.match(/\w+|[\s\S]/g) ?? [''];
  // Another number in a number's place often keeps the text valid, and so reaches the code behind the parser.
  if (dice.oneIn(3)) return text.replace(/\b\d+\b/g, (number) => (dice.oneIn(4) ? dice.pick(NUMBERS) : number));
  const spare = (): string => (dice.oneIn(3) ? dice.pick(wordsOf(vocabulary)) : awkwardWord(dice));
  return mutate(dice, wordsOf(text), spare).join('');
}
