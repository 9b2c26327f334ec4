import { expect } from 'vitest';
import { FrameDecoder } from '../../src/framing/decoder.js';
import { bytesOf, cut, hex } from './reference.js';

export function decode(framing, chunks, options = {}) {
  const decoder = new FrameDecoder(framing, options);
  const frames = [];
  try {
    for (const chunk of chunks) frames.push(...decoder.push(chunk));
    frames.push(...decoder.end());
  } catch (error) {
    if (error !== decoder.fault) throw error;
  }
  return { frames: frames.map(hex), skipped: decoder.skipped, fault: decoder.fault?.toJSON() };
}

/** Whole, and checked to be the same a byte at a time. */
export function decodeHex(framing, text, options = {}) {
  const whole = decode(framing, [bytesOf(text)], options);
  expect(decode(framing, cut(bytesOf(text), [1]), options)).toEqual(whole);
  return whole;
}
