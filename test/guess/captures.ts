import { createHash } from 'node:crypto';
import { guess } from '../../src/guess/index.js';
import { hex, REFERENCE_CHECKSUMS } from '../framing/reference.js';
import { Dice } from '../generators/dice.js';
import { integerBytes, varintBytes } from '../generators/leaves.js';

export function guessed(bytes, isWhole = true) {
  const search = guess(Uint8Array.from(bytes), isWhole);
  for (;;) {
    const { done, value } = search.next();
    if (done) return value;
  }
}

export function diceOf(seed: string) {
  const tape = createHash('shake256', { outputLength: 2e6 }).update(seed).digest();
  return new Dice(new Uint32Array(tape.buffer, tape.byteOffset, tape.length / 4));
}

export const randomBytes = (dice: Dice, length: number) => dice.list(length, () => dice.int(0, 255));

const PAYLOADS = {
  random: randomBytes,
  text: (dice, length) => dice.list(length, () => dice.pick([32, 101, dice.int(97, 122), dice.int(48, 122)])),
  sparse: (dice, length) => dice.list(length, () => dice.pick([0, 0, dice.int(0, 9), dice.int(0, 255)])),
};

/** A capture in a random length framing, written by hand, with its whole frames in hex. */
export function makeCapture(dice: Dice) {
  const size = dice.pick([1, 1, 2, 2, 2, 3, 4, 4, 0]);
  const order = dice.pick(['be', 'le']);
  const sync = dice.list(dice.pick([0, 0, 1, 2, 2, 4]), () => dice.int(1, 255));
  const types = randomBytes(dice, 5);
  // Without sync bytes, nothing would tell a byte before the length from the end of the frame before.
  const [before, after] = [sync.length > 0 ? dice.pick([0, 0, 1, 2, 3]) : 0, dice.pick([0, 0, 1, 2])];
  const check = dice.oneIn(3) ? undefined : dice.pick(Object.keys(REFERENCE_CHECKSUMS));
  const [checkSize, sumOf] = REFERENCE_CHECKSUMS[check] ?? [0];
  const checkFrom = dice.pick([0, sync.length]);
  const counted = dice.pick([0, after, after + checkSize, sync.length + before + (size || 1) + after + checkSize]);
  const longest = dice.pick(size === 1 ? [20, 60, 120] : [20, 60, 200, 600]);
  const content = dice.pick(Object.keys(PAYLOADS));
  const frames = dice.list(dice.int(40, 200), () => {
    const payload = PAYLOADS[content](dice, dice.int(1, longest));
    const length = BigInt(payload.length + counted);
    const frame = [
      ...sync,
      ...dice.list(before, () => dice.pick([dice.pick(types), dice.int(0, 255)])),
      ...(size === 0 ? varintBytes(length) : integerBytes(length, size, order)),
      ...dice.list(after, () => dice.pick(types)),
      ...payload,
    ];
    const sum = check && BigInt(sumOf(Uint8Array.from(frame.slice(checkFrom))));
    return check ? [...frame, ...integerBytes(sum, checkSize, check === 'fletcher8' ? 'be' : order)] : frame;
  });
  const shape = dice.pick(['whole', 'header', 'cut']);
  const part = (frame) => dice.int(1, frame.length - 1);
  const [first, last] = [frames.shift(), frames.pop()];
  const head = { whole: [], header: randomBytes(dice, dice.int(4, 100)), cut: first.slice(part(first)) }[shape];
  const bytes = [...head, ...frames.flat(), ...(shape === 'cut' ? last.slice(0, part(last)) : [])];
  const about = { size, order, sync, before, after, check, checkFrom, counted, longest, content, shape };
  return { bytes, frames: frames.map(hex), skip: head.length, check, about };
}
