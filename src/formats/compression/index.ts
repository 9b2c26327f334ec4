import { Compressed, damaged, Expanded } from './buffers.js';
import { readLz4Frame } from './lz4.js';
import { readZstdFrame } from './zstd.js';

const CODECS = {
  lz4: { magic: 0x184d2204, readFrame: readLz4Frame },
  zstd: { magic: 0xfd2fb528, readFrame: readZstdFrame },
} as const;
/** Both formats let a frame of other data start with any of 0x184d2a50 to 0x184d2a5f. */
const SKIPPABLE = 0x184d2a5;

export type Codec = keyof typeof CODECS;

/** Fills `target` from the frames in `source`, which must hold just that much. Their checksums are not verified. */
export function* decompress(codec: Codec, source: Uint8Array, target: Uint8Array): Generator<void> {
  const input = new Compressed(source);
  const output = new Expanded(target);
  while (input.left > 0) {
    const magic = input.uint(4);
    if (magic === CODECS[codec].magic) yield* CODECS[codec].readFrame(input, output);
    else if (magic >>> 4 === SKIPPABLE) input.skip(input.uint(4));
    else throw damaged();
    if (output.shouldPause(64)) yield;
  }
  if (!output.isFull) throw damaged();
}
