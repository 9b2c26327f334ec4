import { floatText } from '../kernels/floats.js';
import type { Template } from '../kernels/types.js';
import { type Batch, elementsOf, isBool, isFractional, type NumberShape, Packed, type Steps } from '../layout/index.js';
import { writeRecords } from './template.js';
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

/** Writes items by the template where they are Packed and one fits, and otherwise each by `writeItem`. */
export function* writeLines(
  batch: Batch,
  template: Template | undefined,
  output: Output,
  writeItem: (item: unknown) => Steps | undefined,
): Steps {
  if (batch instanceof Packed && template) return yield* writeRecords(template, batch, output);
  for (const item of batch instanceof Packed ? elementsOf(batch) : batch.items) {
    if (output.full) {
      output.cut();
      yield;
    }
    const steps = writeItem(item);
    if (steps) yield* steps;
  }
}
