// The last step of writing a frame: its stuffing and its markers.

import { toHex } from '../bytes/hex.js';
import { BytelaneError } from '../errors.js';
import { CR, type Framing } from './framing.js';
import { indexOfMarker } from './kinds/delimiter.js';

/** The most that a frame of `size` plain bytes can take on the wire. */
export function longestWrapped({ stuffing, marker }: Framing, size: number): number {
  return (stuffing?.opens ? 1 : 0) + (stuffing?.longest(size) ?? size) + (marker?.length ?? 0);
}

function refuse(reason: string, advice: string): never {
  throw new BytelaneError('BAD_VALUE', `the frame would not read back as it is, since ${reason}; ${advice}`);
}

function checkDelimited({ kind }: Framing, marker: Uint8Array, plain: Uint8Array): void {
  const advice = 'change the item, or use a framing that can hold any bytes, such as cobs';
  if (indexOfMarker(plain, marker, 0) >= 0) refuse(`it holds the marker ${toHex(marker)}`, advice);
  if (kind === 'lines' && plain.at(-1) === CR) refuse('it ends in a carriage return', advice);
  if (marker.length === 1) return;
  const tail = plain.subarray(1 - marker.length);
  if (indexOfMarker(Uint8Array.of(...tail, ...marker), marker, 0) < tail.length) {
    refuse(`its last bytes and the marker after them spell ${toHex(marker)} too early`, advice);
  }
}

function delimit(framing: Framing, marker: Uint8Array, plain: Uint8Array, target: Uint8Array, at: number): number {
  checkDelimited(framing, marker, plain);
  target.set(plain, at);
  target.set(marker, at + plain.length);
  return at + plain.length + marker.length;
}

/** Writes a frame's plain bytes as they travel, and returns where they end. */
export function wrap(framing: Framing, plain: Uint8Array, target: Uint8Array, at: number): number {
  const { kind, stuffing, marker } = framing;
  if (!stuffing) return delimit(framing, marker as Uint8Array, plain, target, at);
  const { flag, opens } = stuffing;
  if (opens && plain.length === 0) refuse(`${kind} passes over empty frames`, 'add a check, or use cobs');
  if (opens || !marker) target[at] = flag;
  // After a length, the flag is the frame's own sync byte, and none closes it.
  if (!marker) return stuffing.stuff(plain.subarray(1), target, at + 1);
  const end = stuffing.stuff(plain, target, opens ? at + 1 : at);
  target[end] = flag;
  return end + 1;
}
