import { type Dice, rolled } from './generators/dice.js';
import { makeFramer } from './generators/framings.js';
import { LayoutMaker } from './generators/layouts.js';
import { type Item, textOf } from './generators/leaves.js';

/** A random layout with items of it. `fixed` layouts take the bulk path. */
export function makeStream(dice: Dice, { mayFrame = true, fixed = dice.oneIn(3) } = {}) {
  const order = dice.pick(['be', 'le', 'be', 'le', 'cdab', 'badc']);
  const align = dice.pick([1, 1, 1, 2, 4, 8]);
  const isFramed = mayFrame && dice.oneIn(2);
  const isOpen = !fixed && dice.oneIn(4);
  const maker = new LayoutMaker({ dice, order, align }, fixed);
  const shape = maker.shape(3, isOpen);
  const items = dice.list(isOpen && !isFramed ? 1 : dice.pick([1, 2, 3, 0, fixed ? 20 : 4]), () => {
    const item: Item = { bytes: [], known: {} };
    return { ...shape.write(item), bytes: item.bytes };
  });
  const framer = isFramed
    ? makeFramer(
        dice,
        items.map(({ bytes }) => bytes.length),
      )
    : undefined;
  return {
    options: { layout: maker.declarations + textOf(shape), order, align, framing: framer?.text },
    bytes: Uint8Array.from(items.flatMap(({ bytes }) => framer?.frame(bytes) ?? bytes)),
    /** As the library gives them, with plain arrays for typed ones. */
    values: items.map(({ value }) => value),
    /** As `JSON.parse` reads them from a job. */
    json: items.map(({ json }) => json),
  };
}

/** `JSON.stringify`, but with the sign of -0. */
export function toJson(value: unknown) {
  return JSON.stringify(value, (_, part) => (Object.is(part, -0) ? '<-0>' : part)).replaceAll('"<-0>"', '-0');
}

/** Up to three parts replaced, dropped, doubled or inserted, or the end cut off. `spare` has what may be put in. */
export function mutate<Part>(dice: Dice, original: ArrayLike<Part>, spare: () => Part) {
  const parts = Array.from(original);
  for (let left = dice.pick([1, 1, 1, 2, 3]); left > 0; left--) {
    const at = dice.int(0, parts.length);
    dice.pick([
      () => parts.splice(at, 1, spare()),
      () => parts.splice(at, 1, spare()),
      () => parts.splice(at, 0, spare()),
      () => parts.splice(at, dice.int(1, 4)),
      () => parts.splice(at, 0, ...parts.slice(dice.int(0, at), at).slice(0, 16)),
      () => parts.splice(at),
    ])();
  }
  return parts;
}

export function mutateBytes(dice: Dice, bytes: Uint8Array) {
  return Uint8Array.from(mutate(dice, bytes, () => dice.pick([0, 1, 0xff, 0x80, dice.int(0, 255), dice.int(32, 126)])));
}

/** Pieces of the bytes, empty ones among them, each in memory of its own at an odd offset. */
export function cut(dice: Dice, bytes: Uint8Array) {
  const longest = dice.pick([1, 3, 17, bytes.length]);
  const chunks: Uint8Array[] = [];
  for (let at = 0; at < bytes.length; at += chunks[chunks.length - 1].length) {
    if (dice.oneIn(20)) chunks.push(new Uint8Array(0));
    chunks.push(Uint8Array.of(0xee, ...bytes.subarray(at, at + dice.int(1, longest))).subarray(1));
  }
  return chunks;
}

export const streams = rolled(makeStream);
export const unframedStreams = rolled((dice) => makeStream(dice, { mayFrame: false }));
export const fixedStreams = rolled((dice) => makeStream(dice, { mayFrame: false, fixed: true }));
