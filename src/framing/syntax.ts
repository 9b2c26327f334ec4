import { checkCount, checkOrder } from '../bytes/arguments.js';
import { type Checksum, parseChecksum } from '../bytes/checksums/index.js';
import { MAX_MESSAGE } from '../bytes/limits.js';
import { ORDERS, parseNumberName, suitsOrder } from '../bytes/scalars.js';
import { fromTypedHex } from '../bytes/typed-hex.js';
import { BytelaneError, counted, didYouMean, nearest, quote } from '../errors.js';
import type { Order } from '../kernels/types.js';
import { type Places, placesOf } from './field.js';

export interface FramingOptions {
  /** The order of a length field without a suffix. Default: `be`. */
  readonly order?: Order;
  /** Caps `max`. Without it, `max` defaults to 64 MiB and may be set higher. */
  readonly maxMessage?: number;
}

export interface FrameCheck {
  readonly checksum: Checksum;
  readonly places: Places;
  readonly from: number;
}

/**
 * With L the length's value, a frame is H + L × unit + adjust bytes long. `fixed:N` has no length field: H and L are
 * 0, and `adjust` is N.
 *
 *     0      offset    H
 *     ├─sync─┼─length──┼──────────────────┬─check─┬─padding─┐
 *     └─────strip──────┴─────payload──────┴─trim──┴─────────┘
 */
export interface Framing {
  readonly kind: 'length' | 'fixed' | 'message';
  /** The length field's bytes; null for a varint. */
  readonly places: Places | null;
  readonly offset: number;
  readonly adjust: number;
  readonly unit: number;
  /** Null for H, which varies with a varint. */
  readonly strip: number | null;
  readonly trim: number;
  readonly align: number;
  /** Empty where there is none. */
  readonly sync: Uint8Array;
  readonly check: FrameCheck | null;
  readonly resync: boolean;
  readonly max: number;
}

const SETTINGS = ['offset', 'adjust', 'unit', 'strip', 'trim', 'align', 'sync', 'check', 'checkFrom', 'resync', 'max'];
const NOT_FOR: Readonly<Record<Framing['kind'], readonly string[]>> = {
  length: [],
  fixed: ['offset', 'adjust', 'unit'],
  message: ['offset', 'adjust', 'unit', 'align', 'resync'],
};
const HEADS = ['u8', 'u16', 'u24', 'u32', 'u64', 'u16le', 'u32le', 'u64le', 'varint', 'fixed:N', 'message'];
const AMOUNT = /^([+-]?)(0x[\da-f]+|\d+)\s*(?:([kmg])ib)?$/i;
const LARGEST_SETTING = 2 ** 32;
const LARGEST_MAX = 2 ** 52;
const LARGEST_ALIGN = 2 ** 20;
const LONGEST_SYNC = 64;
const RESYNC_MAX = 64 * 1024;

type Settings = ReadonlyMap<string, string>;

interface Head extends Pick<Framing, 'kind' | 'places'> {
  readonly order: Order;
  /** The N of `fixed:N`. */
  readonly size?: number;
}

function refuse(detail: string): never {
  throw new BytelaneError('BAD_OPTION', `framing: ${detail}`);
}

function readAmount(name: string, text: string, least: number, most = LARGEST_SETTING): number {
  const [, sign, digits, prefix] = AMOUNT.exec(text) ?? [];
  const magnitude = Number(digits) * 1024 ** (prefix ? 'kmg'.indexOf(prefix.toLowerCase()) + 1 : 0);
  const amount = sign === '-' ? 0 - magnitude : magnitude;
  if (amount >= least && amount <= most) return amount;
  return refuse(`${name} must be a whole number from ${least} to ${most}, not ${quote(text)}`);
}

function readHead(text: string, order: Order): Head {
  const lowered = text.toLowerCase();
  if (lowered === 'message') return { kind: 'message', places: [], order };
  if (lowered === 'varint' || lowered === 'varint64') return { kind: 'length', places: null, order };
  const size = /^fixed\s*:\s*(.*)$/.exec(lowered)?.[1];
  if (size !== undefined) return { kind: 'fixed', places: [], order, size: readAmount('the N of fixed:N', size, 1) };
  const number = parseNumberName(lowered);
  const isWhole = number !== undefined && number.bits % 8 === 0 && number.bits <= 64;
  if (isWhole && number.kind === 'uint') {
    const own = number.suffix ?? order;
    if (suitsOrder(number.bits / 8, own)) return { kind: 'length', places: placesOf(number.bits / 8, own), order: own };
    refuse(`${own} moves whole 16-bit words, which u${number.bits} lacks; use u${number.bits}be or u${number.bits}le`);
  }
  const advice = isWhole ? `; did you mean u${number.bits}${number.suffix ?? ''}?` : didYouMean(text, HEADS);
  return refuse(`it starts with a length type (u8 to u64, or varint), fixed:N or message, not ${quote(text)}${advice}`);
}

