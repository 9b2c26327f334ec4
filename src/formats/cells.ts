import type { FixedType } from '../bytes/scalars.js';
import { floatText, isFloat } from '../kernels/floats.js';
import type { Template } from '../kernels/types.js';
import { isBool } from '../layout/leaf-values.js';
import { elementsOf } from '../layout/read/index.js';
import type { Node, ScalarNode } from '../layout/tree.js';
import { type Batch, Packed, type Steps } from '../layout/values.js';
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

export function isFloatNode(node: Node): node is ScalarNode & { type: FixedType } {
  return node.kind === 'scalar' && isFloat(node.type);
}

/** A typed number, bool or enum as the encoder takes it, or undefined. Long numbers stay text, and so exact. */
export function typedValue(text: string, node: Node): number | string | boolean | undefined {
  if (isBool(node)) return BOOLS.get(text.toLowerCase());
  if (SMALL_INTEGER.test(text)) return Number(text);
  if (node.kind === 'enum' && node.names.has(text)) return text;
  // Word processors and some locales write U+2212 for a minus.
  const plain = text.replaceAll('\u2212', '-');
  return NUMBER.test(plain) ? plain : undefined;
}

/** A decoded number, bool or enum as it is written. */
export function numberText(value: unknown, node: Node): string {
  return isFloatNode(node) ? floatText(value as number, node.type) : String(value);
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
