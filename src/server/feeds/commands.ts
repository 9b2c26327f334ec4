import { BytelaneError } from '../../errors.js';
import { readOptions } from '../../jobs/declare.js';
import type { RunContext } from '../../jobs/run.js';
import { startJob } from '../../jobs/start.js';
import { FORMAT_OPTIONS } from './format.js';
import { filled } from './setting.js';

/** At 9600 baud, this keeps a line busy for four seconds. */
export const LONGEST_COMMAND = 4096;

/** Bytes for a device, and the number of items in them. */
export interface Command {
  readonly bytes: Uint8Array;
  readonly count: number;
}

/** Encodes a JSON array of items. */
export type Commands = (json: Uint8Array) => Command;

export function checkLength(length: number): void {
  if (length <= LONGEST_COMMAND) return;
  throw new BytelaneError('TOO_LARGE', `a device is sent at most ${LONGEST_COMMAND} bytes at a time; send fewer items`);
}

export function readCommands(given: unknown, { namedLayout }: RunContext): Commands {
  const options = readOptions('it', FORMAT_OPTIONS, filled(given, 'layout: u8'));
  // A named layout is read once, as the feed's own is.
  const texts = new Map<string, string>();
  const context: RunContext = {
    maxMessage: 16 * LONGEST_COMMAND,
    namedLayout: namedLayout && ((name) => texts.get(name) ?? (texts.set(name, namedLayout(name)).get(name) as string)),
  };
  startJob('encode', options, context).close();
  return (json) => {
    const run = startJob('encode', options, context);
    const pieces: Uint8Array[] = [];
    let length = 0;
    for (const piece of run.end(json)) {
      if (!piece) continue;
      pieces.push(piece.bytes);
      length += piece.bytes.length;
      checkLength(length);
    }
    return { bytes: Buffer.concat(pieces), count: run.stats.items };
  };
}
