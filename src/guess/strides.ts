import { toHex } from '../bytes/hex.js';
import { checksumWords, findChecksum, range } from './checksums.js';
import { type Candidate, framesBetween, type Sample, type Search } from './evidence.js';
import { syncOf } from './lengths.js';

const LONGEST_STRIDE = 2048;
const COMPARED = 4096;
const STRIDES_TRIED = 24;
const LONGEST_HEADER = 8192;
/** A checksum is looked for at every place in a record of up to this size. */
const SHORT_RECORD = 64;

/** The distances at which bytes repeat most. */
function* likelyStrides({ bytes, surprise }: Sample): Search<number[]> {
  const scores = [0, 0];
  const longest = Math.min(LONGEST_STRIDE, Math.floor(surprise.length / 3));
  // From the middle, clear of any header.
  const from = Math.max(0, (surprise.length - COMPARED - longest) >> 1);
  for (let stride = 2; stride <= longest; stride++) {
    const end = Math.min(from + COMPARED, surprise.length - stride);
    let bits = 0;
    for (let at = from; at < end; at++) if (bytes[at] === bytes[at + stride]) bits += surprise[at];
    scores.push(bits / (end - from));
    if (stride % 64 === 0) yield;
  }
  return range(2, longest)
    .sort((one, other) => scores[other] - scores[one])
    .slice(0, STRIDES_TRIED);
}

/** The stride with the most evidence, after any part of it that has most of that: records often come in cycles. */
function* findStrides(sample: Sample): Search<number[]> {
  const bitsOf = (stride: number): number =>
    sample.frameBits(framesBetween(placesEvery(stride, 0, Math.min(sample.chance.length, 32 * 1024) + stride)));
  const best = { stride: 0, bits: 0 };
  for (const stride of yield* likelyStrides(sample)) {
    const bits = bitsOf(stride);
    if (bits > best.bits) Object.assign(best, { stride, bits });
    yield;
  }
  for (const part of range(2, best.stride).filter((each) => best.stride % each === 0)) {
    if (bitsOf(part) > 0.7 * best.bits) return [...new Set([part, best.stride])];
    yield;
  }
  return [];
}

function placesEvery(stride: number, from: number, end: number): number[] {
  return range(0, Math.floor((end - from) / stride) - 1).map((index) => from + index * stride);
}

/** The first of these records from which on they look like the later ones. */
function firstRecord(sample: Sample, starts: readonly number[], stride: number): number {
  const studied = starts.filter((start) => start < sample.chance.length);
  const likeness = sample.likeness(studied, range(0, Math.min(stride, 128) - 1));
  const scores = studied.map(likeness);
  const usual = scores.toSorted((one, other) => one - other)[scores.length >> 1];
  let [first, sum, worst] = [0, 0, 0];
  for (let index = 0; index < studied.length / 2 && starts[index] < LONGEST_HEADER; index++) {
    sum += scores[index] - usual / 16;
    if (sum < worst - 4) [first, worst] = [index + 1, sum];
  }
  return starts[first];
}

/** Where the longest run of constant bytes other than zero starts, which may be sync bytes. */
function constantPhase(sample: Sample, starts: readonly number[], stride: number): number | undefined {
  const isConstant = range(0, stride - 1).map((shift) => {
    const { value, share } = sample.commonest(starts.slice(0, 256), shift);
    return value !== 0 && share > 0.95;
  });
  const runAt = (phase: number): number =>
    range(0, 7).findIndex((shift) => shift === 7 || !isConstant[(phase + shift) % stride]);
  const runs = isConstant.map((_, phase) => (isConstant.at(phase - 1) ? 0 : runAt(phase)));
  return runs.some(Boolean) ? runs.indexOf(Math.max(...runs)) : undefined;
}

function* describe(sample: Sample, stride: number): Search<Candidate> {
  const { bytes, isWhole } = sample;
  const grid = placesEvery(stride, 0, sample.chance.length);
  const toEnd = bytes.length % stride;
  // A file with a header ends with a whole record. Without one, a remainder shows that the capture was cut.
  const hasHeader = firstRecord(sample, grid, stride) > 0;
  const likeliest = isWhole && (toEnd === 0 || hasHeader) ? toEnd : (constantPhase(sample, grid, stride) ?? 0);
  yield;
  const shifts = stride <= SHORT_RECORD ? range(0, stride - 1).map((shift) => -shift) : [0];
  const records = placesEvery(stride, likeliest, sample.chance.length).map((start) => ({
    bytes,
    start,
    end: start + stride,
  }));
  const tos = isWhole && toEnd === 0 ? [0] : shifts;
  const check = stride > 3 ? yield* findChecksum(records.slice(1), range(Math.min(...tos), 8), tos) : undefined;
  const all = placesEvery(stride, (likeliest + stride + (check?.to ?? 0)) % stride, bytes.length);
  // A header may look like itself for a while, so the second look learns from what the first one left.
  const first = firstRecord(sample, all, stride);
  const skip = firstRecord(sample, all.slice(all.indexOf(first)), stride);
  const found = syncOf(
    sample,
    all.filter((start) => start >= skip),
    2,
  );
  // In plain records, a constant first byte is more often a value that has not changed yet.
  const sync = check || (found.isInAll && found.sync.length > 1) ? toHex(found.sync) : '';
  const checked = check && checksumWords(check, check.from - check.to);
  return {
    framing: [`fixed:${stride}`, ...(sync ? [`sync=${sync}`] : []), ...(checked?.settings ?? [])].join(','),
    skip,
    bitsEach: 8 * (check?.checksum.size ?? 0),
    reasons: [
      `the bytes follow a pattern every ${stride}`,
      ...(sync ? [`they start with ${sync}`] : []),
      ...(checked ? [checked.reason] : []),
    ],
  };
}

/** Records of one size. */
export function* strideCandidates(sample: Sample): Search<Candidate[]> {
  const [likelier, cycle] = yield* findStrides(sample);
  const candidates = likelier ? [yield* describe(sample, likelier)] : [];
  const longer = cycle ? yield* describe(sample, cycle) : undefined;
  return longer?.bitsEach ? [...candidates, longer] : candidates;
}
