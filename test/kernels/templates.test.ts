import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { formatted, lane, lanesOf, listOf, noise, parsed, plain, seeds, simd, TWINS } from './support.js';

const LANES = [
  ...lanesOf('int', 1, 2, 3, 4, 6, 8),
  ...lanesOf('uint', 1, 2, 4, 5, 7, 8),
  ...lanesOf('float', 2, 4, 4, 8),
  ...lanesOf('bfloat', 2),
  lane('bool', 1),
];

const templates = fc
  .tuple(
    fc.array(fc.tuple(fc.constantFrom(...LANES), fc.nat(2), fc.nat(40)), { minLength: 1, maxLength: 6 }),
    fc.constantFrom('json', 'ndjson', 'csv'),
  )
  .map(([fields, style]) => {
    let stride = 0;
    const slots = fields.map(([lane, gap, nameLength], index) => {
      const offset = stride + gap;
      stride = offset + lane.size;
      const key = `${index ? ',' : '{'}"${'n'.repeat(nameLength)}${index}":`;
      return { lane, offset, before: style === 'csv' ? (index ? ',' : '') : key };
    });
    return { stride, slots, after: { json: '},', ndjson: '}\n', csv: '\n' }[style], quoted: style !== 'csv' };
  });

const POINT = {
  stride: 5,
  slots: [
    { before: '{"id":', lane: lane('uint', 2, 'be'), offset: 0 },
    { before: ',"on":[', lane: lane('bool', 1), offset: 3 },
  ],
  after: ']},',
  quoted: true,
};

test('the twins write the same text, and read all of it', () => {
  fc.assert(
    fc.property(
      templates,
      fc.oneof({ weight: 9, arbitrary: fc.nat(20) }, fc.nat(1500)),
      seeds,
      (template, count, seed) => {
        const records = noise(count * template.stride, seed, seed % 16);
        const text = formatted(simd, template, records);
        expect(text).toBe(formatted(plain, template, records));
        const read = parsed(simd, template, text, count + 1);
        expect(read).toEqual(parsed(plain, template, text, count + 1));
        expect(read).toMatchObject({ records: count, consumed: text.length });
        expect(formatted(simd, template, Buffer.from(read.hex, 'hex'))).toBe(text);
      },
    ),
    { numRuns: 300 },
  );
});

test('the twins stop at the same record in damaged text', () => {
  const insertions = fc.constantFrom(...' \t\r\n\0"-+.,0159eE}é', '', '\r\n', '000000000000');
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(1), insertions), { maxLength: 3 });
  fc.assert(
    fc.property(templates, seeds, edits, fc.nat(5), fc.nat(3), (template, seed, edits, room, cut) => {
      let text = formatted(simd, template, noise(3 * template.stride, seed));
      for (const [place, dropped, added] of edits) {
        const at = place % (text.length + 1);
        text = text.slice(0, at) + added + text.slice(at + dropped);
      }
      text = text.slice(0, text.length - cut);
      expect(parsed(simd, template, text, room)).toEqual(parsed(plain, template, text, room));
    }),
    { numRuns: 5000 },
  );
});

describe.each(TWINS)('$path', (kernels) => {
  test('writes literals around values', () => {
    const records = Buffer.from('0102ff07ff0003ff00ff', 'hex');
    expect(formatted(kernels, POINT, records)).toBe('{"id":258,"on":[true]},{"id":3,"on":[false]},');
  });

  test('quotes only where the template asks', () => {
    const values = Float32Array.of(NaN, -Infinity);
    expect(formatted(kernels, listOf(lane('float', 4), false), values)).toBe('NaN,-Infinity,');
    expect(formatted(kernels, listOf(lane('int', 8), false), BigInt64Array.of(-5n))).toBe('-5,');
  });

  test('takes any amount of white space between tokens, but none inside one', () => {
    const text = ` {\r\n\t"id" : 258 , "on":[${' '.repeat(200_000)}true ] } ,{"id":3,"on":[false]},`;
    expect(parsed(kernels, POINT, `${text} `, 3)).toEqual({
      records: 2,
      consumed: text.length,
      hex: '01020001000003000000',
    });
    expect(parsed(kernels, POINT, '{" id":1,"on":[true]},', 1).records).toBe(0);
  });

  test('keeps a record on one line where lines separate them', () => {
    const text = '{"id":1,"on":[true]} \r\n{"id":\n2,"on":[true]}\n';
    expect(parsed(kernels, { ...POINT, after: ']}\n' }, text, 2)).toMatchObject({ records: 1, consumed: 23 });
  });

  test('stops when the target is full', () => {
    expect(parsed(kernels, listOf(lane('uint', 1)), '1,2,3,', 2)).toEqual({ records: 2, consumed: 4, hex: '0102' });
  });

  test('takes the largest template', () => {
    const slots = Array.from({ length: 1024 }, (_, index) => ({
      before: `,"${String(index).padStart(28, 'k')}":`,
      lane: lane('float', 8, 'be'),
      offset: index * 8,
    }));
    const template = { stride: 8192, slots, after: '\n', quoted: true };
    const records = Buffer.alloc(5 * 8192, Buffer.from('beb4b66dc01ec6fb', 'hex'));
    const text = formatted(kernels, template, records);
    expect(text).toBe(`${slots.map(({ before }) => before + records.readDoubleBE()).join('')}\n`.repeat(5));
    expect(parsed(kernels, template, text, 5).hex).toBe(records.toString('hex'));
  });
});
