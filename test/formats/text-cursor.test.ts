import fc from 'fast-check';
import { expect, test } from 'vitest';
import { TextCursor } from '../../src/formats/text-reader.js';

test('counts lines and characters through long text, wherever it is cut', () => {
  const parts = fc.constantFrom('\n', '\r', '\r\n', '\t', '\x0e', 'é', '😀', 'a', '12345678', 'x'.repeat(300));
  fc.assert(
    fc.property(fc.array(parts, { maxLength: 60, size: 'max' }), fc.nat(), (chosen, place) => {
      const bytes = Buffer.from(chosen.join(''));
      const cut = place % (bytes.length + 1);
      const lines = chosen.join('').split(/\r\n|\r|\n/);
      expect(new TextCursor().pass(bytes.subarray(0, cut)).pass(bytes.subarray(cut)).place).toEqual({
        line: lines.length,
        column: [...lines[lines.length - 1]].length + 1,
      });
    }),
    { numRuns: 500 },
  );
});
