import type { Meters } from '../bytes/meters.js';
import type { BufferPool } from '../bytes/pool.js';
import type { Includes, TypeChoice } from '../layout/index.js';

/** A piece of a job's output. Its bytes may be pooled: call `release` once, after the last use of them. */
export interface Piece {
  readonly bytes: Uint8Array;
  /** False where the next piece continues the same WebSocket message. */
  readonly endsMessage: boolean;
  release(): void;
}

/**
 * A job at work on some input. Every step is short, and gives a piece of output or nothing; between steps, a transport
 * may wait for its reader or serve others. On a fault, the output before it comes first, and then the step throws.
 * Take all steps of one call before making the next, or else `close` the run.
 */
export type Work = Generator<Piece | undefined, void, void>;

export interface RunStats {
  /** Items read, before `where`. */
  readonly items: number;
  readonly frames: number;
  /** Bytes passed over by `resync`; for `encode`, blank rows of CSV. */
  readonly skipped: number;
}

/** A job or a byte tool as transports drive it. It does no I/O. It may keep chunks, so never write to one again. */
export interface Run {
  readonly contentType: string;
  readonly outputIsText: boolean;
  /** The format of the output, such as `ndjson`. */
  readonly to: string;
  /** What `stats.skipped` counts, where the run may skip anything. */
  readonly skips: 'bytes' | 'rows' | undefined;
  /** True once further input would be ignored, as after `count` items. `end` is still needed. */
  readonly satisfied: boolean;
  /** Bytes that it holds beyond the pieces it gave out: partial frames, partial items and the like. */
  readonly held: number;
  /** Its work and memory so far, and their limits. */
  readonly meters: Meters;
  readonly stats: RunStats;
  /** The next piece of the byte stream, of any size. Where the context has `messages`, it is one binary message. */
  push(chunk: Uint8Array): Work;
  /** A WebSocket text message, in UTF-8. */
  pushText(message: Uint8Array): Work;
  /** Ends the input. Giving the last chunk here saves copying it where an item runs to the end. */
  end(lastChunk?: Uint8Array): Work;
  /** From now on only looks for faults, as cheaply as it can, and gives no more pieces. */
  discardOutput(): void;
  /** Returns its pooled memory. Safe at any time, and more than once. */
  close(): void;
}

export interface RunContext {
  /** Without a pool, the pieces have memory of their own. */
  readonly pool?: BufferPool;
  /** Default: 64 MiB. */
  readonly maxMessage?: number;
  /** Input and output travel in messages, as over WebSocket. */
  readonly messages?: boolean;
  /** The text of the layout `@name`. Without it, such a layout is BAD_OPTION. */
  readonly namedLayout?: (name: string) => string;
  /** The files that a C header may include, by the value of the option `layout` or `into`. */
  readonly includesOf?: (layout: string) => Includes | undefined;
  /** The options come from the network, so work, memory and a layout's text are limited. */
  readonly isRequest?: boolean;
  /** Throws NotBrief for a layout that would take long to read and compile. */
  readonly isBrief?: boolean;
  /** Is told where a layout has several types, and no `type` said which is meant. */
  readonly onDefaultType?: (choice: TypeChoice) => void;
}
