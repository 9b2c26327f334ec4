import { describe, expect, it } from 'vitest';
import { FrameEncoder } from '../../src/framing/encoder.js';
import { splitterFor } from '../../src/framing/kinds/index.js';
import { parseFraming } from '../../src/framing/syntax.js';
import { bytesOf, cut, hex, REFERENCE_CHECKSUMS } from './reference.js';

function drain(splitter) {
  const payloads = [];
  while (splitter.next()) payloads.push(splitter.bytes.subarray(splitter.payloadStart, splitter.payloadEnd));
  return payloads;
}

function split(splitter, chunks) {
  const payloads = chunks.flatMap((chunk) => {
    splitter.push(chunk);
    return drain(splitter);
  });
  splitter.finish();
  return [...payloads, ...drain(splitter)];
}

/** Counts the bytes that typed arrays copy, as a measure of work that does not depend on a clock. */
function countCopies() {
  const prototype = Object.getPrototypeOf(Uint8Array.prototype);
  const { set } = prototype;
  const counter = { bytes: 0, stop: () => Object.defineProperty(prototype, 'set', { value: set }) };
  prototype.set = function (source, at) {
    counter.bytes += source.length;
    set.call(this, source, at);
  };
  return counter;
}

function copiesDuring(work) {
  const counter = countCopies();
  try {
    work();
  } finally {
    counter.stop();
  }
  return counter.bytes;
}

it('places frames and faults in the stream from its origin', () => {
  const splitter = splitterFor(parseFraming('u8,align=2,trim=1'), { origin: 100 });
  const places = [];
  for (const chunk of cut(bytesOf('02aabb00 03ccddee 05'), [3])) {
    splitter.push(chunk);
    while (splitter.next()) {
      const { origin, frameStart, payloadStart, payloadEnd, frameEnd } = splitter;
      places.push([frameStart, payloadStart, payloadEnd, frameEnd].map((index) => origin + index));
    }
  }
  expect(places).toEqual([
    [100, 101, 102, 103],
    [104, 105, 107, 108],
  ]);
  splitter.finish();
  expect(() => splitter.next()).toThrow(expect.objectContaining({ code: 'TRUNCATED', item: 2, offset: 108 }));
});

it('loses nothing when chunks are pushed before earlier frames were taken', () => {
  const splitter = splitterFor(parseFraming('u8'));
  for (const chunk of cut(bytesOf('01aa 02bbcc 00 01dd'), [3])) splitter.push(chunk);
  expect(drain(splitter).map(hex)).toEqual(['aa', 'bbcc', '', 'dd']);
});

it('ends a message frame at each endMessage, even an empty one', () => {
  const splitter = splitterFor(parseFraming('message'));
  const frames = [['aa', 'bb'], [], ['cc']].flatMap((pieces) => {
    for (const piece of pieces) splitter.push(bytesOf(piece));
    splitter.endMessage();
    return drain(splitter);
  });
  expect([...frames, ...split(splitter, [])].map(hex)).toEqual(['aabb', '', 'cc']);
});

it('holds the bytes received, not the length declared', () => {
  const before = process.memoryUsage().arrayBuffers;
  const splitters = Array.from({ length: 100 }, () => {
    const splitter = splitterFor(parseFraming('u32'));
    splitter.push(bytesOf('03c00000 aabb'));
    drain(splitter);
    return splitter;
  });
  expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(2 ** 20);
  expect(splitters[0].held).toBe(6);
});

it.each([
  [65_536, 1.01],
  [1, 2.01],
])('copies a large frame in chunks of %i bytes at most %f times', (size, times) => {
  const payload = Buffer.alloc(size === 1 ? 200_000 : 4_000_000, 'bytelane');
  const chunks = cut(new FrameEncoder('u32').encode(payload), [size]);
  let frames = [];
  const copied = copiesDuring(() => {
    frames = split(splitterFor(parseFraming('u32')), chunks);
  });
  expect(payload.equals(frames[0])).toBe(true);
  expect(copied / payload.length).toBeLessThan(times);
});

describe('noise with a false frame of 4,112 bytes at every byte', () => {
  const noise = Buffer.alloc(30_000, 0x10);

  it.each(Object.keys(REFERENCE_CHECKSUMS).filter((kind) => /^(crc(16|32|64-xz)|fletcher8|adler32)/.test(kind)))(
    'costs %s a few bytes a candidate, and hides no frame',
    (kind) => {
      const framing = parseFraming(`u16,offset=1,sync=10,check=${kind},resync=true`);
      const payload = Buffer.alloc(5000, 'bytelane');
      const input = Buffer.concat([noise, new FrameEncoder(framing).encode(payload), noise]);
      const { checksum } = framing.check;
      let summed = 0;
      const counting = {
        initial: checksum.initial,
        leap: checksum.leap.bind(checksum),
        value: checksum.value.bind(checksum),
        update(state, bytes, start, end) {
          summed += end - start;
          return checksum.update(state, bytes, start, end);
        },
      };
      const splitter = splitterFor({ ...framing, check: { ...framing.check, checksum: counting } });
      expect(split(splitter, cut(input, [1000])).map(hex)).toEqual([hex(payload)]);
      expect(splitter.skipped).toBe(2 * noise.length);
      expect(summed / input.length).toBeLessThan(64);
    },
  );

  it.each([1, 100, 20_000])('is copied a few times and held briefly, in chunks of %i', (size) => {
    const splitter = splitterFor(parseFraming('u16,offset=1,sync=10,check=crc32,resync=true'));
    let held = 0;
    const copied = copiesDuring(() => {
      for (const chunk of cut(noise, [size])) {
        splitter.push(chunk);
        drain(splitter);
        held = Math.max(held, splitter.held);
      }
    });
    expect(copied / noise.length).toBeLessThan(8);
    expect(held).toBeLessThan(3 * 4115);
  });

  it('lets a pausing search stop after each step', () => {
    const splitter = splitterFor(parseFraming('u16,offset=1,sync=10,check=crc32,resync=true'), { pausing: true });
    splitter.push(Buffer.alloc(150_000, 0x10));
    splitter.finish();
    const progress = [];
    do {
      expect(splitter.next()).toBe(false);
      progress.push(splitter.skipped);
    } while (splitter.paused);
    expect(progress).toEqual([...Array.from({ length: 9 }, (_, step) => (step + 1) * 16_384), 150_000]);
  });
});
