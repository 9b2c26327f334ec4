import type { Line } from './line.js';

/**
 * - `stream`: bytes cut anywhere, from a connection that can be closed on bad data.
 * - `endless`: the same, but there is no hanging up, so reading must find its way again.
 * - `messages`: each arrival is a whole input.
 */
export type Carriage = 'stream' | 'endless' | 'messages';

interface Described {
  /** Without credentials. Once it listens, with the port that it got. */
  readonly url: string;
  readonly carries: Carriage;
}

/** A source that devices come to. Every replica listens. */
export interface ListeningSource extends Described {
  /** `warn` is for trouble that ends nothing. */
  listen(accept: (line: Line) => void, warn: (message: string, error: unknown) => void): Promise<void>;
  /** Takes no more devices. The open lines go on. */
  stop(): Promise<void>;
}

/** A source that we go to. Only one replica does, as each would get the same items. */
export interface DialledSource extends Described {
  /** Whether its lines take commands. */
  readonly writable?: boolean;
  /** Loads what it needs, so that a missing package stops the start. */
  prepare?(): Promise<unknown>;
  /** One attempt, of a few seconds at most. */
  dial(signal: AbortSignal, maxMessage: number): Promise<Line>;
}

/** It knows how to reach devices, and nothing of layouts or of the service. */
export type FeedSource = ListeningSource | DialledSource;

export const CONNECT_MS = 5000;

/** Devices may be quiet for long, so only the network can tell whether one is still there. */
export const KEEP_ALIVE = { keepAlive: true, keepAliveInitialDelay: 15_000 } as const;

/** Why a line broke, or could not be opened, in a few words. */
export function reasonOf(error: unknown): string {
  const { code, message } = error as NodeJS.ErrnoException;
  return 'syscall' in (error as object) || !message ? String(code) : message;
}