function readSettings(parts: readonly string[], kind: Framing['kind']): Settings {
  const settings = new Map<string, string>();
  for (const part of parts) {
    const equals = part.indexOf('=');
    const given = equals < 0 ? part : part.slice(0, equals).trim();
    const name = nearest(given, SETTINGS);
    if (name.toLowerCase() !== given.toLowerCase()) {
      refuse(`there is no setting ${quote(given)}; the nearest is ${name} (it takes ${SETTINGS.join(', ')})`);
    }
    if (settings.has(name)) refuse(`${name} is given twice; give it once`);
    if (NOT_FOR[kind].includes(name)) refuse(`${name} has no meaning for ${kind} frames; leave it out`);
    if (equals < 0 && name !== 'resync') refuse(`${name} needs a value; write ${name}=…`);
    settings.set(name, equals < 0 ? 'true' : part.slice(equals + 1).trim());
  }
  return settings;
}

function readSync(text: string | undefined): Uint8Array {
  if (text === undefined) return new Uint8Array(0);
  const sync = fromTypedHex(text);
  if (sync && sync.length > 0 && sync.length <= LONGEST_SYNC) return sync;
  return refuse(`sync must be 1 to ${LONGEST_SYNC} bytes in hex, such as sync=b562, not ${quote(text)}`);
}

function readCheck(settings: Settings, lengthOrder: Order): FrameCheck | null {
  const text = settings.get('check');
  if (text === undefined) {
    return settings.has('checkFrom') ? refuse('checkFrom needs a checksum; add one, such as check=crc32') : null;
  }
  const [name, ...suffixes] = text.toLowerCase().split(':');
  const checksum = parseChecksum(name, refuse);
  const { name: kind, size } = checksum;
  const order = suffixes.length === 0 ? lengthOrder : ORDERS.find((known) => known === suffixes.join(':').trim());
  if (!order) refuse(`a checksum's order is one of ${ORDERS.join(', ')}, as in ${kind}:le, not ${quote(text)}`);
  if (size > 1 && !suitsOrder(size, order)) {
    refuse(`${order} moves whole 16-bit words, which ${kind} lacks; use ${kind}:be or ${kind}:le`);
  }
  const places = placesOf(size, kind === 'fletcher8' ? 'be' : order);
  return { checksum, places, from: readAmount('checkFrom', settings.get('checkFrom') ?? '0', 0) };
}

function readResync(settings: Settings): boolean {
  const text = settings.get('resync') ?? 'false';
  if (!/^(?:true|false)$/i.test(text)) refuse(`resync must be true or false, not ${quote(text)}`);
  const resync = text.toLowerCase() === 'true';
  if (resync && !settings.has('sync')) refuse('resync needs bytes to search for; add them, such as sync=b562');
  return resync;
}

/** The fewest bytes that a frame may have, when its length field ends at `headerEnd`. */
export function shortestFrame({ strip, trim, sync, check }: Framing, headerEnd: number): number {
  const header = Math.max(headerEnd, sync.length);
  return Math.max((strip ?? headerEnd) + trim, check ? Math.max(header, check.from) + check.places.length : header);
}

export function paddingAfter(size: number, align: number): number {
  return align === 1 ? 0 : (align - (size % align)) % align;
}

function refuseImpossible(framing: Framing): void {
  const { kind, offset, places, sync, adjust, max } = framing;
  const headerEnd = offset + (places?.length ?? 1);
  if (kind === 'length' && sync.length >= headerEnd) {
    refuse(`sync covers the length field at offset ${offset}; if the length follows it, add offset=${sync.length}`);
  }
  const shortest = shortestFrame(framing, headerEnd);
  const longest = kind === 'fixed' ? adjust : max;
  if (shortest > longest) {
    const limit = kind === 'fixed' ? 'N' : 'max';
    refuse(`these settings need frames of at least ${counted(shortest, 'byte')}, but ${limit} is ${longest}`);
  }
}

/** Reads a framing such as `u16le,offset=4,sync=b562`. Every fault is BAD_OPTION. */
export function parseFraming(text: string, { order = 'be', maxMessage }: FramingOptions = {}): Framing {
  if (typeof text !== 'string') refuse('it must be text, such as u32');
  if (maxMessage !== undefined) checkCount('maxMessage', maxMessage, 1);
  const [first, ...parts] = text.split(/,(?![^(),]*(?:,[^(),]*){0,8}\))/).map((part) => part.trim());
  const head = readHead(first, checkOrder(order));
  const settings = readSettings(parts.filter(Boolean), head.kind);
  const amount = (name: string, least: number, most?: number): number | undefined => {
    const given = settings.get(name);
    return given === undefined ? undefined : readAmount(name, given, least, most);
  };
  const check = readCheck(settings, head.order);
  const resync = readResync(settings);
  const defaultMax = resync && head.kind === 'length' ? RESYNC_MAX : (maxMessage ?? MAX_MESSAGE);
  const framing: Framing = {
    kind: head.kind,
    places: head.places,
    offset: amount('offset', 0) ?? 0,
    adjust: head.size ?? amount('adjust', -LARGEST_SETTING) ?? 0,
    unit: amount('unit', 1) ?? 1,
    strip: amount('strip', 0) ?? null,
    trim: amount('trim', 0) ?? check?.places.length ?? 0,
    align: amount('align', 1, LARGEST_ALIGN) ?? 1,
    sync: readSync(settings.get('sync')),
    check,
    resync,
    max: Math.min(amount('max', 1, LARGEST_MAX) ?? defaultMax, maxMessage ?? LARGEST_MAX),
  };
  refuseImpossible(framing);
  return framing;
}
