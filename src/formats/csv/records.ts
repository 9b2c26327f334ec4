import { STEP } from '../../bytes/limits.js';
import { kernels } from '../../kernels/index.js';
import type { RowFormat } from '../../kernels/types.js';
import { Packed, type Shape } from '../../layout/index.js';
import { parsingTemplate } from '../json/template.js';
import type { NumberReader } from './numbers.js';

const MAX_CELLS = 2048;
const scratch = new Uint8Array(4 * STEP);

/** Rows that the kernel read. */
export interface RecordRun {
  readonly records: Packed;
  /** Their length in the text. */
  readonly consumed: number;
}

export type RecordReader = (text: Uint8Array) => RecordRun | undefined;

/**
 * Reads runs of rows straight into bytes, for an item of plain numbers that all have a column. `positions` has the
 * cell of each of them, in rows of `width` cells.
 */
export function recordReader(
  item: Shape,
  positions: readonly (number | undefined)[],
  width: number,
  delimiter: string,
  numbers: NumberReader,
): RecordReader | undefined {
  const template = parsingTemplate(item, '\n');
  if (!template || width > MAX_CELLS || positions.includes(undefined) || !/[,;\t|]/.test(delimiter)) return undefined;
  const { stride, slots } = template;
  const cells: RowFormat['cells'][number][] = new Array(width).fill(undefined);
  for (const [index, position] of positions.entries()) cells[position as number] = slots[index];
  return (text) => {
    const { records, consumed } = kernels.parseRows({ stride, cells, delimiter, ...numbers.settled }, text, scratch);
    return records > 0
      ? { records: new Packed(item.node, scratch.slice(0, records * stride), records), consumed }
      : undefined;
  };
}
