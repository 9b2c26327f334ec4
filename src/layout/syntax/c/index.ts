import { BytelaneError } from '../../../errors.js';
import type { Order } from '../../../kernels/types.js';
import { recordChoice } from '../../choice.js';
import type { Node } from '../../tree.js';
import { choose } from './choose.js';
import { otherLanguage } from './languages.js';
import { NodeMaker } from './nodes.js';
import type { HeaderOptions } from './options.js';
import { Header } from './readings.js';
import { attempt, Refusal } from './refusal.js';
import { targetOf } from './target.js';

export { isHeader } from './languages.js';

/** The layout of one type that a text in C, C++ or C# declares. */
export function parseHeader(text: string, options: HeaderOptions & { readonly order?: Order }): Node {
  const { abi = 'lp64', order = 'le' } = options;
  const header = attempt(() => new Header(text, options, targetOf(abi, order)));
  if (header instanceof Refusal) throw header.toError();
  try {
    const { name, token, type, types } = choose(header, options.type);
    const item = new NodeMaker(order, header.meter).item(type, token);
    recordChoice(item, { type: name, types });
    return item;
  } catch (thrown) {
    const error = thrown instanceof Refusal ? thrown.toError() : thrown;
    const language = error instanceof BytelaneError && otherLanguage(header.files.main.tokens);
    if (!language) throw error;
    const advice = 'write its fields as in { id: u32le, temp: f32le }, or paste the same struct in C, C++ or C#';
    throw new BytelaneError('BAD_LAYOUT', `this looks like ${language}, which is not read; ${advice}`, {
      line: 1,
      column: 1,
    });
  }
}
