import { crc32, deflateSync } from 'node:zlib';
import fc from 'fast-check';

// A plain reading of the framing rules over a whole input. It shares no code with the product.

export function bitwiseCrc(width, polynomial, initial, reflected, inverted = false, reflectedOut = reflected) {
  const reverse = (value, bits) => BigInt(`0b${[...value.toString(2).padStart(bits, '0')].reverse().join('')}`);
  const mask = (1n << BigInt(width)) - 1n;
  return (bytes) => {
    let crc = BigInt(initial);
    for (const byte of bytes) {
      crc ^= (reflected ? reverse(byte, 8) : BigInt(byte)) << BigInt(width - 8);
      for (let bit = 0; bit < 8; bit++)
        crc = ((crc << 1n) ^ (crc >> BigInt(width - 1) ? BigInt(polynomial) : 0n)) & mask;
    }
    const value = (reflectedOut ? reverse(crc, width) : crc) ^ (inverted ? mask : 0n);
    return width > 48 ? value : Number(value);
  };
}

export const REFERENCE_CHECKSUMS = {
  crc32: [4, (bytes) => crc32(bytes)],
  crc32c: [4, bitwiseCrc(32, 0x1edc6f41, 0xffffffff, true, true)],
  'crc16-modbus': [2, bitwiseCrc(16, 0x8005, 0xffff, true)],
  'crc16-xmodem': [2, bitwiseCrc(16, 0x1021, 0, false)],
  'crc16-ccitt-false': [2, bitwiseCrc(16, 0x1021, 0xffff, false)],
  fletcher8: [
    2,
    (bytes) =>
      (bytes.reduce((a, byte) => a + byte, 0) % 256) * 256 +
      (bytes.reduce((b, byte, index) => b + byte * (bytes.length - index), 0) % 256),
  ],
  sum8: [1, (bytes) => bytes.reduce((sum, byte) => sum + byte, 0) % 256],
  sum16: [2, (bytes) => bytes.reduce((sum, byte) => sum + byte, 0) % 65_536],
  sum32: [4, (bytes) => bytes.reduce((sum, byte) => sum + byte, 0)],
  'sum8-ones': [1, (bytes) => 255 - (bytes.reduce((sum, byte) => sum + byte, 0) % 256)],
  'sum8-twos': [1, (bytes) => -bytes.reduce((sum, byte) => sum + byte, 0) & 255],
  fletcher16: [
    2,
    (bytes) =>
      (bytes.reduce((b, byte, index) => b + byte * (bytes.length - index), 0) % 255) * 256 +
      (bytes.reduce((a, byte) => a + byte, 0) % 255),
  ],
  // A zlib stream ends with the Adler-32 of its data.
  adler32: [4, (bytes) => deflateSync(bytes).subarray(-4).readUInt32BE()],
  internet: [
    2,
    (bytes) => {
      let sum = bytes.reduce((total, byte, index) => total + (index % 2 ? byte : byte * 256), 0);
      while (sum > 0xffff) sum = (sum & 0xffff) + (sum >>> 16);
      return sum ^ 0xffff;
    },
  ],
  'crc64-xz': [8, bitwiseCrc(64, 0x42f0e1eba9ea3693n, 2n ** 64n - 1n, true, true)],
  'crc64-ecma-182': [8, bitwiseCrc(64, 0x42f0e1eba9ea3693n, 0, false)],
  'crc8-dvb-s2': [1, bitwiseCrc(8, 0xd5, 0, false)],
  xor8: [1, (bytes) => bytes.reduce((parity, byte) => parity ^ byte, 0)],
};

export const hex = (bytes) => Buffer.from(bytes).toString('hex');
export const bytesOf = (text) => new Uint8Array(Buffer.from(text.replaceAll(' ', ''), 'hex'));

function unsigned(bytes, order) {
  const copy = Buffer.from(bytes);
  if (order === 'le' || order === 'cdab') copy.reverse();
  if (copy.length > 1 && (order === 'cdab' || order === 'badc')) copy.swap16();
  return BigInt(`0x${hex(copy)}`);
}

