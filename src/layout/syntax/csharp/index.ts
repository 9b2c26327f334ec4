import { Cursor } from '../c/cursor.js';
import type { Declared } from '../c/declared.js';
import type { Meter } from '../c/meter.js';
import type { Preprocessed } from '../c/preprocess/index.js';
import type { Target } from '../c/target.js';
import { Marshaller } from './marshaller.js';
import { Names } from './names.js';
import { Outline } from './outline.js';

/** The types that preprocessed C# declares, in the order in which they end. `pack` is for those without a `Pack`. */
export function readCSharp(
  { tokens }: Preprocessed,
  target: Target,
  meter: Meter,
  pack: number | undefined,
): Declared[] {
  meter.spend(tokens.length, tokens[0]);
  const cursor = new Cursor(tokens);
  const outline = new Outline(cursor);
  const marshaller = new Marshaller(new Names(cursor, outline, target, meter), target, meter, pack);
  return outline.types.map((type) => {
    const { path, name, origin, keyword, attributes } = type;
    meter.spend(path.length >> 4, name);
    const isListed = keyword === 'struct' || (keyword === 'class' && attributes.has('StructLayout'));
    return { name: path, token: name, origin, keyword, isListed, resolve: () => marshaller.typeOf(type) };
  });
}
