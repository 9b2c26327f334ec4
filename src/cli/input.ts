import { createReadStream, fstatSync, promises, type Stats } from 'node:fs';
import type { FileHandle } from 'node:fs/promises';
import { BytelaneError } from '../errors.js';
import type { Destination } from './destination.js';
import { opening } from './files.js';
import { note } from './report.js';

export interface Input {
  /** Each chunk has memory of its own, as a job may keep it. */
  readonly chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
  /** Set where the input is a regular file. */
  readonly file?: Stats;
  /** For a source, which `decode` reads by the line and the message rather than as chunks. */
  decodeInto?(destination: Destination): Promise<void>;
  /** Whether the user has ended it, which may be in the middle of an item. */
  isInterrupted?(): boolean;
  close(): Promise<void>;
}

const SLAB = 512 * 1024;

export const NO_INPUT: Input = { chunks: [], close: async (): Promise<void> => {} };

/** Unlike a stream, this never reads ahead: a read left waiting on a FIFO or serial port would block the exit. */
async function* chunksOf(handle: FileHandle): AsyncGenerator<Uint8Array> {
  let room: Uint8Array = new Uint8Array(0);
  for (;;) {
    if (room.length < SLAB / 8) room = Buffer.allocUnsafeSlow(SLAB);
    const { bytesRead } = await handle.read(room, 0, room.length, null);
    if (bytesRead === 0) return;
    yield room.subarray(0, bytesRead);
    room = room.subarray(bytesRead);
  }
}

function regularFile(stats: Stats, name: string): Stats | undefined {
  if (stats.isDirectory()) throw new BytelaneError('BAD_OPTION', `cannot read ${name}: it is a folder`);
  return stats.isFile() ? stats : undefined;
}

/** Opens a file, or standard input where there is no path or it is `-`. */
export async function openInput(path = '-'): Promise<Input> {
  if (path === '-' || path === '/dev/stdin') {
    const stats = fstatSync(0);
    const file = regularFile(stats, 'standard input');
    // For a block device, Node's own stream is empty.
    const chunks = stats.isBlockDevice() ? createReadStream('', { fd: 0 }) : process.stdin;
    if (process.stdin.isTTY) note('reading from the terminal; end with Ctrl-D, or name a file');
    return { chunks, file, close: async (): Promise<void> => void chunks.destroy() };
  }
  const handle = await opening(`read ${path}`, () => promises.open(path));
  try {
    const file = regularFile(await handle.stat(), path);
    return { chunks: chunksOf(handle), file, close: (): Promise<void> => handle.close() };
  } catch (error) {
    await handle.close();
    throw error;
  }
}
