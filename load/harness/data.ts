// The inputs, made from a fixed seed by Node's own Buffer methods.

export const KiB = 2 ** 10;
export const MiB = 2 ** 20;

export const RECORD_LAYOUT = '{ id: u32, time: u32, x: f32, y: f32, z: f32, temp: i16, flags: u8 }';
export const RECORD_SIZE = 23;

export type Reading = { id: number; time: number; x: number; y: number; z: number; temp: number; flags: number };

/** Numbers from 0 up to 1. */
export function seeded(): () => number {
  let state = 0x2545f491;
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
}

/** Between -1,000 and 1,000, and using all of their digits. */
export function floats(count: number): Float32Array {
  const random = seeded();
  return new Float32Array(count).map(() => (random() - 0.5) * 2000);
}

export function shorts(count: number): Int16Array {
  const random = seeded();
  return new Int16Array(count).map(() => (random() - 0.5) * 65_535);
}

export function bytesOf(array: ArrayBufferView): Buffer {
  return Buffer.from(array.buffer, array.byteOffset, array.byteLength);
}

export function bigEndian(values: Float32Array | Int16Array): Buffer {
  const bytes = bytesOf(values.slice());
  return values instanceof Float32Array ? bytes.swap32() : bytes.swap16();
}

export function readings(count: number): Reading[] {
  const [positions, temps] = [floats(3 * count), shorts(count)];
  return Array.from({ length: count }, (_, id) => ({
    id,
    time: 1_000_000 + 20 * id,
    x: positions[3 * id],
    y: positions[3 * id + 1],
    z: positions[3 * id + 2],
    temp: temps[id],
    flags: temps[id] & 0xff,
  }));
}

export function readingBytes(rows: readonly Reading[]): Buffer {
  const bytes = Buffer.alloc(rows.length * RECORD_SIZE);
  let at = 0;
  for (const { id, time, x, y, z, temp, flags } of rows) {
    at = bytes.writeUInt32BE(time, bytes.writeUInt32BE(id, at));
    at = bytes.writeFloatBE(z, bytes.writeFloatBE(y, bytes.writeFloatBE(x, at)));
    at = bytes.writeUInt8(flags, bytes.writeInt16BE(temp, at));
  }
  return bytes;
}

/** The row objects, by a hand-written loop. */
export function readReadings(bytes: Uint8Array): Reading[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const rows: Reading[] = new Array(bytes.length / RECORD_SIZE);
  for (let index = 0, at = 0; index < rows.length; index++, at += RECORD_SIZE) {
    rows[index] = {
      id: view.getUint32(at),
      time: view.getUint32(at + 4),
      x: view.getFloat32(at + 8),
      y: view.getFloat32(at + 12),
      z: view.getFloat32(at + 16),
      temp: view.getInt16(at + 20),
      flags: view.getUint8(at + 22),
    };
  }
  return rows;
}

/** A payload after its length as a big-endian u32. */
export function framed(payload: Uint8Array): Buffer {
  const length = Buffer.alloc(4);
  length.writeUInt32BE(payload.length);
  return Buffer.concat([length, payload]);
}
