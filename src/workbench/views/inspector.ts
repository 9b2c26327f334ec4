import { type FixedType, fixedType, ORDERS } from '../../bytes/scalars.js';
import { partAt, preview } from '../../formats/preview.js';
import { floatText, isFloat } from '../../kernels/floats.js';
import { laneReader, viewOf } from '../../kernels/lanes.js';
import type { Lane } from '../../kernels/types.js';
import { typeName } from '../../layout/index.js';
import { byId, el, withAttributes } from '../dom.js';
import { colourClass, labelOf, stepsOf } from '../model/columns.js';
import type { Decoding, Selection } from '../model/decoding.js';

const TYPES: readonly (readonly [name: string, kind: Lane['kind'], size: number])[] = [
  ['u8', 'uint', 1],
  ['i8', 'int', 1],
  ['u16', 'uint', 2],
  ['i16', 'int', 2],
  ['u32', 'uint', 4],
  ['i32', 'int', 4],
  ['f16', 'float', 2],
  ['f32', 'float', 4],
  ['f64', 'float', 8],
  ['u64', 'uint', 8],
  ['i64', 'int', 8],
];

function reading(bytes: Uint8Array, type: FixedType): string {
  if (type.size > bytes.length) return '–';
  const value = laneReader(type)(viewOf(bytes), 0);
  if (!isFloat(type)) return String(value);
  const text = floatText(value as number, type);
  // The longest plain spellings would not fit their column.
  return text.length > (type.size < 8 ? 12 : 22) ? Number(text).toExponential() : text;
}

function readingsOf(bytes: Uint8Array): HTMLElement[] {
  return TYPES.flatMap(([name, kind, size], index) => {
    const row = (...cells: HTMLElement[]): HTMLElement => el('tr', index % 2 === 0 ? 'striped' : '', ...cells);
    const header = withAttributes(el('th', '', name), { scope: 'row' });
    const cells = ORDERS.map((order) => {
      const type = fixedType(kind, size, order);
      return withAttributes(el('td', '', reading(bytes, type)), { title: type.name });
    });
    if (size === 1) {
      // One byte has no order, which leaves room for its bits.
      const bits = kind === 'uint' && bytes.length > 0 ? `bits ${bytes[0].toString(2).padStart(8, '0')}` : '';
      return row(header, cells[0], withAttributes(el('td', 'aside', bits), { colspan: 3 }));
    }
    if (size < 8) return row(header, ...cells);
    // Twenty digits need two columns each, and so a label of their own.
    const wide = cells.map((cell, order) => withAttributes(cell, { colspan: 2, 'data-order': ORDERS[order] }));
    return [row(withAttributes(header, { rowspan: 2 }), ...wide.slice(0, 2)), row(...wide.slice(2))];
  });
}

function meaningOf(decoding: Decoding, { offset, item, path, span }: Selection): (Node | string)[] {
  const place = decoding.itemAt(item);
  if (!place) {
    if (offset < decoding.source.skip) return ['Dropped by skip'];
    return [offset < decoding.reached ? 'Between frames' : 'Not decoded'];
  }
  const isSound = item < decoding.items.count;
  if (path === undefined) {
    if (offset < place.payloadStart || offset >= place.payloadEnd)
      return [`Item ${item}: its frame's header or trailer`];
    return [isSound ? `Item ${item}` : `Item ${item}, which has the fault`];
  }
  const colour = decoding.colourOf(item, path);
  const name = el('b', `chip ${colour < 0 ? 'unchosen' : colourClass(colour)}`, labelOf(path));
  const typed = isSound ? partAt(decoding.valueOf(item), stepsOf(path)) : undefined;
  if (typed && typed.value === undefined) return [`Item ${item} `, name, ' is absent'];
  const node = span?.node ?? typed?.shape.node;
  return [
    `Item ${item} `,
    name,
    ' ',
    el('small', '', node ? typeName(node) : ''),
    ' ',
    typed ? el('code', '', preview(typed)) : '',
  ];
}

/** What the byte under the cursor means, and what the bytes from it on would be as each common type. */
export function inspect(
  bytes: Uint8Array,
  decoding: Decoding | undefined,
  selection: Selection,
  foundAs?: string,
): void {
  const { offset } = selection;
  byId('cursor-offset').textContent =
    bytes.length > 0 ? `${foundAs ? `found as ${foundAs} at ` : ''}offset ${offset} · 0x${offset.toString(16)}` : '';
  byId('meaning').replaceChildren(...(decoding && bytes.length > 0 ? meaningOf(decoding, selection) : ['Not decoded']));
  byId('readings').replaceChildren(...readingsOf(bytes.subarray(offset, offset + 8)));
}
