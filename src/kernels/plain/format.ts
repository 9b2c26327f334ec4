import { floatText, isFloat } from '../floats.js';
import { laneReader, viewOf } from '../lanes.js';
import { literalsOf } from '../template.js';
import type { Lane, Template } from '../types.js';

function valueText(value: number | bigint, lane: Lane, quoted: boolean): string {
  if (lane.kind === 'bool') return value ? 'true' : 'false';
  const text = isFloat(lane) ? floatText(value as number, lane) : String(value);
  return quoted && !Number.isFinite(value) ? `"${text}"` : text;
}

export function format(template: Template, records: Uint8Array, target: Uint8Array): number {
  const { slots, stride, quoted } = template;
  const literals = literalsOf(template);
  const readers = slots.map((slot) => laneReader(slot.lane));
  const view = viewOf(records);
  let length = 0;
  for (let at = 0; at < records.length; at += stride) {
    for (let index = 0; index <= slots.length; index++) {
      for (const byte of literals[index].bytes) target[length++] = byte;
      if (index === slots.length) break;
      const text = valueText(readers[index](view, at + slots[index].offset), slots[index].lane, quoted);
      for (let place = 0; place < text.length; place++) target[length++] = text.charCodeAt(place);
    }
  }
  return length;
}
