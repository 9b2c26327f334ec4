import { crc32 } from 'node:zlib';
import { byteTools } from 'bytelane';
import { bytesOf, floats, KiB, MiB } from '../harness/data.js';
import { race } from '../harness/race.js';
import type { Outcome, Row } from '../harness/results.js';

/** By the textbook's table, for the reflected CRCs that start from all ones. */
function divided(data: Uint8Array, reversedPoly: bigint, ones: bigint): bigint {
  const table = Array.from({ length: 256 }, (_, byte) => {
    let rest = BigInt(byte);
    for (let bit = 0; bit < 8; bit++) rest = (rest >> 1n) ^ (rest & 1n ? reversedPoly : 0n);
    return rest;
  });
  return data.reduce((crc, byte) => (crc >> 8n) ^ table[Number(crc & 0xffn) ^ byte], ones);
}

const EXPECTED: Readonly<Record<string, (data: Uint8Array) => number | bigint>> = {
  crc32,
  crc32c: (data) => Number(divided(data, 0x82f63b78n, 0xffffffffn) ^ 0xffffffffn),
  'crc16-modbus': (data) => Number(divided(data, 0xa001n, 0xffffn)),
  'crc64-xz': (data) => BigInt.asUintN(64, ~divided(data, 0xc96c5795d7870f42n, 2n ** 64n - 1n)),
};

function raceCrc(kind: string, size: number, target?: number): Promise<Outcome> {
  const data = bytesOf(floats(size / 4));
  return race<number | bigint>({
    unit: 'GB/s',
    amount: size / 1e9,
    expected: EXPECTED[kind](data),
    contenders: [
      { name: 'bytelane', run: () => byteTools.checksum(data, kind) },
      { name: "node:zlib's CRC-32", target, run: () => crc32(data), expected: crc32(data) },
    ],
  });
}

export const CHECKSUM_ROWS: readonly Row[] = [
  ...Object.keys(EXPECTED).map((kind) => ({
    id: kind,
    work: `${kind} of 1 MiB`,
    measure: () => raceCrc(kind, MiB, 0.6),
  })),
  { id: 'crc32-short', work: 'crc32 of 1 KiB', measure: () => raceCrc('crc32', KiB) },
];
