import { memoized } from '../kernels/lanes.js';

/**
 * Knuth-Morris-Pratt, which is linear whatever the bytes. Takes how many bytes of the marker have matched, and gives
 * how many have with one more byte.
 */
export const matcherOf: (marker: Uint8Array) => (matched: number, byte: number) => number = /* @__PURE__ */ memoized(
  (marker: Uint8Array) => {
    // For each length matched, the longest shorter match that ends at the same byte.
    const fallback = new Int32Array(marker.length + 1);
    const extend = (matched: number, byte: number): number => {
      let kept = matched === marker.length ? fallback[matched] : matched;
      while (kept > 0 && marker[kept] !== byte) kept = fallback[kept];
      return marker[kept] === byte ? kept + 1 : 0;
    };
    for (let index = 1; index < marker.length; index++) fallback[index + 1] = extend(fallback[index], marker[index]);
    return extend;
  },
);

/** Where the marker first lies, a multiple of `unit` from `start`; or else the first place at which it still could. */
export function findMarker(bytes: Uint8Array, start: number, end: number, marker: Uint8Array, unit = 1): number {
  const [first, { length }] = [marker[0], marker];
  let at = start;
  for (; at + length <= end; at += unit) {
    if (bytes[at] !== first) continue;
    let matched = 1;
    while (matched < length && bytes[at + matched] === marker[matched]) matched++;
    if (matched === length) break;
    // It may nearly match at every byte.
    if (matched > 2) return findPatiently(bytes, at, end, marker, unit);
  }
  return at;
}

function findPatiently(bytes: Uint8Array, start: number, end: number, marker: Uint8Array, unit: number): number {
  const extend = matcherOf(marker);
  for (let at = start, matched = 0; at < end; ) {
    matched = extend(matched, bytes[at++]);
    if (matched === marker.length && (at - matched - start) % unit === 0) return at - matched;
  }
  return start + Math.ceil((end + 1 - marker.length - start) / unit) * unit;
}
