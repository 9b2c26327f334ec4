import type { Guess } from '../guess/index.js';

/** For a terminal: each guess with its reasons, and as flags to copy. */
export function guessesAsText(guesses: readonly Guess[]): string {
  if (guesses.length === 0)
    return 'No framing fits. The bytes may be compressed, hold too few frames, or be text: for hex, add --from hex.\n';
  const paragraphs = guesses.map(({ options, covered, why }, index) => {
    const flags = Object.entries(options).map(([name, value]) =>
      /^[\w=:,.-]+$/.test(`${value}`) ? `--${name} ${value}` : `--${name} '${value}'`,
    );
    return `${index + 1}. ${why} (${Math.floor(covered * 100)}% of the bytes)\n   ${flags.join(' ')}\n`;
  });
  return `Give one of these lines of flags to bytelane decode. The best is first.\n\n${paragraphs.join('\n')}`;
}
