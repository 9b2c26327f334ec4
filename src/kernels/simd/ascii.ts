import { fromBase64, fromHex } from '../plain/ascii.js';
import { plainKernels as plain } from '../plain/index.js';
import type { Decoded, TextPosition } from '../types.js';
import { INPUT, OUTPUT } from './abi.js';
import { type Machine, TILE } from './machine.js';

/** Below this many bytes, a plain loop is done before the copies in and out would be. */
const SMALL = 96;
const [LINE_FEED, RETURN] = [0x0a, 0x0d];
/** The bytes and the characters of one group. */
const GROUPS = { toHex: [1, 2], toBase64: [3, 4] } as const;

export function encode(
  machine: Machine,
  name: keyof typeof GROUPS,
  bytes: Uint8Array,
  target: Uint8Array,
  start: number,
): void {
  if (bytes.length < SMALL) {
    plain[name](bytes, target, start);
    return;
  }
  const [size, characters] = GROUPS[name];
  const tile = (TILE / characters) * size;
  for (let at = 0; at < bytes.length; at += tile) {
    const length = Math.min(tile, bytes.length - at);
    machine.put(INPUT, bytes, at, length);
    machine.run[name](length);
    machine.take(OUTPUT, target, start + (at / size) * characters, (length / size) * characters);
  }
}

/** The window widens with success, so that a short run does not pay for copying a whole tile. */
export function decode(
  machine: Machine,
  name: 'fromHex' | 'fromBase64',
  text: Uint8Array,
  target: Uint8Array,
  done: Decoded,
): void {
  const start = done.consumed;
  let end = Math.min(start + SMALL, text.length);
  if (name === 'fromHex') fromHex(text, target, done, end);
  else fromBase64(text, target, done, end);
  // It goes on unless it stopped more than a group before the window's end.
  while (end < text.length && end - done.consumed < 4) {
    const length = Math.min(16 * (end - start), TILE, text.length - done.consumed);
    end = done.consumed + length;
    machine.put(INPUT, text, done.consumed, length);
    const written = machine.run[name](length);
    machine.take(OUTPUT, target, done.written, written);
    done.consumed += machine.result;
    done.written += written;
  }
}

export function asciiEnd(machine: Machine, bytes: Uint8Array): number {
  if (bytes.length < SMALL) return plain.asciiEnd(bytes);
  for (let at = 0; at < bytes.length; at += TILE) {
    const length = Math.min(TILE, bytes.length - at);
    machine.put(INPUT, bytes, at, length);
    const end = machine.run.asciiEnd(length);
    if (end < length) return at + end;
  }
  return bytes.length;
}

export function passText(machine: Machine, text: Uint8Array, position: TextPosition): void {
  if (text.length < SMALL) {
    plain.passText(text, position);
    return;
  }
  for (let at = 0; at < text.length; at += TILE) {
    const length = Math.min(TILE, text.length - at);
    machine.put(INPUT, text, at, length);
    // A line may be longer than the module's integers can count, so each tile starts at column 0.
    const lines = machine.run.passText(length, Number(position.afterReturn));
    const restarts = lines > 0 || (position.afterReturn && text[at] === LINE_FEED);
    position.line += lines;
    position.column = (restarts ? 0 : position.column) + machine.result;
    position.afterReturn = text[at + length - 1] === RETURN;
  }
}
