import { memoized } from '../lanes.js';
import * as plain from '../plain/rows.js';
import type { Parsed, RowFormat } from '../types.js';
import { AREA_SIZE, IGNORED, INPUT, OUTPUT, SCRATCH } from './abi.js';
import { kindCode, type Machine, TILE } from './machine.js';

const LINE_FEED = 0x0a;
/** No byte is this, so a decimal mark of it allows no fraction. */
const NO_MARK = 256;
const NARROWEST = 256;

/** Returns the kernel, which keeps each format's cells as the module reads them (assembly/rows.ts). */
export function rowParser(machine: Machine): (format: RowFormat, text: Uint8Array, target: Uint8Array) => Parsed {
  const programOf = memoized((cells: RowFormat['cells']) => {
    const words = cells.flatMap((cell) => {
      if (!cell) return [IGNORED, 0, 0, 0];
      const { lane, offset } = cell;
      return [kindCode(lane), lane.size, offset, machine.unpacking(lane.size, lane.order, 8, 0)];
    });
    return new Uint8Array(Int32Array.from(words).buffer);
  });
  return (format, text, target) => {
    const { stride, cells, delimiter, mark, takesGrouped } = format;
    const settings = [delimiter.charCodeAt(0), mark?.charCodeAt(0) ?? NO_MARK, Number(takesGrouped)];
    const room = Math.floor(target.length / stride);
    const end = text.lastIndexOf(LINE_FEED) + 1;
    machine.loadTables();
    machine.heap.set(programOf(cells), SCRATCH);
    let records = 0;
    let consumed = 0;
    while (records < room && consumed < end) {
      // Whole lines, and more of them with success, so that a refusal does not pay for copying a whole tile.
      const wanted = Math.min(NARROWEST + 4 * consumed, TILE, end - consumed);
      const length = text.indexOf(LINE_FEED, consumed + wanted - 1) + 1 - consumed;
      if (length > AREA_SIZE) {
        const rest = plain.parseRows(format, text.subarray(consumed), target.subarray(records * stride));
        return { records: records + rest.records, consumed: consumed + rest.consumed };
      }
      const most = Math.min(room - records, Math.floor(AREA_SIZE / stride));
      machine.put(INPUT, text, consumed, length);
      const count = machine.run.parseRows(length, stride, cells.length, most, ...settings);
      machine.take(OUTPUT, target, records * stride, count * stride);
      records += count;
      consumed += machine.result;
      if (count < most && machine.result < length) break;
    }
    return { records, consumed };
  };
}
