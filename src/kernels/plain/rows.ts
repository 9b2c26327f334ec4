import { isFloat } from '../floats.js';
import { laneWriter, viewOf } from '../lanes.js';
import type { Lane, Parsed, RowFormat } from '../types.js';
import { tokenValue } from './parse.js';

const LINE_FEED = 0x0a;
const MAY_BE_GROUPED = /^-?[1-9]\d{0,2}\.\d{3}$/;
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

function numberIn(token: string, lane: Lane, { mark, takesGrouped }: RowFormat): number | bigint | undefined {
  if (token === '' && isFloat(lane)) return Number.NaN;
  if (mark !== '.' && token.includes('.')) return undefined;
  const pointed = mark === ',' ? token.replace(',', '.') : token;
  return takesGrouped || !MAY_BE_GROUPED.test(pointed) ? tokenValue(pointed, lane, false) : undefined;
}

function readRow(line: string, format: RowFormat, record: DataView): boolean {
  const texts = line.split(format.delimiter);
  let isBlank = true;
  if (texts.length !== format.cells.length || /["\r]/.test(line)) return false;
  for (const [index, cell] of format.cells.entries()) {
    if (!cell) continue;
    const [token = '', more] = texts[index].split(' ').filter(Boolean);
    const value = numberIn(token, cell.lane, format);
    if (value === undefined || more) return false;
    laneWriter(cell.lane)(record, cell.offset, value);
    isBlank &&= token === '';
  }
  return !isBlank;
}

export function parseRows(format: RowFormat, text: Uint8Array, target: Uint8Array): Parsed {
  const record = new Uint8Array(format.stride);
  const view = viewOf(record);
  let records = 0;
  let consumed = 0;
  while ((records + 1) * format.stride <= target.length) {
    const end = text.indexOf(LINE_FEED, consumed);
    if (end < 0 || !readRow(decoder.decode(text.subarray(consumed, end)).replace(/\r$/, ''), format, view)) break;
    target.set(record, format.stride * records++);
    consumed = end + 1;
  }
  return { records, consumed };
}