function readLength({ width, order, offset }, rest) {
  if (width > 0) {
    const end = offset + width;
    return rest.length < end ? 'TRUNCATED' : [unsigned(rest.subarray(offset, end), order), end];
  }
  let length = 0n;
  for (let index = 0; offset + index < rest.length; index++) {
    const byte = rest[offset + index];
    if (index === 9 && byte > 1) return 'BAD_FRAME';
    length |= BigInt(byte & 127) << BigInt(7 * index);
    if (byte < 128) return [length, offset + index + 1];
  }
  return 'TRUNCATED';
}

function firstFrame(shape, rest) {
  const { sync, unit, adjust, max, check, checkFrom, order } = shape;
  if (sync.some((byte, index) => index < rest.length && rest[index] !== byte)) return 'BAD_FRAME';
  const header = readLength(shape, rest);
  if (typeof header === 'string') return header;
  const [length, headerEnd] = header;
  const size = Number(length * BigInt(unit) + BigInt(headerEnd + adjust));
  const [checkSize, checksum] = REFERENCE_CHECKSUMS[check] ?? [0];
  const strip = shape.strip ?? headerEnd;
  const trim = shape.trim ?? checkSize;
  if (size > max) return 'TOO_LARGE';
  if (size < strip + trim || size < Math.max(headerEnd, check ? checkFrom : 0) + checkSize) return 'BAD_FRAME';
  if (size > rest.length) return 'TRUNCATED';
  if (check) {
    const stored = unsigned(rest.subarray(size - checkSize, size), check === 'fletcher8' ? 'be' : order);
    if (stored !== BigInt(checksum(rest.subarray(checkFrom, size - checkSize)))) return 'BAD_CHECKSUM';
  }
  return { size, payload: rest.subarray(strip, size - trim) };
}

export function referenceSplit(shape, input) {
  const frames = [];
  let skipped = 0;
  for (let at = 0; at < input.length; ) {
    const frame = firstFrame(shape, input.subarray(at));
    if (typeof frame !== 'string') {
      frames.push(hex(frame.payload));
      at += Math.ceil(frame.size / shape.align) * shape.align;
    } else if (shape.resync) {
      at++;
      skipped++;
    } else {
      return { frames, skipped, fault: { code: frame, item: frames.length, offset: at } };
    }
  }
  return { frames, skipped, fault: undefined };
}

/** A framing's settings, with a `width` of 0 for a varint, and its `text`. */
export const shapes = fc
  .record({
    width: fc.integer({ min: 0, max: 8 }),
    order: fc.constantFrom('be', 'le', 'cdab', 'badc'),
    sync: fc.uint8Array({ maxLength: 3 }),
    gap: fc.constantFrom(0, 0, 2),
    adjust: fc.integer({ min: -4, max: 6 }),
    unit: fc.constantFrom(1, 1, 2),
    strip: fc.constantFrom(undefined, 0, 1, 3),
    trim: fc.constantFrom(undefined, undefined, 0, 1),
    align: fc.constantFrom(1, 1, 2, 8),
    check: fc.option(fc.constantFrom(...Object.keys(REFERENCE_CHECKSUMS)), { nil: undefined, freq: 3 }),
    checkFrom: fc.nat(4),
    resync: fc.boolean(),
    max: fc.constantFrom(100, 400),
  })
  .map((given) => {
    const order = given.width % 2 === 1 || given.width === 0 ? (given.order === 'le' ? 'le' : 'be') : given.order;
    const shape = {
      ...given,
      order,
      offset: given.sync.length + given.gap,
      resync: given.resync && given.sync.length > 0,
    };
    const parts = [shape.width === 0 ? 'varint' : `u${8 * shape.width}`];
    for (const name of ['offset', 'adjust', 'unit', 'strip', 'trim', 'align', 'resync', 'max', 'check']) {
      if (shape[name] !== undefined) parts.push(`${name}=${shape[name]}`);
    }
    if (shape.sync.length > 0) parts.push(`sync=${hex(shape.sync)}`);
    if (shape.check) parts.push(`checkFrom=${shape.checkFrom}`);
    return { ...shape, text: parts.join(',') };
  });

export function cut(input, sizes) {
  const chunks = [];
  for (let at = 0, index = 0; at < input.length; index++) {
    const size = sizes[index % sizes.length];
    chunks.push(input.subarray(at, at + size));
    at += size;
  }
  return chunks;
}
