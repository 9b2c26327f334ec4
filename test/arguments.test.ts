import { expect, test } from 'vitest';
import { Client } from '../src/client/index.js';
import {
  BufferPool,
  BufferReader,
  BufferWriter,
  byteTools,
  createJob,
  FrameDecoder,
  FrameEncoder,
  layout,
} from '../src/index.js';
import { thrown } from './support/thrown.js';

const bytes = Uint8Array.of(1, 0);
const u16 = layout('u16');

test.each([
  [() => u16.decode(bytes, { order: 'le' }), 'decode() has no option "order"'],
  [() => u16.decode(bytes, new Float32Array(1)), 'takes its options as { copy, out'],
  [() => u16.columns(bytes, { skip: 2 }), 'no option "skip"'],
  [() => u16.encode([1], { order: 'le' }), 'no option "order"'],
  [() => layout('u16', 'le'), 'not "le"'],
  [() => new BufferReader(bytes, 'le'), 'not "le"'],
  [() => new BufferReader(bytes, { littleEndian: true }), 'the nearest is order'],
  [() => new BufferWriter('le'), 'not "le"'],
  [() => new BufferPool({ maxRetained: '1MiB' }), 'maxRetained must be a whole number'],
  [() => new FrameDecoder('u8', { max: 1 }), 'no option "max"'],
  [() => new FrameEncoder('u16', 'le'), 'not "le"'],
  [() => byteTools.slice(bytes, { offset: 1 }), 'the nearest is skip'],
  [() => byteTools.pad(bytes, { length: 4, sid: 'left' }), 'the nearest is side'],
  [() => createJob('decode', { layout: 'u8' }, { maxMesage: 1 }), 'the nearest is maxMessage'],
  [() => createJob('decode', { layout: 'a: u8', pick: ['a'] }), 'pick must be text, not a list'],
  [() => new Client('localhost:1', 'secret'), 'takes its options as { token }'],
])('an option is never passed over: %s', (call, mentions) => {
  expect(thrown(call)).toMatchObject({ code: 'BAD_OPTION', detail: expect.stringContaining(mentions) });
});

test.each([[Promise.resolve([1])], [new Set([1])], [[1].values()], [new ArrayBuffer(2)], [{}], [null], [7]])(
  'encode refuses %o, which is neither items nor columns',
  (values) => {
    for (const text of ['u8', 'a: u8']) expect(thrown(() => layout(text).encode(values)).code).toBe('BAD_VALUE');
  },
);

test('overflow is advised only where it can be set', () => {
  expect(thrown(() => new BufferWriter().u8(256)).detail).not.toContain('overflow');
  const out = new Uint8Array(1);
  expect(thrown(() => u16.decode(bytes, { out })).detail).toContain('set overflow');
  expect(u16.decode(bytes, { out, overflow: 'clamp' })).toEqual(Uint8Array.of(255));
});

test("a frame decoder's end takes a last chunk, as a job's does", () => {
  expect(new FrameDecoder('u8').end(bytes)).toEqual([Uint8Array.of(0)]);
});
