import { constants, fstatSync, promises, rmSync, type Stats, writeSync } from 'node:fs';
import { Socket } from 'node:net';
import { basename, dirname, join, resolve } from 'node:path';
import { Writable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { isatty } from 'node:tty';
import { BytelaneError } from '../errors.js';
import { opening } from './files.js';

/** Where output goes. */
export interface Destination {
  readonly stream: Writable;
  readonly isTerminal: boolean;
  /** Set where it writes straight into a regular file. */
  readonly file?: Stats;
  /** Declares the output complete. */
  commit(): Promise<void>;
  /** Lets go of it. A file that was not committed is left as it was before. */
  close(): void;
}

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'] as const;
const STANDARD_OUTPUT = /^(?:-|\/dev\/stdout|\/dev\/fd\/1)$/;
const INHERITED = /^\/(?:dev\/stderr|(?:dev|proc\/self)\/fd\/\d+)$/;

/** Writes all of `bytes` to standard output, or throws. A disk that fills up takes some, and refuses only the rest. */
function writeAll(bytes: Uint8Array): void {
  for (let at = 0; at < bytes.length; ) at += writeSync(1, bytes, at);
}

/**
 * Node's own stream serves a terminal, a pipe or a connection. For a file it overlooks a short write, and for a
 * block device or a datagram socket it drops everything.
 */
function standardStream(): Writable {
  if (process.stdout instanceof Socket) return process.stdout;
  return new Writable({
    write(bytes: Uint8Array, _encoding, done): void {
      try {
        writeAll(bytes);
      } catch (error) {
        done(error as Error);
        return;
      }
      done();
    },
  });
}

export function standardOutput(): Destination {
  const stats = fstatSync(1);
  return {
    stream: standardStream(),
    isTerminal: isatty(1),
    file: stats.isFile() ? stats : undefined,
    commit: async (): Promise<void> => {},
    close: (): void => {},
  };
}

/** A device, a FIFO or an inherited descriptor is written in place: renaming onto it would replace it. */
async function inPlace(path: string): Promise<Destination> {
  const handle = await promises.open(path, constants.O_WRONLY | constants.O_APPEND);
  const stream = handle.createWriteStream();
  return {
    stream,
    isTerminal: isatty(handle.fd),
    commit: (): Promise<void> => finished(stream.end()),
    close: (): void => void stream.destroy(),
  };
}

/** Calls `cleanUp` before a signal ends the process, until the result is called. */
function beforeSignal(cleanUp: () => void): () => void {
  const stop = (): void => {
    for (const signal of SIGNALS) process.off(signal, onSignal);
  };
  const onSignal = (signal: NodeJS.Signals): void => {
    // The command has its own answer to it, as a recording has.
    if (process.listenerCount(signal) > 1) return;
    cleanUp();
    stop();
    // Dying of the signal itself tells a calling shell to stop its loop too.
    process.kill(process.pid, signal);
  };
  for (const signal of SIGNALS) process.on(signal, onSignal);
  return stop;
}

/** Writes a draft beside the file and renames it at the end, so that the file is whole or untouched. */
async function replacing(path: string, existing: Stats | undefined): Promise<Destination> {
  if (existing) await promises.access(path, constants.W_OK);
  const draft = join(dirname(path), `.bytelane-${crypto.randomUUID()}`);
  const remove = (): void => rmSync(draft, { force: true });
  const stopWatching = beforeSignal(remove);
  const handle = await promises.open(draft, 'wx', existing ? 0o600 : 0o666);
  // What is replaced may be the only copy of the input, so its successor must be on the disk first.
  const stream = handle.createWriteStream({ highWaterMark: 2 ** 20, flush: existing !== undefined });
  return {
    stream,
    isTerminal: false,
    async commit(): Promise<void> {
      if (existing) await handle.chmod(existing.mode & 0o777);
      await finished(stream.end());
      await promises.rename(draft, path);
    },
    close(): void {
      stream.destroy();
      remove();
      stopWatching();
    },
  };
}

/** The file at the end of any symbolic links, whether or not it exists yet. */
async function followLinks(path: string): Promise<string> {
  const folder = await promises.realpath(dirname(path));
  const target = await promises.readlink(path).catch(() => undefined);
  return target === undefined ? join(folder, basename(path)) : followLinks(resolve(folder, target));
}

/** Opens a file for output, or standard output where there is no path or it is `-`. */
export async function openDestination(path = '-'): Promise<Destination> {
  if (STANDARD_OUTPUT.test(path)) return standardOutput();
  return opening(`write ${path}`, async () => {
    const existing = await promises.stat(path).catch((error: NodeJS.ErrnoException) => {
      if (error.code === 'ENOENT') return undefined;
      throw error;
    });
    if (existing?.isDirectory() || /(?:^|\/)$/.test(path)) {
      throw new BytelaneError('BAD_OPTION', `cannot write ${path || '""'}: name a file, not a folder`);
    }
    if (existing && (!existing.isFile() || INHERITED.test(path))) return inPlace(path);
    return replacing(await followLinks(path), existing);
  });
}
