import { floatText } from '../kernels/floats.js';
import { type Batch, isBool, isFractional, type NumberShape, type Shape, type Steps } from '../layout/index.js';
import { type FastOutput, leftOf, WRITTEN } from './fast/index.js';
import type { Output } from './types.js';

// What `csv` and `list` share: one item a line, and values without JSON's quotes.

const NUMBER = /^[+-]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|0x[\da-f]+|nan|inf|infinity)$/i;
const SMALL_INTEGER = /^-?\d{1,15}$/;
const BOOLS: ReadonlyMap<string, boolean> = new Map([
  ['true', true],
  ['false', false],
  ['1', true],
  ['0', false],
]);

/** A typed number, bool or enum as the encoder takes it, or undefined. Long numbers stay text, and so exact. */
export function typedValue(text: string, shape: NumberShape): number | string | boolean | undefined {
  if (isBool(shape)) return BOOLS.get(text.toLowerCase());
  if (shape.names?.has(text) || (shape.time && /^[+-]?\d+-\d/.test(text))) return text;
  if (SMALL_INTEGER.test(text)) return Number(text);
  // Word processors and some locales write U+2212 for a minus.
  const plain = text.replaceAll('\u2212', '-');
  return NUMBER.test(plain) ? plain : undefined;
}

/** A decoded number, bool or enum as it is written. */
export function numberText(value: unknown, shape: NumberShape): string {
  return typeof value === 'number' && isFractional(shape) ? floatText(value, shape.type) : String(value);
}

/** For formats in which a message may end after any line. */
export function linesOutput(name: string, output: Output, item: FastOutput['item']): FastOutput {
  return {
    name,
    item,
    take({ text }) {
      output.writer.bytes(text);
      if (output.full) output.cut();
    },
  };
}

/** Writes by `writeItem` the items that the interpreter does not. */
export function* writeLines(
  batch: Batch,
  shape: Shape,
  fast: FastOutput,
  output: Output,
  writeItem: (item: unknown) => Steps | undefined,
): Steps {
  for (const item of leftOf(batch, shape, fast)) {
    const steps = item === WRITTEN ? undefined : writeItem(item);
    if (steps) yield* steps;
    if (output.full) {
      output.cut();
      yield;
    }
  }
}
