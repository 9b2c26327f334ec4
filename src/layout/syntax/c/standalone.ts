import type { Preprocessed } from './preprocess/index.js';
import { Refusal } from './refusal.js';

/** Preprocessed tokens as a text that reads the same without any other file, much as `gcc -E` prints it. */
export function standaloneText({ tokens, packing, isOwn }: Preprocessed): string {
  const pieces: string[] = [];
  let [pack, wasOwn] = ['', true];
  for (const [index, { kind, text, gap }] of tokens.entries()) {
    if (kind !== 'end' && isOwn(index) !== wasOwn) {
      wasOwn = !wasOwn;
      pieces.push(wasOwn ? '\n# 1 "layout" 2\n' : '\n# 1 "included" 1\n');
    }
    if (text === '}') {
      const here = packing.at(index);
      const wanted = here instanceof Refusal ? 'unknown' : `${Number.isFinite(here) ? here : 0}`;
      if (wanted !== pack) pieces.push(`\n#pragma pack(${wanted})\n`);
      pack = wanted;
    }
    pieces.push(gap === 'line' ? '\n' : ' ', text);
  }
  return pieces.join('');
}
