import { Parser } from 'binary-parser';
import { layout } from 'bytelane';
import { SmartBuffer } from 'smart-buffer';
import { bigEndian, bytesOf, floats, KiB, MiB, shorts } from '../harness/data.js';
import { type Contender, race } from '../harness/race.js';
import type { Outcome, Row } from '../harness/results.js';
import { numpyInto } from './numpy.js';

type Numbers = ArrayLike<number>;

const SIZES = { '1 KiB': KiB, '1 MiB': MiB, '16 MiB': 16 * MiB };
const SWAP_TARGETS = { [KiB]: 1, [MiB]: 1.5 };
const SCALE = 1 / 32_768;

/** Races ways to fill an f32 array, with memcpy of the source and NumPy as the limits. */
async function raceArrays(
  source: Buffer,
  expected: Float32Array,
  numpy: { type: string; scale: number; target?: number },
  contenders: Contender<Numbers>[],
): Promise<Outcome> {
  const copy = new Uint8Array(source.length);
  const memcpy = (): Uint8Array => {
    copy.set(source);
    return copy;
  };
  const python = await numpyInto(expected, source, numpy.type, numpy.scale);
  const outcome = await race<Numbers>({
    unit: 'GB/s',
    amount: source.length / 1e9,
    expected,
    comparable: (made) => (made === copy ? bytesOf(copy) : new Float32Array(made)),
    contenders: [...contenders, { name: 'memcpy', run: memcpy, expected: source }],
    outsiders: python ? [{ ...python, target: numpy.target }] : [],
  });
  return python ? outcome : { ...outcome, note: 'NumPy is not installed' };
}

function swapFloats(size: number): Promise<Outcome> {
  const expected = floats(size / 4);
  const source = bigEndian(expected);
  // Each has its own array, so that none can pass the check on another's result.
  const [out, swapped, looped] = [0, 1, 2].map(() => new Float32Array(expected.length));
  const f32 = layout('f32be');
  const swappedBytes = bytesOf(swapped);

  const swap32 = (): Numbers => {
    swappedBytes.set(source);
    swappedBytes.swap32();
    return swapped;
  };
  const smartBuffer = (): Numbers => {
    const reader = SmartBuffer.fromBuffer(source);
    for (let index = 0; index < looped.length; index++) looped[index] = reader.readFloatBE();
    return looped;
  };
  return raceArrays(source, expected, { type: '>f4', scale: 1, target: size === MiB ? 0.45 : undefined }, [
    { name: 'bytelane', run: () => f32.decode(source, { out }) as Numbers },
    { name: 'copy + Buffer.swap32', target: SWAP_TARGETS[size], run: swap32 },
    ...(size === MiB ? [{ name: 'smart-buffer', target: 30, run: smartBuffer }] : []),
  ]);
}

/** Each call makes its own array, as binary-parser can fill no other. */
function newFloats(): Promise<Outcome> {
  const expected = floats(MiB / 4);
  const source = bigEndian(expected);
  const f32 = layout('f32be');
  const parser = new Parser().array('values', { type: 'floatbe', length: expected.length });
  return race<Numbers>({
    unit: 'GB/s',
    amount: source.length / 1e9,
    expected,
    comparable: (made) => new Float32Array(made),
    contenders: [
      { name: 'bytelane', run: () => f32.decode(source) as Numbers },
      { name: 'binary-parser', run: () => parser.parse(source).values },
    ],
  });
}

function scaleByView(view: DataView, out: Float32Array): Numbers {
  for (let index = 0; index < out.length; index++) out[index] = view.getInt16(2 * index) * SCALE;
  return out;
}

function scaleSwapped(source: Buffer, scratch: Int16Array, scratchBytes: Buffer, out: Float32Array): Numbers {
  scratchBytes.set(source);
  scratchBytes.swap16();
  for (let index = 0; index < out.length; index++) out[index] = scratch[index] * SCALE;
  return out;
}

function scaleShorts(size: number): Promise<Outcome> {
  const samples = shorts(size / 2);
  const source = bigEndian(samples);
  const [out, viewed, swapped] = [0, 1, 2].map(() => new Float32Array(samples.length));
  const i16 = layout('i16be');
  const view = new DataView(source.buffer);
  const scratch = new Int16Array(samples.length);
  const scratchBytes = bytesOf(scratch);
  const target = size === MiB ? 2 : undefined;
  return raceArrays(
    source,
    new Float32Array(samples).map((sample) => sample * SCALE),
    { type: '>i2', scale: SCALE },
    [
      { name: 'bytelane', run: () => i16.decode(source, { out, scale: SCALE }) as Numbers },
      { name: 'a DataView loop', target, run: () => scaleByView(view, viewed) },
      {
        name: 'copy + Buffer.swap16 + a loop',
        target,
        run: () => scaleSwapped(source, scratch, scratchBytes, swapped),
      },
    ],
  );
}

function viewFloats(): Promise<Outcome> {
  const large = bytesOf(new Float32Array(16 * MiB));
  const small = large.subarray(0, KiB);
  const f32 = layout('f32le');
  return race({
    unit: 'M calls/s',
    amount: 1e-6,
    expected: large.length,
    comparable: (made: Float32Array) => made.buffer === large.buffer && made.byteLength,
    contenders: [
      { name: 'bytelane', run: () => f32.decode(large) as Float32Array },
      { name: 'the same for 1 KiB', run: () => f32.decode(small) as Float32Array, expected: small.length },
    ],
  });
}

function atEachSize(id: string, work: string, measure: (size: number) => Promise<Outcome>): Row[] {
  return Object.entries(SIZES).map(([name, size]) => ({
    id: `${id}-${name.replace(' ', '')}`,
    work: `${name} of ${work}`,
    measure: () => measure(size),
  }));
}

export const ARRAY_ROWS: readonly Row[] = [
  ...atEachSize('f32', 'f32be into a given array', swapFloats),
  { id: 'f32-new', work: '1 MiB of f32be into a new array', measure: newFloats },
  ...atEachSize('i16', 'i16be into scaled f32', scaleShorts),
  { id: 'view', work: '64 MiB of aligned f32le, as a view', measure: viewFloats },
];
