import { MAX_MESSAGE } from '../bytes/limits.js';
import { BytelaneError, nearest, quote } from '../errors.js';

const UNITS: Readonly<Record<string, number>> = {
  b: 1,
  kb: 1e3,
  mb: 1e6,
  gb: 1e9,
  kib: 2 ** 10,
  mib: 2 ** 20,
  gib: 2 ** 30,
};
const LOG_LEVELS = ['silent', 'fatal', 'error', 'warn', 'info', 'debug', 'trace'];

function refuse(name: string, expected: string, given?: unknown): never {
  const found =
    given === undefined ? '' : `, not ${typeof given === 'object' ? 'a list or mapping' : quote(`${given}`)}`;
  throw new BytelaneError('BAD_OPTION', `${name} must be ${expected}${found}`);
}

function textOf(given: unknown): string {
  return typeof given === 'string' || typeof given === 'number' ? String(given).trim() : '';
}

/** A number of bytes, or a size such as `64MiB`. `name` is what the user called it. */
export function readSize(given: unknown, name: string): number {
  const [, amount, unit] = /^(\d+(?:\.\d+)?)\s*([kmg]i?b|b)?$/i.exec(textOf(given)) ?? [];
  const size = Number(amount) * UNITS[unit?.toLowerCase() ?? 'b'];
  return size >= 1 && size < 2 ** 53 ? Math.round(size) : refuse(name, 'bytes, or a size such as 64MiB', given);
}

function readInteger(given: unknown, name: string, least: number, most: number): number {
  const value = /^\d+$/.test(textOf(given)) ? Number(given) : Number.NaN;
  return value >= least && value <= most ? value : refuse(name, `a whole number from ${least} to ${most}`, given);
}

function readSeconds(given: unknown, name: string): number {
  const seconds = Number(/^(\d+(?:\.\d+)?)\s*s?$/.exec(textOf(given))?.[1]);
  return seconds >= 0.1 && seconds <= 86_400 ? seconds : refuse(name, 'seconds, from 0.1 to 86400', given);
}

function readOrigin(text: string, name: string): string {
  if (text === '*') return text;
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.host && !url.host.includes('*') && url.pathname.length <= 1) return `${url.protocol}//${url.host}`;
  return refuse(name, 'origins such as https://app.example.com, or *', text);
}

function readOrigins(given: unknown, name: string): readonly string[] {
  const entries: unknown[] = Array.isArray(given) ? given : [given];
  if (entries.some((entry) => typeof entry !== 'string')) refuse(name, 'a list of origins');
  const words = entries.join(' ').match(/[^\s,]+/g) ?? [];
  return words.map((word) => readOrigin(word, name));
}

interface Setting<Value> {
  readonly description: string;
  readonly fallback: Value;
  read(given: unknown, name: string): Value;
}

function setting<Value>(description: string, fallback: Value, read: Setting<Value>['read']): Setting<Value> {
  return { description, fallback, read };
}

/** Every setting. Flags, environment variables and the keys of the settings file all come from this table. */
export const SETTINGS = {
  host: setting('The address to listen on', '127.0.0.1', (given, name) =>
    /^[\w.:%-]+$/.test(textOf(given)) ? textOf(given) : refuse(name, 'an address such as 0.0.0.0 or ::', given),
  ),
  port: setting('The port to listen on; 0 takes a free one', 8080, (given, name) =>
    readInteger(given, name, 0, 65_535),
  ),
  layouts: setting<string | undefined>(
    'The folder of @name layouts',
    undefined,
    (given, name) => textOf(given) || refuse(name, 'the path of a folder', given),
  ),
  // Neither a token nor a URL, which may hold a password, is repeated in a message.
  token: setting<string | undefined>('The bearer token that /v1 and /metrics need', undefined, (given, name) =>
    /^[!-~]+$/.test(textOf(given)) ? textOf(given) : refuse(name, 'printable ASCII without spaces, and not empty'),
  ),
  origins: setting("Browser origins allowed beside the server's own, separated by commas", [], readOrigins),
  maxMessage: setting('The largest body, WebSocket message, frame or item', MAX_MESSAGE, (given, name) =>
    readSize(given, name) <= 2 ** 30 ? readSize(given, name) : refuse(name, 'at most 1GiB', given),
  ),
  maxBuffered: setting('The most that is held for all clients together', 512 * 2 ** 20, readSize),
  maxConnections: setting('The most connections at once', 10_000, (given, name) => readInteger(given, name, 1, 1e7)),
  timeout: setting('Seconds for which a client may stall', 30, readSeconds),
  nats: setting<string | undefined>('The URL of a NATS server, for feeds across replicas', undefined, (given, name) =>
    /^\S+$/.test(textOf(given)) ? textOf(given) : refuse(name, 'a URL such as nats://localhost:4222'),
  ),
  logLevel: setting(`One of ${LOG_LEVELS.join(', ')}`, 'info', (given, name) => {
    const level = textOf(given).toLowerCase();
    return LOG_LEVELS.includes(level) ? level : refuse(name, `one of ${LOG_LEVELS.join(', ')}`, given);
  }),
  feeds: setting<unknown>('The live feeds, by name', undefined, (given) => given),
};

export type SettingName = keyof typeof SETTINGS;
export type Settings = { readonly [Name in SettingName]: (typeof SETTINGS)[Name]['fallback'] };

/** `max-message` for `maxMessage`. */
export function spelledOut(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}

/** The setting that a key means, whatever its letter case and separators. */
export function settingNamed(key: string): SettingName | undefined {
  const letters = key.toLowerCase().replace(/[-_]/g, '');
  return (Object.keys(SETTINGS) as SettingName[]).find((name) => name.toLowerCase() === letters);
}

/** Settings from one place, such as the environment. */
export interface SettingsSource {
  readonly values: object;
  /** How a message names a key, so that the user finds it. */
  label?(key: string): string;
}

function readSource({ values, label = (key: string): string => key }: SettingsSource): Partial<Settings> {
  const settings: Record<string, unknown> = {};
  for (const [key, given] of Object.entries(values)) {
    if (given === undefined) continue;
    const name = settingNamed(key);
    if (!name) {
      const advice = `the nearest is ${nearest(key, Object.keys(SETTINGS).map(spelledOut))}`;
      throw new BytelaneError('BAD_OPTION', `${label(key)} is not a setting; ${advice}`);
    }
    if (name in settings) throw new BytelaneError('BAD_OPTION', `${label(key)} is given twice; give it once`);
    settings[name] = SETTINGS[name].read(given, label(key));
  }
  return settings;
}

/** Checks every source. An earlier one overrides a later one, and defaults fill the rest. */
export function readSettings(...sources: SettingsSource[]): Settings {
  const defaults = Object.fromEntries(Object.entries(SETTINGS).map(([name, { fallback }]) => [name, fallback]));
  return Object.assign(defaults, ...sources.map(readSource).reverse());
}
