import { createHash } from 'node:crypto';
import { framed } from './data.js';

export type Visit = (piece: Uint8Array) => void;

/** Tells apart both the bytes and where they are cut. */
export function digestOf(pieces: readonly Uint8Array[]): string {
  return createHash('sha256')
    .update(Buffer.concat(pieces.map(framed)))
    .digest('hex');
}

/**
 * A contender's `run` for work that hands out pieces. The first run, which is the one that is checked, gives their
 * digest. The timed ones only take each piece, as copying it would add the same time to every contender.
 */
export function piecewise(work: (visit: Visit) => void | Promise<void>): () => Promise<unknown> {
  let copies: Uint8Array[] | undefined = [];
  let last: Uint8Array | undefined;
  const visit: Visit = (piece) => {
    copies?.push(new Uint8Array(piece));
    last = piece;
  };
  return async () => {
    await work(visit);
    const digest = copies && digestOf(copies);
    copies = undefined;
    return digest ?? last;
  };
}
