import { Fault, unsuited } from '../../bytes/fault.js';
import { findMarker } from '../../bytes/marker.js';
import { invalidText, readText, textBytes } from '../../bytes/text.js';
import { counted } from '../../errors.js';
import type { Order } from '../../kernels/types.js';
import type { Write } from '../sink.js';
import type { Count, Encoding, Marker, TextNode } from '../tree.js';
import { countText } from './counts.js';
import type { Kind } from './kind.js';
import { repeated, sized } from './measure.js';
import { runExtent, runReader, runSkipper, runWriter } from './runs.js';

const NAME = /^(utf8|latin1|ascii|utf16)(z?)(be|le|cdab|badc)?$/;

export function unitSize(encoding: Encoding): number {
  return encoding === 'utf16' ? 2 : 1;
}

export function textNode(encoding: Encoding, order: Order, count: Count | Marker): TextNode {
  return { kind: 'text', encoding, order, count, ...repeated(sized(unitSize(encoding)), count), weight: 1 };
}

export function toText(value: unknown): string {
  if (typeof value === 'string') return value;
  throw unsuited(value, 'text');
}

/** Whether a NUL ends it. */
export function endsAtNul({ count }: TextNode): boolean {
  return count.kind === 'fixed' || (count.kind === 'marker' && !count.text);
}

function unfilled(text: string, fill: string | undefined): string {
  let end = text.length;
  while (fill && text[end - 1] === fill) end--;
  return end === text.length ? text : text.slice(0, end);
}

function fixedWriter({ encoding, order, minSize, fill = '\0' }: TextNode): Write {
  const unit = unitSize(encoding);
  const filler = textBytes(fill, encoding, order);
  return (sink, value): undefined => {
    const text = toText(value);
    if (text.includes('\0')) throw new Fault('BAD_VALUE', 'holds a NUL, which would end it early; use a count prefix');
    const bytes = textBytes(text, encoding, order);
    const spare = minSize - bytes.length;
    if (spare < 0) {
      const has = counted(bytes.length / unit, unit === 1 ? 'byte' : 'code unit');
      throw new Fault('OUT_OF_RANGE', `takes ${has} in ${encoding}, but has room for ${minSize / unit}; shorten it`);
    }
    sink.put(bytes);
    if (spare === 0) return;
    // After the first NUL, another member of a union may have any bytes.
    const padding = fill === '\0' ? filler : textBytes(fill.repeat(spare / unit), encoding, order);
    sink.put(padding);
    sink.take(spare - padding.length);
  };
}

export const textKind: Kind<TextNode> = {
  named(name, defaults) {
    const [, encoding, terminated, suffix] = (NAME.exec(name) ?? []) as [string, Encoding?, string?, Order?];
    if (!encoding) return undefined;
    if (suffix && encoding !== 'utf16')
      throw new Fault('BAD_LAYOUT', `has no byte order; write ${encoding}${terminated}`);
    const order = suffix ?? defaults.order;
    if (terminated) return textNode(encoding, order, { kind: 'marker', bytes: new Uint8Array(unitSize(encoding)) });
    return (count) => {
      if (count.kind !== 'marker' || count.text?.startsWith('0x')) return textNode(encoding, order, count);
      return textNode(encoding, order, {
        ...count,
        bytes: textBytes(JSON.parse(count.text as string), encoding, order),
      });
    };
  },
  name({ encoding, order, count }, outer, nameOf) {
    const isTerminated = count.kind === 'marker' && !count.text;
    const name = encoding + (isTerminated ? 'z' : '') + (encoding === 'utf16' ? order : '') + outer;
    return isTerminated ? name : `${name}[${countText(count, nameOf)}]`;
  },
  shape: (node) => ({
    kind: 'text',
    node,
    nullable: false,
    encoding: node.encoding,
    keyOf: (value) => unfilled(toText(value), node.fill),
  }),
  read({ encoding, order, count, fill }, compiler) {
    const unit = unitSize(encoding);
    const nul = count.kind === 'fixed' ? new Uint8Array(unit) : undefined;
    return runReader(count, unit, compiler, (cursor, start, end) => {
      const stop = nul ? findMarker(cursor.bytes, start, end, nul, unit) : end;
      cursor.countText(start, stop);
      const text = readText(cursor.bytes, start, stop, encoding, order);
      if (text === undefined) throw invalidText(encoding, cursor.offset);
      return fill ? unfilled(text, fill) : text;
    });
  },
  write(node, compiler) {
    const { encoding, order, count } = node;
    if (count.kind === 'fixed') return fixedWriter(node);
    const put = runWriter(count, unitSize(encoding), compiler);
    return (sink, value): undefined => void put(sink, textBytes(toText(value), encoding, order));
  },
  isAlwaysValid: ({ encoding }) => encoding === 'latin1',
  skip: ({ count, encoding }, compiler) => runSkipper(count, unitSize(encoding), compiler),
  plan: ({ count, encoding, fill }, compiler) =>
    encoding === 'utf16' ? { op: 'general' } : { op: 'run', extent: runExtent(count, compiler), encoding, fill },
};
