import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Fault } from '../../src/bytes/fault.js';
import { quickReader, quickWriter } from '../../src/layout/generate/index.js';
import { Cursor, type Node, parseLayout, Sink, writerOf } from '../../src/layout/index.js';
import { valueReader } from '../../src/layout/read.js';
import { makeStream, mutateBytes } from '../arbitraries.js';
import { type Dice, rolled } from '../generators/dice.js';

// Generated code may give any item up, but what it takes must be what the closures make of it.

const RUNS = { numRuns: Number(process.env.RUNS ?? 300) };
const FAULT = Symbol('fault');

function orFault<Result>(work: () => Result) {
  try {
    return work();
  } catch (thrown) {
    if (thrown instanceof Fault) return FAULT;
    throw thrown;
  }
}

function readByClosures(item: Node, bytes: Uint8Array, at: number) {
  const cursor = new Cursor().load(bytes, 0).begin(at, bytes.length);
  return orFault(() => ({ value: valueReader(item)(cursor), end: cursor.at }));
}

/** The items up to the first fault. */
function itemsIn(item: Node, bytes: Uint8Array) {
  const items: { at: number; value: unknown; end: number }[] = [];
  for (let at = 0; at < bytes.length; ) {
    const read = readByClosures(item, bytes, at);
    if (read === FAULT || read.end === at) break;
    items.push({ at, ...read });
    at = read.end;
  }
  return items;
}

function makeCase(dice: Dice) {
  const { options, bytes } = makeStream(dice, { mayFrame: false });
  return { options, bytes: Uint8Array.from(bytes), item: parseLayout(options.layout, options) };
}

const WRONG = [undefined, null, Number.NaN, -0, -1, 0, 1, 2, 0.5, 255, 256, 2 ** 31, 2 ** 53, 1e39, 3n, -(2n ** 70n)];
const STRANGE = ['', 'a', '7', '00ff', 'é', 'a\0b', '\ud800', true, [], [1], {}, new Uint8Array(2), () => 1];

/** The value with a few parts changed, left out or added. */
function spoiled(dice: Dice, value: unknown): unknown {
  if (dice.oneIn(14)) return dice.pick<unknown>([...WRONG, ...STRANGE]);
  if (Array.isArray(value) || (ArrayBuffer.isView(value) && dice.oneIn(3))) {
    const elements = Array.from(value as unknown[], (element) => spoiled(dice, element));
    return dice.oneIn(10) ? elements.slice(1) : elements;
  }
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return value;
  const entries = Object.entries(value).flatMap(([key, part]) => (dice.oneIn(10) ? [] : [[key, spoiled(dice, part)]]));
  return Object.fromEntries(dice.oneIn(30) ? [...entries, ['stray', 1]] : entries);
}

test('generated code reads what the closures read, from sound and damaged bytes', () => {
  const cases = rolled((dice) => {
    const made = makeCase(dice);
    return { ...made, inputs: [made.bytes, ...dice.list(4, () => Uint8Array.from(mutateBytes(dice, made.bytes)))] };
  });
  const sound = { all: 0, taken: 0 };
  const property = fc.property(cases, ({ options, item, bytes, inputs }) => {
    for (const input of inputs) {
      const items = itemsIn(item, input);
      for (const at of [0, ...items.map(({ end }) => end)]) {
        const cursor = new Cursor().load(input, 0);
        const value = quickReader(item)(cursor, at, input.length);
        if (input === bytes && at < input.length) sound.all++;
        if (value === undefined) continue;
        if (input === bytes && at < input.length) sound.taken++;
        const expected = readByClosures(item, input, at);
        expect({ value, end: cursor.at }, options.layout).toStrictEqual(expected);
        const text = (read: unknown) =>
          JSON.stringify(read, (_, part) => (typeof part === 'bigint' ? `${part}` : part));
        expect(text({ value, end: cursor.at }), 'the order of keys').toBe(text(expected));
      }
    }
  });
  fc.assert(property, RUNS);
  expect(sound.taken / sound.all).toBeGreaterThan(0.8);
});

test('generated code writes what the closures write, from right and wrong values', () => {
  const cases = rolled((dice) => {
    const { options, item, bytes } = makeCase(dice);
    const right = itemsIn(item, bytes).map(({ value }) => value);
    const wrong = right.slice(0, 3).flatMap((value) => dice.list(4, () => spoiled(dice, value)));
    return { options, item, right, wrong, overflow: dice.pick(['error', 'clamp', 'wrap']) };
  }, 3000);
  const sound = { all: 0, taken: 0 };
  const property = fc.property(cases, ({ options, item, right, wrong, overflow }) => {
    for (const [index, value] of [...right, ...wrong].entries()) {
      const [quick, general] = [0, 1].map(() => new Sink({ overflow }));
      for (const sink of [quick, general]) {
        sink.put(Uint8Array.of(1, 2, 3));
        sink.beginItem(3);
      }
      const isTaken = quickWriter(item)(quick, [value], 0) === 1;
      if (index < right.length) sound.all++;
      if (index < right.length && isTaken) sound.taken++;
      if (isTaken)
        expect(
          orFault(() => writerOf(item)(general, value)),
          options.layout,
        ).not.toBe(FAULT);
      expect([...quick.written()], options.layout).toEqual([...general.written()]);
      expect(quick.bytes.subarray(quick.at).some(Boolean), 'bytes left behind').toBe(false);
    }
  });
  fc.assert(property, RUNS);
  expect(sound.taken / sound.all).toBeGreaterThan(0.6);
});
