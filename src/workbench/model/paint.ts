import { colourClass } from './columns.js';
import type { Decoding, Selection } from './decoding.js';

/** How each byte from `from` up to `to` is drawn, as class names. */
export function paint(decoding: Decoding, from: number, to: number, selection: Selection): string[] {
  const { items, source, reached } = decoding;
  const roles = Array.from({ length: to - from }, (_, index): string =>
    from + index < Math.max(source.skip, reached) ? 'passed' : '',
  );
  const marks = new Array<string>(to - from).fill('');
  const fill = (start: number, end: number, role: string): void => {
    const first = Math.max(start, from);
    const last = Math.min(end, to);
    if (first >= last) return;
    roles.fill(role, first - from, last - from);
    if (first === start) roles[first - from] += ' first';
    if (last === end) roles[last - 1 - from] += ' last';
  };

  for (let index = Math.max(0, items.indexAt(from)); ; index++) {
    const item = decoding.itemAt(index);
    if (!item || item.start >= to) break;
    const shade = index % 2 === 0 ? '' : ' odd';
    fill(item.start, item.payloadStart, `framing${shade}`);
    fill(item.payloadEnd, item.end, `framing${shade}`);
    fill(item.payloadStart, index < items.count ? item.payloadEnd : Math.min(item.payloadEnd, reached), 'filler');
    if (item.start >= from) marks[item.start - from] += ' item-start';
    for (const span of decoding.spansWithin(item, from, to)) {
      const column = decoding.columnAt(span.path);
      fill(span.start, span.end, `value ${colourClass(column)}${shade}`);
      const isSelected = index === selection.item && column === selection.column;
      if (!isSelected || (selection.span && selection.span.path !== span.path)) continue;
      for (let at = Math.max(span.start, from); at < Math.min(span.end, to); at++) marks[at - from] += ' selected';
    }
  }
  return roles.map((role, index) => role + marks[index]);
}
