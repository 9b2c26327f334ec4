import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BytelaneError } from '../../src/errors.js';
import { explain, parseLayout } from '../../src/layout/index.js';
import { rolled } from '../generators/dice.js';
import { makeLayoutText } from '../generators/layout-text.js';

const texts = fc.oneof({ arbitrary: rolled(makeLayoutText, 600), weight: 9 }, fc.string({ unit: 'binary' }));

test('any text is a layout of a sound size, or BAD_LAYOUT at a place within the text', () => {
  const property = fc.property(texts, (text) => {
    try {
      const node = parseLayout(text);
      const numbers = explain(node).fields.flatMap(({ offset, size }) => [offset ?? 0, size ?? 0]);
      expect([node.minSize, ...numbers].every((number) => Number.isSafeInteger(number) && number >= 0)).toBe(true);
    } catch (error) {
      if (!(error instanceof BytelaneError)) throw error;
      expect(error.code).toBe('BAD_LAYOUT');
      expect(error.column).toBeLessThanOrEqual(text.split(/\r\n?|\n/)[error.line - 1].length + 1);
    }
  });
  fc.assert(property, { numRuns: 1500 });
});
