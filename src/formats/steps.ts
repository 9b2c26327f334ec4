import { STEP } from '../bytes/limits.js';
import { isPauseOverdue } from '../bytes/meters.js';
import type { BufferWriter } from '../bytes/writer.js';
import type { Batch, Steps } from '../layout/index.js';
import { type Output, PAUSE } from './types.js';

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
      return isFull() || isPauseOverdue();
    },
    messages: false,
    cut: () => {},
  };
}

/** Takes the steps within a reader of values. */
export function* pausing<Result>(steps: Steps<Result>): Generator<Batch, Result> {
  for (;;) {
    const { done, value } = steps.next();
    if (done) return value;
    yield PAUSE;
  }
}
