import { createHash } from 'node:crypto';
import { canonicalForm } from '../../layout/index.js';
import type { Format } from './format.js';

/** Equal for formats that read bytes alike, however they are written. The limit on a frame may differ. */
export function fingerprint({ item, framing }: Format): number {
  const text = JSON.stringify([canonicalForm(item), { ...framing, max: 0 }], (_key, value: unknown) => {
    if (value instanceof Map) return [...value];
    return typeof value === 'bigint' ? String(value) : value;
  });
  return createHash('sha256').update(text).digest().readUInt32BE();
}
