import { checksumOf, checksumText } from '../bytes/checksums/index.js';
import { chanceRemark, findMatch } from '../bytes/checksums/mismatch.js';
import { toHex } from '../bytes/hex.js';
import { varintValue } from '../bytes/varint.js';
import { BytelaneError, counted, type ErrorCode } from '../errors.js';
import { orderOf, readDigits, readExactly, readSum } from './field.js';
import { type FrameCheck, type Framing, shortestFrame } from './framing.js';

export type Flaw =
  'sync' | 'varint' | 'digits' | 'large' | 'short' | 'checksum' | 'cut' | 'unended' | 'stuffing' | 'interrupted';

/** A frame that was refused. Its wording uses only bytes that every way of cutting the input has shown by then. */
export interface Suspect {
  readonly framing: Framing;
  /** From its first byte on, without stuffing. */
  readonly bytes: Uint8Array;
  /** 0 where its length was not reached. For bad stuffing, the bytes on the wire before the wrong one. */
  readonly size: number;
  readonly headerEnd: number;
  readonly item: number;
  readonly offset: number;
}

function declaredLength({ framing: { places, offset, digits }, bytes }: Suspect): bigint {
  if (digits) return BigInt(readDigits(bytes, offset, digits));
  if (!places) return BigInt(varintValue(bytes, offset));
  return readExactly(bytes, offset, places);
}

function wrongSync({ framing: { sync, kind, resync }, bytes }: Suspect): string {
  const found = toHex(bytes.subarray(0, sync.findIndex((byte, index) => byte !== bytes[index]) + 1));
  const advice = kind === 'message' || resync ? 'check sync' : 'check skip, or add resync=true to pass over noise';
  return `starts with ${found}, not with the sync bytes ${toHex(sync)}; ${advice}`;
}

function tooLarge(suspect: Suspect): string {
  const { kind, max, unit, adjust } = suspect.framing;
  const limit = `the limit of ${counted(max, 'byte')}`;
  if (kind === 'message') return `is longer than ${limit}; send shorter messages, or raise the limit`;
  if (kind !== 'fixed' && kind !== 'length') return `is longer than ${limit}; check the framing, or raise the limit`;
  if (kind === 'fixed') return `has ${adjust} bytes, above ${limit}; raise the limit`;
  const length = declaredLength(suspect);
  const size = BigInt(suspect.headerEnd + adjust) + length * BigInt(unit);
  return `has the length ${length}, which makes ${size} bytes, above ${limit}; check the length's type, byte order and offset, or raise the limit`;
}

function tooShort(suspect: Suspect): string {
  const { framing, size, headerEnd } = suspect;
  const least = `the framing needs at least ${shortestFrame(framing, headerEnd)}`;
  if (framing.kind !== 'length') return `has ${counted(size, 'byte')}, but ${least}; check strip and trim`;
  return `has the length ${declaredLength(suspect)}, which makes ${counted(size, 'byte')}, but ${least}; check adjust, strip and trim`;
}

function wrongChecksum({ framing, bytes, size }: Suspect): string {
  const { checksum, places, from } = framing.check as FrameCheck;
  const end = size - places.length;
  const stored = readSum(bytes, end, places);
  const computed = checksumText(checksum, checksumOf(checksum, bytes, from, end));
  const facts = `carries the ${checksum.name} ${checksumText(checksum, stored)}, but its bytes give ${computed}`;
  const match = findMatch({ checksum, bytes, start: from, end, fieldStart: end, fieldEnd: size, stored, first: 0 });
  if (!match) return `${facts}; no other kind, byte order or checkFrom was found to match, so resend it`;
  const order = orderOf(match.reversed ? places.toReversed() : places);
  const isFletcher8 = match.checksum.name === 'fletcher8';
  if (isFletcher8 && order !== 'be')
    return `${facts}; it is a fletcher8 with B before A, which a layout reads as u16le check(fletcher8)`;
  const suffix = places.length > 1 && !isFletcher8 ? `:${order}` : '';
  const settings = `check=${match.checksum.name}${suffix}${match.start === from ? '' : `,checkFrom=${match.start}`}`;
  return `${facts}; ${match.reversed ? 'its bytes are reversed, so try ' : 'it would match with '}${settings}${chanceRemark(checksum)}`;
}

function cutOff({ size, bytes }: Suspect): string {
  if (size === 0) return `is cut off in its header, after ${counted(bytes.length, 'byte')}; send the rest`;
  return `needs ${size} bytes, but the input ends after ${bytes.length}; send the rest, or check the framing`;
}

function noDigits({ framing: { offset, digits = 0 }, bytes }: Suspect): string {
  const found = toHex(bytes.subarray(offset, offset + digits));
  return `has the bytes ${found} where its length of ${counted(digits, 'digit')} should be; check the framing and skip`;
}

function unended({ framing: { marker } }: Suspect): string {
  return `is cut off${marker ? `: the input ends before its closing ${toHex(marker)}` : ''}; send the rest, or check the framing`;
}

function damageAdvice({ resync }: Framing): string {
  return resync ? 'check the framing' : 'check the framing, or add resync=true to pass over damaged frames';
}

function badStuffing({ framing, offset, size }: Suspect): string {
  return `has bad stuffing: the byte at offset ${offset + size} ${framing.stuffing?.complaint}; ${damageAdvice(framing)}`;
}

function interrupted({ framing }: Suspect): string {
  return `is broken off by the sync byte ${toHex(framing.sync)}, which within a frame must be escaped; ${damageAdvice(framing)}`;
}

const FLAWS: Readonly<Record<Flaw, readonly [ErrorCode, (suspect: Suspect) => string]>> = {
  sync: ['BAD_FRAME', wrongSync],
  varint: ['BAD_FRAME', () => 'has a varint length of more than 10 bytes or 64 bits; check the framing and skip'],
  large: ['TOO_LARGE', tooLarge],
  short: ['BAD_FRAME', tooShort],
  checksum: ['BAD_CHECKSUM', wrongChecksum],
  cut: ['TRUNCATED', cutOff],
  digits: ['BAD_FRAME', noDigits],
  unended: ['TRUNCATED', unended],
  stuffing: ['BAD_FRAME', badStuffing],
  interrupted: ['BAD_FRAME', interrupted],
};

export function frameFault(flaw: Flaw, suspect: Suspect): BytelaneError {
  const [code, describe] = FLAWS[flaw];
  const { item, offset } = suspect;
  return new BytelaneError(code, `frame ${item} at offset ${offset} ${describe(suspect)}`, { item, offset });
}
