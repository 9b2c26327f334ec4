import type { Span } from '../../layout/index.js';
import { colourClass, isWithin } from './columns.js';
import type { Decoding, Selection } from './decoding.js';

/** How each byte from `from` up to `to` is drawn, as class names. */
export function paint(decoding: Decoding, from: number, to: number, selection: Selection): string[] {
  const { items, source, reached } = decoding;
  const roles = Array.from({ length: to - from }, (_, index): string =>
    from + index < Math.max(source.skip, reached) ? 'passed' : '',
  );
  const starts = new Set<number>();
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
    // Where values share a byte, the selected one shows, or else the first.
    const spans = [...decoding.spansWithin(item, from, to)].reverse();
    const isSelected = ({ path }: Span): boolean =>
      index === selection.item && selection.path !== undefined && isWithin(path, selection.path);
    const roleOf = ({ path }: Span): string => {
      const colour = decoding.colourOf(index, path);
      return `value ${colour < 0 ? 'unchosen' : colourClass(colour)}${shade}`;
    };
    for (const span of spans) fill(span.start, span.end, roleOf(span));
    for (const span of spans.filter(isSelected)) fill(span.start, span.end, `${roleOf(span)} selected`);
    if (item.start >= from) starts.add(item.start);
  }
  return roles.map((role, index) => (starts.has(from + index) ? `${role} item-start` : role));
}
