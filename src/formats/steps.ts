import { STEP } from '../bytes/limits.js';
import type { BufferWriter } from '../bytes/writer.js';
import type { Steps } from '../layout/index.js';
import type { Output } from './types.js';

/** Hands `bytes` to `write` a step at a time, and pauses while the output is full and more is to come. */
export function* inSteps(bytes: Uint8Array, output: Output, write: (part: Uint8Array) => void): Steps {
  if (bytes.length <= STEP) return write(bytes);
  for (let at = 0; at < bytes.length; at += STEP) {
    if (at > 0 && output.full) yield;
    write(bytes.subarray(at, at + STEP));
  }
}

/** An output for text that is part of something else, such as JSON in a cell. */
export function scratchOutput(writer: BufferWriter, isFull: () => boolean): Output {
  return {
    writer,
    get full(): boolean {
      return isFull();
    },
    messages: false,
    cut: () => {},
  };
}
