import { checkCount, checkOrder } from '../bytes/arguments.js';
import { parseChecksum } from '../bytes/checksums/index.js';
import { toHex } from '../bytes/hex.js';
import { MAX_MESSAGE } from '../bytes/limits.js';
import { ORDERS, parseNumberName, suitsOrder } from '../bytes/scalars.js';
import { fromTypedHex } from '../bytes/typed-hex.js';
import { BytelaneError, counted, didYouMean, nearest, quote } from '../errors.js';
import type { Order } from '../kernels/types.js';
import { placesOf } from './field.js';
import { type FrameCheck, type Framing, LF, shortestFrame } from './framing.js';
import { cobs } from './stuffing/cobs.js';
import { FLIPPED_BIT, flipping, slip } from './stuffing/escapes.js';
import type { Stuffing } from './stuffing/types.js';

export type { Framing } from './framing.js';

export interface FramingOptions {
  /** The order of a length field without a suffix. Default: `be`. */
  readonly order?: Order;
  /** Caps `max`. Without it, `max` defaults to 64 MiB and may be set higher. */
  readonly maxMessage?: number;
}

const ANYWHERE = ['strip', 'sync', 'check', 'checkFrom', 'max'];
const MARKED = [...ANYWHERE, 'trim', 'resync'];
const SETTINGS_OF: Readonly<Record<Framing['kind'], readonly string[]>> = {
  length: ['offset', 'adjust', 'unit', ...MARKED, 'align', 'escape'],
  fixed: [...MARKED, 'align'],
  message: [...ANYWHERE, 'trim', 'lines'],
  layout: [...ANYWHERE, 'resync'],
  delimiter: MARKED,
  lines: MARKED,
  cobs: MARKED,
  slip: MARKED,
  hdlc: [...MARKED, 'escape'],
};
const SETTINGS = [...new Set(Object.values(SETTINGS_OF).flat())];
const SWITCHES = ['resync', 'lines'];
const WORDS = ['message', 'layout', 'lines', 'cobs', 'slip', 'hdlc'] as const;
const OTHER_HEADS = ['digits:N', 'fixed:N', 'delimiter:HEX', ...WORDS];
const HEADS = ['u8', 'u16', 'u24', 'u32', 'u64', 'u16le', 'u32le', 'u64le', 'varint', ...OTHER_HEADS];
const HDLC_FLAG = 0x7e;
const HDLC_ESCAPE = 0x7d;
const MOST_DIGITS = 15;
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
  readonly digits?: number;
  readonly marker?: Uint8Array;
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

function headAdvice(text: string): string {
  const lacksArgument = HEADS.find((head) => head.startsWith(`${text.toLowerCase()}:`));
  return lacksArgument ? `; did you mean ${lacksArgument}?` : didYouMean(text, HEADS);
}

function readHead(text: string, order: Order): Head {
  const lowered = text.toLowerCase();
  const word = WORDS.find((each) => each === (lowered === 'kiss' ? 'slip' : lowered));
  if (word) return { kind: word, places: [], order, marker: word === 'lines' ? Uint8Array.of(LF) : undefined };
  if (lowered === 'varint' || lowered === 'varint64') return { kind: 'length', places: null, order };
  const [, name, argument] = /^(\w+)\s*:\s*(.*)$/.exec(lowered) ?? [];
  if (name === 'fixed') return { kind: name, places: [], order, size: readAmount('the N of fixed:N', argument, 1) };
  if (name === 'delimiter')
    return { kind: name, places: [], order, marker: readHex('a delimiter', argument, 'delimiter:0d0a') };
  if (name === 'digits') {
    const digits = readAmount('the N of digits:N', argument, 1, MOST_DIGITS);
    return { kind: 'length', places: placesOf(digits, 'be'), order, digits };
  }
  const number = parseNumberName(lowered);
  const isWhole = number !== undefined && number.bits % 8 === 0 && number.bits <= 64;
  if (isWhole && number.kind === 'uint') {
    const own = number.suffix ?? order;
    if (suitsOrder(number.bits / 8, own)) return { kind: 'length', places: placesOf(number.bits / 8, own), order: own };
    refuse(`${own} moves whole 16-bit words, which u${number.bits} lacks; use u${number.bits}be or u${number.bits}le`);
  }
  const advice = isWhole ? `; did you mean u${number.bits}${number.suffix ?? ''}?` : headAdvice(text);
  return refuse(
    `it starts with a length type (u8 to u64, or varint) or one of ${OTHER_HEADS.join(', ')}, not ${quote(text)}${advice}`,
  );
}

