import fc from 'fast-check';
import { expect, test } from 'vitest';
import { layout } from '../../src/index.js';
import { startJob } from '../../src/jobs/start.js';
import { fixedStreams, streams, toJson, unframedStreams } from '../arbitraries.js';
import { plain } from '../generators/plain.js';
import { outputOf } from '../generators/run.js';

const RUNS = { numRuns: Number(process.env.RUNS ?? 250) };
const hex = (bytes: Uint8Array) => Buffer.from(bytes).toString('hex');
const codecOf = ({ layout: text, order, align }) => layout(text, { order, align });

test('the library decodes the values that the bytes were made from, and encodes them back', () => {
  const property = fc.property(unframedStreams, ({ options, bytes, values }) => {
    const codec = codecOf(options);
    const rows = codec.decode(bytes);
    expect(plain(rows)).toEqual(values);
    expect(hex(codec.encode(rows))).toBe(hex(bytes));
  });
  fc.assert(property, RUNS);
});

test('columns encode back to the bytes that they came from', () => {
  const records = fc
    .oneof(fixedStreams, unframedStreams)
    .filter(({ options }) => /^(?:type .*\n)*\{.*\}$/s.test(options.layout));
  const property = fc.property(records, ({ options, bytes }) => {
    const codec = codecOf(options);
    // A column that may be null is f64, and refuses an integer that it would round.
    fc.pre(!/(?:56|64|time\(us|i5[4-9]|i6\d).* if /s.test(options.layout));
    expect(hex(codec.encode(codec.columns(bytes)))).toBe(hex(bytes));
  });
  fc.assert(property, RUNS);
});

test('the jobs turn the bytes into their JSON, and the JSON into the bytes', () => {
  const property = fc.property(streams, ({ options, bytes, json }) => {
    expect(JSON.parse(outputOf(startJob('decode', options), bytes).toString())).toEqual(json);
    expect(hex(outputOf(startJob('encode', options), toJson(json)))).toBe(hex(bytes));
  });
  fc.assert(property, RUNS);
});

test.for(['ndjson', 'csv', 'arrow'])('encode undoes decode through %s', (spelling) => {
  const property = fc.property(streams, ({ options, bytes }) => {
    const text = outputOf(startJob('decode', { ...options, to: spelling }), bytes);
    expect(hex(outputOf(startJob('encode', { ...options, from: spelling }), text))).toBe(hex(bytes));
  });
  fc.assert(property, RUNS);
});

test('converting to another order and framing keeps every value', () => {
  const property = fc.property(streams, fc.constantFrom('be', 'le'), ({ options, bytes, json }, order) => {
    const converted = outputOf(startJob('convert', { ...options, intoOrder: order, reframe: 'varint' }), bytes);
    const decoded = outputOf(startJob('decode', { ...options, order, framing: 'varint' }), converted);
    expect(JSON.parse(decoded.toString())).toEqual(json);
  });
  fc.assert(property, RUNS);
});
