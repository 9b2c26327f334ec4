import fc from 'fast-check';
import { expect } from 'vitest';
import { Coder } from '../../src/formats/fast/coder.js';
import { inFrame } from '../../src/formats/fast/frames.js';
import { printNumber } from '../../src/formats/fast/printer.js';
import { floatText, isFloat } from '../../src/kernels/floats.js';
import { Interpreter } from '../../src/kernels/interpreter/index.js';
import { interpreterMachine } from '../../src/kernels/interpreter/machine.js';
import { laneOperand } from '../../src/kernels/interpreter/program.js';
import { laneReader, viewOf } from '../../src/kernels/lanes.js';
import { plainKernels } from '../../src/kernels/plain/index.js';
import { loadSimdKernels } from '../../src/kernels/simd/index.js';
import type { CastRule, Kernels, Lane, Order, Template } from '../../src/kernels/types.js';

export const simd = loadSimdKernels() as Kernels;
export const plain = plainKernels;
export const TWINS = [plain, simd];

export const NEUTRAL: CastRule = {
  scale: 1,
  bias: 0,
  min: -Infinity,
  max: Infinity,
  round: 'nearest',
  overflow: 'error',
};

export function lane(kind: Lane['kind'], size: number, order: Order = 'le'): Lane {
  return { kind, size, order };
}

export function ordersOf(size: number): Order[] {
  return size % 2 ? ['be', 'le'] : ['be', 'le', 'cdab', 'badc'];
}

export function lanesOf(kind: Lane['kind'], ...sizes: number[]): Lane[] {
  return sizes.flatMap((size) => ordersOf(size).map((order) => lane(kind, size, order)));
}

export const seeds = fc.integer({ min: 1, max: 2 ** 31 - 1 });
export const misalignments = fc.nat(16);

/** Seeded bytes that start `misalignment` bytes into their buffer. */
export function noise(length: number, seed: number, misalignment = 0): Buffer {
  const bytes = Buffer.alloc(length + misalignment).subarray(misalignment);
  let state = Math.imul(seed, 0x9e3779b1) || 1;
  for (let index = 0; index < length; index++) {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    bytes[index] = state >>> 11;
  }
  return bytes;
}

/** Runs `write` on a dirty target, and fails if a byte on either side of it changes. */
export function guarded(length: number, misalignment: number, write: (target: Buffer) => void): Buffer {
  const whole = Buffer.alloc(misalignment + length + 32, 0xa5);
  const target = whole.subarray(misalignment, misalignment + length);
  write(target);
  const around = [...whole.subarray(0, misalignment), ...whole.subarray(misalignment + length)];
  expect(around.every((byte) => byte === 0xa5)).toBe(true);
  return target;
}

/** One lane's bytes in little-endian order, by Node's own swaps. */
export function toLittle(bytes: Uint8Array, order: Order): Buffer {
  const copy = Buffer.from(bytes);
  if (order === 'cdab' || order === 'badc') copy.swap16();
  return order === 'be' || order === 'badc' ? copy.reverse() : copy;
}

export function bytesOf(array: ArrayBufferView): Buffer {
  return Buffer.from(array.buffer, array.byteOffset, array.byteLength);
}

export function expectBytes(actual: Uint8Array, expected: Uint8Array): void {
  expect(bytesOf(actual).toString('hex')).toBe(bytesOf(expected).toString('hex'));
}

/** Values of one lane, each followed by a comma. */
export function listOf(lane: Lane, quoted = true): Template {
  return { stride: lane.size, slots: [{ before: '', lane, offset: 0 }], after: ',', quoted };
}

function byInterpreter({ stride, slots, after, quoted }: Template, records: Uint8Array, inBlocks: boolean): string {
  const coder = new Coder(interpreterMachine());
  const say = (text: string) => Array.from(text, (character) => coder.say(character));
  inFrame({ coder }, 'item', () => {
    for (const { before, lane, offset } of slots) {
      say(before);
      const number = { raw: laneOperand(lane, 8 * offset), bits: 8 * lane.size, mapping: {} };
      printNumber(coder, number, { quote: quoted ? '"' : '', name: String });
    }
    say(after);
    coder.move(8 * stride);
  });
  coder.endItem(true);
  const interpreter = new Interpreter(interpreterMachine(), coder.finish(new Map(), inBlocks ? stride : 0));
  let text = '';
  for (let at = 0; at < records.length; at += interpreter.consumed) {
    interpreter.run(records, at, records.length);
    expect(interpreter.items).toBeGreaterThan(0);
    text += Buffer.from(interpreter.text).toString();
    interpreter.clear();
  }
  return text;
}

/** With SIMD, by the interpreter, both in blocks and one by one. Otherwise as the general path spells each value. */
export function formatted(kernels: Kernels, template: Template, records: ArrayBufferView): string {
  const bytes = bytesOf(records);
  if (kernels.path === 'simd') {
    const text = byInterpreter(template, bytes, true);
    expect(byInterpreter(template, bytes, false)).toBe(text);
    return text;
  }
  let text = '';
  for (let at = 0; at < bytes.length; at += template.stride) {
    for (const { before, lane, offset } of template.slots) {
      const value = laneReader(lane)(viewOf(bytes), at + offset);
      const word = lane.kind === 'bool' ? value === 1 : isFloat(lane) ? floatText(value, lane) : value;
      text += before + (template.quoted && !Number.isFinite(value) ? `"${word}"` : word);
    }
    text += template.after;
  }
  return text;
}

export function parsed(kernels: Kernels, template: Template, text: string, room: number) {
  let result = { records: 0, consumed: 0 };
  const target = guarded(room * template.stride, 5, (target) => {
    result = kernels.parse(template, Buffer.from(text), target);
  });
  return { ...result, hex: target.toString('hex', 0, result.records * template.stride) };
}
