import { unsuited } from '../../bytes/fault.js';
import { fromHex, toHex } from '../../bytes/hex.js';
import { STEP } from '../../bytes/limits.js';
import { textBytes } from '../../bytes/text.js';
import { SUSPENDED } from '../progress.js';
import type { BytesNode, Count, Marker } from '../tree.js';
import type { Steps } from '../values.js';
import { countText } from './counts.js';
import type { Kind } from './kind.js';
import { repeated, sized } from './measure.js';
import { runExtent, runReader, runSkipper, runWriter } from './runs.js';

export function bytesNode(count: Count | Marker): BytesNode {
  return { kind: 'bytes', count, ...repeated(sized(1), count), weight: 1 };
}

export function toBytes(value: unknown): Uint8Array {
  const bytes = typeof value === 'string' ? fromHex(value) : value;
  if (bytes instanceof Uint8Array) return bytes;
  throw unsuited(value, 'hex digits in pairs, such as "00ff"');
}

function* fromLongHex(text: string): Steps<Uint8Array> {
  const bytes = new Uint8Array(text.length >> 1);
  for (let at = 0; at < text.length; at += STEP) {
    // The whole text words the fault.
    bytes.set(fromHex(text.slice(at, at + STEP)) ?? toBytes(text), at / 2);
    yield;
  }
  return bytes;
}

export const bytesKind: Kind<BytesNode> = {
  named(name) {
    if (name !== 'bytes') return undefined;
    return (count) => {
      if (count.kind !== 'marker' || count.text?.startsWith('0x')) return bytesNode(count);
      return bytesNode({ ...count, bytes: textBytes(JSON.parse(count.text as string), 'latin1') });
    };
  },
  name: ({ count }, outer, nameOf) => `bytes${outer}[${countText(count, nameOf)}]`,
  shape: (node) => ({
    kind: 'bytes',
    node,
    nullable: false,
    length: node.size,
    keyOf: (value) => toHex(toBytes(value)),
  }),
  read: ({ count }, compiler) =>
    runReader(count, 1, compiler, ({ bytes, copy }, start, end) =>
      copy ? bytes.slice(start, end) : bytes.subarray(start, end),
    ),
  write({ count }, compiler) {
    const put = runWriter(count, 1, compiler);
    return (sink, value) => {
      const isLong = typeof value === 'string' && value.length > STEP;
      const bytes = isLong ? sink.advance(sink.resume<Steps<Uint8Array>>() ?? fromLongHex(value)) : toBytes(value);
      return bytes === SUSPENDED ? bytes : void put(sink, bytes);
    };
  },
  isAlwaysValid: () => true,
  skip: ({ count }, compiler) => runSkipper(count, 1, compiler),
  plan: ({ count }, compiler) => ({ op: 'run', extent: runExtent(count, compiler) }),
};
