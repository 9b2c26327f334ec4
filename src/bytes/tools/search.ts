import { kernels } from '../../kernels/index.js';
import { matcherOf } from '../marker.js';

/** Finds offsets in a stream. It keeps no bytes between chunks. */
export interface Search {
  /** The stream offsets, multiples of the step, of the matches that end in this chunk. It starts at `origin`. */
  scan(chunk: Uint8Array, origin: number): number[];
}

// Nearer than this, a look at each byte is quicker than a call to the kernel.
const NEAR = 64;

export function nonzeroSearch(step: number): Search {
  return {
    scan(chunk: Uint8Array, origin: number): number[] {
      const offsets: number[] = [];
      let zeros = 0;
      for (let at = 0; at < chunk.length; at++) {
        if (chunk[at] === 0) {
          if (++zeros < NEAR) continue;
          at = kernels.nonzero(chunk, at);
          if (at < 0) break;
        }
        zeros = 0;
        if (step === 1 || (origin + at) % step === 0) offsets.push(origin + at);
      }
      return offsets;
    },
  };
}

/** Matches may overlap. */
export function needleSearch(needle: Uint8Array, step: number): Search {
  const extend = matcherOf(needle);
  let matched = 0;
  return {
    scan(chunk: Uint8Array, origin: number): number[] {
      const offsets: number[] = [];
      for (let at = 0; at < chunk.length; at++) {
        if (matched === 0 && chunk[at] !== needle[0]) {
          at = chunk.indexOf(needle[0], at);
          if (at < 0) break;
        }
        matched = extend(matched, chunk[at]);
        if (matched < needle.length) continue;
        const offset = origin + at + 1 - matched;
        if (offset % step === 0) offsets.push(offset);
      }
      return offsets;
    },
  };
}