function readSettings(parts: readonly string[], kind: Framing['kind']): Settings {
  const settings = new Map<string, string>();
  for (const part of parts) {
    const equals = part.indexOf('=');
    const given = equals < 0 ? part : part.slice(0, equals).trim();
    const name = nearest(given, SETTINGS);
    if (name.toLowerCase() !== given.toLowerCase()) {
      refuse(`there is no setting ${quote(given)}; the nearest is ${name} (it takes ${SETTINGS_OF[kind].join(', ')})`);
    }
    if (settings.has(name)) refuse(`${name} is given twice; give it once`);
    if (!SETTINGS_OF[kind].includes(name)) refuse(`${name} has no meaning for ${kind} frames; leave it out`);
    if (equals < 0 && !SWITCHES.includes(name)) refuse(`${name} needs a value; write ${name}=…`);
    settings.set(name, equals < 0 ? 'true' : part.slice(equals + 1).trim());
  }
  return settings;
}

function readHex(name: string, text: string, example: string, most = LONGEST_SYNC): Uint8Array {
  const bytes = fromTypedHex(text);
  if (bytes && bytes.length > 0 && bytes.length <= most) return bytes;
  return refuse(`${name} must be 1 to ${most} bytes in hex, such as ${example}, not ${quote(text)}`);
}

function readStuffing(kind: Framing['kind'], settings: Settings, sync: Uint8Array): Stuffing | undefined {
  if (kind === 'cobs') return cobs;
  if (kind === 'slip') return slip();
  const text = settings.get('escape');
  if (text === undefined) return kind === 'hdlc' ? flipping(HDLC_FLAG, Uint8Array.of(HDLC_ESCAPE), true) : undefined;
  const escapes = readHex('escape', text, 'escape=7d1113', 256);
  if (kind === 'length' && sync.length !== 1) refuse('escape needs a sync of one byte, such as sync=7e');
  if (settings.has('align')) refuse('align has no meaning for frames with escape; leave it out');
  const flag = kind === 'hdlc' ? HDLC_FLAG : sync[0];
  const clash = escapes[0] === flag ? flag : escapes.find((byte) => (byte ^ FLIPPED_BIT) === flag);
  if (clash === undefined) return flipping(flag, escapes, kind === 'hdlc');
  return refuse(`escape has ${toHex(Uint8Array.of(clash))}, which would put the flag or sync byte within a frame`);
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
  return { checksum, places, from: readAmount('checkFrom', settings.get('checkFrom') ?? '0', 0), toJSON: checkJson };
}

/** The form in which replicas of every release compare it. */
function checkJson(this: FrameCheck): unknown {
  const { checksum, places, from } = this;
  return { kind: checksum.name, checksum: { size: checksum.size, initial: checksum.initial }, places, from };
}

function readSwitch(settings: Settings, name: string): boolean {
  const text = settings.get(name) ?? 'false';
  if (!/^(?:true|false)$/i.test(text)) refuse(`${name} must be true or false, not ${quote(text)}`);
  return text.toLowerCase() === 'true';
}

/** For input that is no text, under `lines=true`. */
export function linesNeedText(): BytelaneError {
  const advice = 'set from=hex or from=base64, or for lines of raw bytes use the framing lines';
  return new BytelaneError('BAD_OPTION', `framing: lines=true cuts the text of a job's input; ${advice}`);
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
  const sync = settings.has('sync') ? readHex('sync', settings.get('sync') ?? '', 'sync=b562') : new Uint8Array(0);
  const stuffing = readStuffing(head.kind, settings, sync);
  const marker = stuffing && head.kind !== 'length' ? Uint8Array.of(stuffing.flag) : head.marker;
  const resync = readSwitch(settings, 'resync');
  if (resync && sync.length === 0 && !marker && head.kind !== 'layout') {
    refuse('resync needs bytes to search for; add them, such as sync=b562');
  }
  const defaultMax = resync && head.kind !== 'fixed' ? RESYNC_MAX : (maxMessage ?? MAX_MESSAGE);
  const framing: Framing = {
    kind: head.kind,
    places: head.places,
    offset: amount('offset', 0) ?? 0,
    adjust: head.size ?? amount('adjust', -LARGEST_SETTING) ?? 0,
    unit: amount('unit', 1) ?? 1,
    strip: amount('strip', 0) ?? null,
    trim: amount('trim', 0) ?? check?.places.length ?? 0,
    align: amount('align', 1, LARGEST_ALIGN) ?? 1,
    sync,
    check,
    resync,
    max: Math.min(amount('max', 1, LARGEST_MAX) ?? defaultMax, maxMessage ?? LARGEST_MAX),
    digits: head.digits,
    marker,
    stuffing,
    lines: readSwitch(settings, 'lines') || undefined,
  };
  refuseImpossible(framing);
  return framing;
}
