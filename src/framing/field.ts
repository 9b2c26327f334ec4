import { bytePlaces } from '../kernels/lanes.js';
import type { Order } from '../kernels/types.js';

/** Where the bytes of a length or a checksum lie, from the most significant to the least. */
export type Places = readonly number[];

export function placesOf(size: number, order: Order): Places {
  return bytePlaces(size, order).reverse();
}

/** Exact up to 2^53, which is beyond every limit on a frame. */
export function readField(bytes: Uint8Array, at: number, places: Places): number {
  if (places.length === 4) {
    const high = (bytes[at + places[0]] << 24) | (bytes[at + places[1]] << 16);
    return (high | (bytes[at + places[2]] << 8) | bytes[at + places[3]]) >>> 0;
  }
  let value = 0;
  for (let rank = 0; rank < places.length; rank++) value = value * 256 + bytes[at + places[rank]];
  return value;
}

export function writeField(bytes: Uint8Array, at: number, places: Places, value: number): void {
  let rest = value;
  for (let rank = places.length - 1; rank >= 0; rank--) {
    bytes[at + places[rank]] = rest;
    rest = Math.floor(rest / 256);
  }
}
