import { toHex } from '../bytes/hex.js';
import { BytelaneError } from '../errors.js';
import { CR, LF } from '../framing/framing.js';
import { splitterFor } from '../framing/kinds/index.js';
import { parseFraming } from '../framing/syntax.js';
import { varies } from './chains.js';
import { type Around, checksumWords, findChecksum, range } from './checksums.js';
import type { Candidate, Sample, Search } from './evidence.js';

const XBEE = 'u16,offset=1,adjust=1,sync=7e,escape=7d1113,check=sum8-ones,checkFrom=3';
const STX = 0x02;
const ETX = 0x03;
/** Bytes that people end text with: NUL, ETX, EOT, CR and the record separator. */
const TEXT_ENDS = [0x00, ETX, 0x04, CR, 0x1e];

interface Marked {
  readonly head: string;
  readonly bits: number;
  readonly reason: string;
  readonly trust?: number;
  /** Where the first whole frame starts, if the bytes before it are known to be the rest of one. */
  readonly skip?: number;
}

interface Cut extends Around {
  /** On the wire. */
  readonly offset: number;
}

/** The frames of the studied bytes under resync, and the share of those bytes that it passed over. */
function cutBy({ bytes, chance }: Sample, head: string): { frames: Cut[]; loss: number } {
  const splitter = splitterFor(parseFraming(`${head},resync`));
  const frames: Cut[] = [];
  splitter.push(bytes.subarray(0, chance.length));
  try {
    while (splitter.next()) {
      const { payloads, payloadStart, payloadEnd, origin, frameStart } = splitter;
      frames.push({ bytes: payloads, start: payloadStart, end: payloadEnd, offset: origin + frameStart });
    }
  } catch (error) {
    if (!(error instanceof BytelaneError)) throw error;
  }
  return { frames, loss: (splitter.skipped - (frames[0]?.offset ?? 0)) / chance.length };
}

function countPairs({ bytes, chance }: Sample, first: number, holds: (second: number) => boolean): number {
  let count = 0;
  for (let at = 1; at < chance.length; at++) if (bytes[at - 1] === first && holds(bytes[at])) count++;
  return count;
}

/** The codes of a COBS frame lead exactly to its end, which other bytes before a zero rarely do. */
function asCobs(sample: Sample): Marked[] {
  const { frames, loss } = cutBy(sample, 'cobs');
  const telling = frames.filter(({ start, end }) => end - start > 1).length;
  return loss < 0.1
    ? [{ head: 'cobs', bits: 16 * telling - 40, reason: 'the COBS codes of each lead to its closing 00' }]
    : [];
}

/** After an escape, only a few bytes can follow; and where frames open with a flag, flags come in pairs. */
function asEscaped(
  sample: Sample,
  head: string,
  flag: number,
  escapeByte: number,
  isStandIn: (byte: number) => boolean,
): Marked[] {
  const escapes = countPairs(sample, escapeByte, isStandIn);
  const wrong = countPairs(sample, escapeByte, (byte) => !isStandIn(byte));
  const flags = countPairs(sample, flag, (byte) => byte !== flag);
  const pairs = countPairs(sample, flag, (byte) => byte === flag);
  if (flags < 2 || wrong > escapes / 10) return [];
  const opens = pairs > 0.8 * flags - 1;
  const reason = `they lie between ${toHex(Uint8Array.of(flag))} flags${escapes > 0 ? ', with sound escapes' : ''}`;
  const skip = opens ? sample.bytes.indexOf(flag) : 0;
  return [{ head, bits: 7 * escapes + (opens ? 6 * pairs : 0), reason, skip, trust: escapes > 3 ? 1.5 : 0.9 }];
}

