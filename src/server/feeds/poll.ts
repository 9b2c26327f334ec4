import { fromHex } from '../../bytes/hex.js';
import { BytelaneError, quote } from '../../errors.js';
import { toJson } from '../../formats/json/given.js';
import type { Declarations } from '../../jobs/declare.js';
import { type Commands, checkLength } from './commands.js';
import { filled, readMapping, refuse, within } from './setting.js';

const POLL_SETTINGS = {
  every: { type: 'text', required: true, example: '1s', description: 'From the start of a round to that of the next' },
  timeout: { type: 'text', description: 'How long an answer is awaited (default: 1s)' },
  send: { type: 'text', description: 'The requests of a round' },
} as const satisfies Declarations;

const UNITS: Readonly<Record<string, number>> = { ms: 1, s: 1000, m: 60_000, min: 60_000, h: 3_600_000 };

/** What a device is asked. Times are in milliseconds. */
export interface Poll {
  readonly every: number;
  readonly timeout: number;
  readonly requests: readonly Uint8Array[];
}

function readDuration(name: string, text: string): number {
  const [, amount, unit = 's'] = /^(\d+(?:\.\d+)?)\s*(ms|s|min|m|h)?$/i.exec(text.trim()) ?? [];
  const time = Number(amount) * UNITS[unit.toLowerCase()];
  if (time >= 1 && time <= 24 * UNITS.h) return time;
  return refuse(`${name} must be a time from 1ms to 24h, such as 500ms or 1s, not ${quote(text)}`);
}

function readRequest(given: unknown, commands: Commands | undefined): Uint8Array {
  const hex = typeof given === 'string' ? fromHex(given.replace(/\s|\b0x/gi, '')) : undefined;
  if (hex?.length) {
    checkLength(hex.length);
    return hex;
  }
  if (!commands) refuse('it is no hex, such as "01 03 00 00"; an item needs commands, which gives its layout');
  try {
    return commands(Buffer.from(toJson([given]))).bytes;
  } catch (error) {
    // Its line and column would be those of the JSON, which the user has never seen.
    throw error instanceof BytelaneError ? new BytelaneError(error.code, error.detail) : error;
  }
}

export function readPoll(mapping: unknown, commands: Commands | undefined): Poll {
  const { send = [], ...times } = filled(mapping, 'every: 1s');
  const given = Object.fromEntries(Object.entries(times).map(([name, time]) => [name, String(time)]));
  const { every, timeout = '1s' } = readMapping('it', POLL_SETTINGS, given, []);
  const entries: unknown[] = Array.isArray(send) ? send : [send];
  if (entries.length === 0) refuse('it needs send, a list of requests');
  return {
    every: readDuration('every', every),
    timeout: readDuration('timeout', timeout),
    requests: entries.map((entry, index) => within(`request ${index + 1}`, () => readRequest(entry, commands))),
  };
}
