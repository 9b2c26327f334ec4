import { isFloat } from './floats.js';
import { isWideInteger, memoized } from './lanes.js';
import type { Lane, Template } from './types.js';

/** Fixed text between a record's values. */
export interface FixedText {
  readonly bytes: Uint8Array;
  /** 1 for each byte that starts a token, so that white space may stand before it. */
  readonly starts: Uint8Array;
}

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const encoder = new TextEncoder();

function toFixedText(text: string): FixedText {
  const bytes = encoder.encode(text);
  const starts = new Uint8Array(bytes.length);
  let inString = false;
  for (let index = 0; index < bytes.length; index++) {
    starts[index] = inString ? 0 : 1;
    if (bytes[index] === QUOTE) inString = !inString;
    else if (inString && bytes[index] === BACKSLASH) index++;
  }
  return { bytes, starts };
}

/** The text before each slot, then the text after the last. */
export const literalsOf: (template: Template) => readonly FixedText[] = memoized((template: Template) =>
  [...template.slots.map((slot) => slot.before), template.after].map(toFixedText),
);

/** Where a line end closes a record, it is not white space within one. */
export function isLineBased(template: Template): boolean {
  return template.after.endsWith('\n');
}

function longestValue(lane: Lane): number {
  if (lane.kind === 'bool') return 'false'.length;
  if (isFloat(lane)) return lane.size === 8 ? '-0.0000012345678901234567'.length : '-123456780000000000000'.length;
  return Math.ceil(lane.size * Math.log10(256)) + (isWideInteger(lane) ? '"-"' : '-').length;
}

/** The most bytes that one record's text can take. */
export const longestText: (template: Template) => number = memoized(
  (template: Template) =>
    literalsOf(template).reduce((sum, literal) => sum + literal.bytes.length, 0) +
    template.slots.reduce((sum, slot) => sum + longestValue(slot.lane), 0),
);
