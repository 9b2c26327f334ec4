import { BytelaneError } from '../../errors.js';
import { readOptions } from '../../jobs/declare.js';
import { standaloneLayout } from '../../jobs/layout-option.js';
import { withLayout } from '../../jobs/protocols.js';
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

export function readCommands(given: unknown, { namedLayout, includesOf }: RunContext): Commands {
  const written = withLayout('it', readOptions('it', FORMAT_OPTIONS, filled(given, 'layout: u8')));
  const context: RunContext = { maxMessage: 16 * LONGEST_COMMAND };
  const withFiles = { ...context, namedLayout, includesOf };
  startJob('encode', written, withFiles).close();
  // A named layout is read once, as the feed's own is.
  const options = { ...written, layout: standaloneLayout(written, withFiles) };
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