function asText({ shares, chance }: Sample): Marked[] {
  const count = (value: number): number => Math.round(shares[value] * (chance.length + 64) - 0.25);
  const total = (values: readonly number[]): number => values.reduce((sum, value) => sum + count(value), 0);
  const controls = total(range(0, 0x1f)) - total([0x09, LF, CR]);
  const end =
    count(LF) > 1 ? LF : TEXT_ENDS.find((value) => count(value) > 1 && (value === CR || count(value) > controls / 3));
  // ETX comes with an STX.
  const others = end === LF || end === CR ? controls : controls - count(end ?? 0) - (end === ETX ? count(STX) : 0);
  if (end === undefined || others > chance.length / 500 || total(range(0x20, 0x7e)) < chance.length / 2) return [];
  const marker = toHex(Uint8Array.of(end));
  const [head, reason] =
    end === LF
      ? ['lines', 'they are lines of text']
      : [`delimiter:${marker}`, `they are text that ends with ${marker}`];
  return [{ head, bits: end === LF ? chance.length : 4 * count(end), reason, trust: end === LF ? 1 : 0.5 }];
}

/** The pair of bytes that is most out of proportion, with any bytes that always follow it. */
function asDelimited(sample: Sample): Marked[] {
  const { bytes, shares, chance } = sample;
  const pairs = new Int32Array(256 * 256);
  for (let at = 1; at < chance.length; at++) pairs[256 * bytes[at - 1] + bytes[at]]++;
  let [pair, bits] = [0, 0];
  pairs.forEach((count, each) => {
    const excess =
      count < 4 || each === 0
        ? 0
        : count * Math.log2(count / (Math.E * chance.length * shares[each >> 8] * shares[each & 0xff]));
    if (excess > bits) [pair, bits] = [each, excess];
  });
  if (bits === 0) return [];
  const places = range(0, chance.length - 2).filter((at) => 256 * bytes[at] + bytes[at + 1] === pair);
  if (!varies(places)) return [];
  const isConstant = (shift: number): boolean => sample.commonest(places, shift).share > 0.98;
  const before = range(1, 3).find((shift) => shift === 3 || !isConstant(-shift)) ?? 1;
  const after = range(2, 4).find((shift) => shift === 4 || !isConstant(shift)) ?? 2;
  const marker = toHex(Uint8Array.from(range(1 - before, after - 1), (shift) => sample.commonest(places, shift).value));
  // Sync bytes look the same, so a length that also fits should win.
  return [{ head: `delimiter:${marker}`, bits: bits - 24, trust: 0.25, reason: `${marker} stands between them` }];
}

/** Framings that end at a marker, with or without stuffing. */
export function* markerCandidates(sample: Sample): Search<Candidate[]> {
  const searches = [
    () => asCobs(sample),
    () => asEscaped(sample, 'slip', 0xc0, 0xdb, (byte) => byte === 0xdc || byte === 0xdd),
    () => asEscaped(sample, 'hdlc', 0x7e, 0x7d, (byte) => byte === 0x5d || byte === 0x5e || byte >> 5 === 1),
    () => asText(sample),
    () => asDelimited(sample),
  ];
  const candidates: Candidate[] = [];
  for (const search of searches) {
    for (const { head, bits, reason, trust, skip = 0 } of search()) {
      const frames = cutBy(sample, head).frames.filter(({ offset }) => offset >= skip);
      const check = yield* findChecksum(frames, range(0, 4), [0]);
      const checked = check && checksumWords(check, check.from);
      candidates.push({
        framing: [head, ...(checked?.settings ?? [])].join(','),
        skip: (check ? frames.find(check.holds) : frames[0])?.offset ?? 0,
        bits,
        trust,
        bitsEach: 8 * (check?.checksum.size ?? 0),
        reasons: [reason, ...(checked ? [checked.reason] : [])],
      });
    }
    yield;
  }
  const xbee = cutBy(sample, XBEE);
  if (xbee.frames.length > 2 && xbee.loss < 0.1 && countPairs(sample, 0x7d, () => true) > 0) {
    candidates.push({
      framing: XBEE,
      skip: xbee.frames[0].offset,
      bitsEach: 24,
      reasons: ['they are escaped XBee frames whose sums match'],
    });
  }
  return candidates;
}
