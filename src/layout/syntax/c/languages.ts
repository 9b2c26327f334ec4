import { attempt, Refusal } from './refusal.js';
import { Scanner, spell, type Token, wordsOf } from './tokens.js';

const DECLARING = wordsOf('struct union enum typedef class namespace message');
const ACCESS = wordsOf('public internal private');
const MARSHALLING = /^(?:StructLayout|FieldOffset|MarshalAs|InlineArray)(?:Attribute)?$/;

/** Whether the text is C, C++ or C#, rather than our own syntax. */
export function isHeader(text: string): boolean {
  const verdict = attempt(() => {
    const scanner = new Scanner({ text });
    let [token, next] = [scanner.next(), scanner.next()];
    if (token.text === '#') return true;
    if (token.text === '{' || next.text === ':') return false;
    const mayDeclare = token.text === 'type' || token.text === 'set';
    // In our own syntax these words can only be names, and then no other word or brace follows them.
    for (let index = 0; token.kind !== 'end'; index++) {
      if (mayDeclare && index === 1 && next.text === '=') return false;
      const isName = mayDeclare && index === 1;
      if (!isName && DECLARING.has(token.text) && (next.text === '{' || next.kind === 'name')) return true;
      if (token.text === 'using' && next.kind === 'name') return true;
      if (token.text.startsWith('__PACKED_') || (token.text === 'struct' && next.text === '[')) return true;
      [token, next] = [next, scanner.next()];
    }
    return false;
  });
  return !(verdict instanceof Refusal) && verdict;
}

export function isCSharp(tokens: readonly Token[]): boolean {
  if (tokens.some(({ text }) => text === 'typedef')) return false;
  return tokens.some(({ text }, index) => {
    const [before, next] = [tokens[index - 1]?.text ?? ';', tokens[index + 1]];
    if (ACCESS.has(text)) return /^[;{}\]]$/.test(before) && next.kind === 'name' && next.gap !== 'line';
    if (text === 'using') return next.text === 'System' && /^[.;]$/.test(tokens[index + 2].text);
    if (text === 'unsafe' || text === 'record') return next.text === 'struct' && before !== 'define';
    return /^[[,.]$/.test(before) && next?.text === '(' && MARSHALLING.test(text);
  });
}

/** Each is tried on the start of a text that could not be read, without its comments. */
const OTHER_LANGUAGES: Readonly<Record<string, RegExp>> = {
  Rust: /#\[(?:repr|derive)\b|\bpub (?:struct|enum|union)\b|\bstruct \w+ ?\{ ?(?:pub )?\w+ ?: ?\[?[uif](?:8|16|32|64)\b[^{}]{0,200}?, ?[}\w]/,
  Go: /\btype \w+ struct ?\{/,
  Zig: /\bconst \w+ = (?:extern |packed )?struct\b/,
  Swift: /\bstruct \w+[\w :,]{0,80}\{ ?(?:public )?(?:var|let) \w+ ?:/,
  Python: /\bclass \w+ ?(?:\([\w.]*\) ?:|: \w+ ?: \w)/,
  'Protocol Buffers': /\bsyntax ?= ?"proto|\bmessage \w+ ?\{/,
  Java: /\bimport javax?\.|\bpackage [\w.]+;|\bimplements \w/,
};
const SAMPLED_TOKENS = 4096;

/** The language that a text seems to be in, if it is one that is not read. */
export function otherLanguage(tokens: readonly Token[]): string | undefined {
  const start = spell(tokens.slice(0, SAMPLED_TOKENS).filter(({ text }) => text.length < 100));
  return Object.keys(OTHER_LANGUAGES).find((name) => OTHER_LANGUAGES[name].test(start));
}
