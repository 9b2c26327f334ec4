import { crc32 } from 'node:zlib';
import type { Dice } from './dice.js';
import { integerBytes, type Order, padTo, varintBytes } from './leaves.js';

export interface Framer {
  text: string;
  frame(payload: number[]): number[];
}

const CHECKS: Record<string, { size: number; of(bytes: number[]): number } | undefined> = {
  sum8: { size: 1, of: (bytes) => bytes.reduce((sum, byte) => sum + byte, 0) },
  xor8: { size: 1, of: (bytes) => bytes.reduce((sum, byte) => sum ^ byte, 0) },
  crc32: { size: 4, of: (bytes) => crc32(Uint8Array.from(bytes)) },
};

/** A framing that `encode` can write whole, for payloads of these lengths. */
export function makeFramer(dice: Dice, lengths: number[]): Framer {
  if (lengths.length === 1 && dice.oneIn(4)) return { text: 'message', frame: (payload) => payload };
  if (new Set(lengths).size === 1 && dice.oneIn(4)) return { text: `fixed:${lengths[0]}`, frame: (payload) => payload };
  const size = dice.pick([2, 4, 0, 3, 8, Math.max(...lengths) < 200 ? 1 : 2]);
  const order: Order = dice.pick(['be', 'le']);
  const sync = dice.pick([[], [], [0xb5, 0x62]]);
  const kind = dice.pick(['', '', 'sum8', 'xor8', 'crc32']);
  const check = CHECKS[kind];
  const adjust = dice.pick([0, 0, -2, check?.size ?? 0]);
  const align = dice.pick([1, 1, 2, 4]);
  const checkFrom = dice.pick([0, sync.length]);
  const settings = [
    size === 0 ? 'varint' : `u${size * 8}${size > 1 ? order : ''}`,
    sync.length > 0 && `offset=2,sync=b562,resync=${dice.oneIn(2)}`,
    adjust !== 0 && `adjust=${adjust}`,
    align > 1 && `align=${align}`,
    check && `check=${kind}${check.size > 1 ? `:${order}` : ''},checkFrom=${checkFrom}`,
  ];
  const frame = (payload: number[]) => {
    const length = BigInt(payload.length + (check?.size ?? 0) - adjust);
    const bytes = [...sync, ...(size === 0 ? varintBytes(length) : integerBytes(length, size, order)), ...payload];
    if (check) bytes.push(...integerBytes(BigInt(check.of(bytes.slice(checkFrom))), check.size, order));
    padTo(bytes, align);
    return bytes;
  };
  return { text: settings.filter(Boolean).join(','), frame };
}
