import { type BufferPool, BufferWriter } from 'bytelane';
import { floats, KiB } from '../harness/data.js';

export const FRAME_SIZE = 16 * KiB;
const IN_FLIGHT = 64;

/** Returns a function that writes frames of samples, and keeps each for a while, as a socket would. */
export function frameSender(pool: BufferPool | undefined): (frames: number) => void {
  const samples = floats(FRAME_SIZE / 4 - 1);
  const unsent: BufferWriter[] = [];
  return (frames) => {
    for (let frame = 0; frame < frames; frame++) {
      unsent[frame % IN_FLIGHT]?.release();
      const writer = new BufferWriter({ pool, capacity: FRAME_SIZE });
      unsent[frame % IN_FLIGHT] = writer.u32(samples.byteLength).array('f32', samples);
    }
  };
}
