import { createHash } from 'node:crypto';
import { canonicalForm } from '../../layout/index.js';
import type { DeviceFormat } from './format.js';

/** Equal for formats that read bytes alike, however they are written. The limit on a frame may differ. */
export function fingerprint({ item, framing, stamp }: DeviceFormat): number {
  // A stamp changes what replicas send each other, whatever its name.
  const stamped = stamp === undefined ? [] : ['stamp'];
  const text = JSON.stringify([canonicalForm(item), { ...framing, max: 0 }, ...stamped], (_key, value: unknown) => {
    if (value instanceof Map) return [...value];
    return typeof value === 'bigint' ? String(value) : value;
  });
  return createHash('sha256').update(text).digest().readUInt32BE();
}
