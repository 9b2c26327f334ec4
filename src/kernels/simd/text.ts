import { plainKernels as plain } from '../plain/index.js';
import { isLineBased, longestText } from '../template.js';
import type { Parsed, Template } from '../types.js';
import { AREA_SIZE, INPUT, OUTPUT } from './abi.js';
import { type Machine, TILE } from './machine.js';

/** The template's program must be loaded. */
export function parse(machine: Machine, template: Template, text: Uint8Array, target: Uint8Array): Parsed {
  const { stride, slots } = template;
  const lineBased = Number(isLineBased(template));
  const room = Math.floor(target.length / stride);
  // The window widens with success, so that text which is refused at once does not pay for copying a whole tile.
  const narrowest = Math.min(2 * longestText(template) + 1024, AREA_SIZE);
  let records = 0;
  let consumed = 0;
  while (records < room && consumed < text.length) {
    const length = Math.min(Math.max(narrowest, Math.min(4 * consumed, TILE)), text.length - consumed);
    const most = Math.min(room - records, Math.floor(AREA_SIZE / stride));
    machine.put(INPUT, text, consumed, length);
    const count = machine.run.parse(length, stride, slots.length, most, lineBased);
    machine.take(OUTPUT, target, records * stride, count * stride);
    const sawAll = consumed + length === text.length;
    records += count;
    consumed += machine.run.parsedEnd();
    if (sawAll && count < most) break;
    if (count > 0) continue;

    // White space can make a record longer than any window.
    const long = plain.parse(
      template,
      text.subarray(consumed),
      target.subarray(records * stride, (records + 1) * stride),
    );
    if (long.records === 0) break;
    records++;
    consumed += long.consumed;
  }
  return { records, consumed };
}
