import { BytelaneError } from '../../../errors.js';
import { recordChoice } from '../../choice.js';
import type { Node } from '../../tree.js';
import { choose, typesIn } from './choose.js';
import { isHeader, otherLanguage } from './languages.js';
import { NodeMaker } from './nodes.js';
import { Header, type ReadingOptions } from './readings.js';
import { Refusal } from './refusal.js';
import { standaloneText } from './standalone.js';

export { isHeader };

function inOtherLanguage(language: string): BytelaneError {
  const advice = 'write its fields as in { id: u32le, temp: f32le }, or paste the same struct in C, C++ or C#';
  return new BytelaneError('BAD_LAYOUT', `this looks like ${language}, which is not read; ${advice}`, {
    line: 1,
    column: 1,
  });
}

/** The layout of one type that a text in C, C++ or C# declares. */
export function parseHeader(text: string, options: ReadingOptions): Node {
  let header: Header | undefined;
  let types: readonly string[] = [];
  try {
    header = new Header(text, options);
    const reading = header.read();
    types = typesIn(reading);
    const { name, token, type } = choose(header, reading, options.type);
    const item = new NodeMaker(header.target.order, header.meter).item(type, token);
    recordChoice(item, { type: name, types });
    return item;
  } catch (thrown) {
    const error = thrown instanceof Refusal ? thrown.toError() : thrown;
    if (!header || !(error instanceof BytelaneError)) throw error;
    const language = otherLanguage(header.files.main.tokens);
    if (language) throw inOtherLanguage(language);
    recordChoice(error, { type: options.type ?? types.at(-1) ?? '', types });
    throw error;
  }
}

/** A layout that has been parsed, as a text that needs no other file. Most are that already. */
export function withoutIncludes(text: string, options: ReadingOptions): string {
  if (!isHeader(text)) return text;
  const header = new Header(text, options);
  const reading = header.read();
  return header.files.hasIncluded ? standaloneText(reading) : text;
}
