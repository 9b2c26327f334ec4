import type { Sum } from '../bytes/checksums/index.js';
import { ORDERS } from '../bytes/scalars.js';
import { bytePlaces } from '../kernels/lanes.js';
import type { Order } from '../kernels/types.js';

/** Where the bytes of a length or a checksum lie, from the most significant to the least. */
export type Places = readonly number[];

export function placesOf(size: number, order: Order): Places {
  return bytePlaces(size, order).reverse();
}

export function orderOf(places: Places): Order | undefined {
  return ORDERS.find((order) => String(placesOf(places.length, order)) === String(places));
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

/** A stored checksum, in the form that `Checksum.value` gives. */
export function readSum(bytes: Uint8Array, at: number, places: Places): Sum {
  return places.length > 6 ? readExactly(bytes, at, places) : readField(bytes, at, places);
}

export function readExactly(bytes: Uint8Array, at: number, places: Places): bigint {
  return places.reduce((value, place) => (value << 8n) | BigInt(bytes[at + place]), 0n);
}

export function writeSum(bytes: Uint8Array, at: number, places: Places, value: Sum): void {
  if (typeof value === 'number') {
    writeField(bytes, at, places, value);
  } else {
    writeField(bytes, at, places.slice(0, -4), Number(value >> 32n));
    writeField(bytes, at, places.slice(-4), Number(BigInt.asUintN(32, value)));
  }
}

const ZERO = 0x30;

/** The number that `count` ASCII digits spell, or -1 where one is no digit. */
export function readDigits(bytes: Uint8Array, at: number, count: number): number {
  let value = 0;
  for (let index = 0; index < count; index++) {
    const digit = bytes[at + index] - ZERO;
    if (digit < 0 || digit > 9) return -1;
    value = value * 10 + digit;
  }
  return value;
}

export function writeDigits(bytes: Uint8Array, at: number, count: number, value: number): void {
  for (let index = count - 1, rest = value; index >= 0; index--, rest = Math.floor(rest / 10)) {
    bytes[at + index] = ZERO + (rest % 10);
  }
}
