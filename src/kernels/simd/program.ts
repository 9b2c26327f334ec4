import { isFloat } from '../floats.js';
import { isWideInteger, memoized, viewOf } from '../lanes.js';
import { literalsOf } from '../template.js';
import type { Template } from '../types.js';
import { GREATEST_POWER, LEAST_POWER, POWERS, PROGRAM, QUADS, STEP_SIZE } from './abi.js';
import { kindCode, type Machine } from './machine.js';

const POWER_BITS = 128;

/** The top 128 bits of 10^power, rounded down. Factors of two only move them, so 5^power has the same. */
function topBits(power: number): bigint {
  const five = 5n ** BigInt(Math.abs(power));
  const length = five.toString(2).length;
  return power < 0 ? (1n << BigInt(POWER_BITS - 1 + length)) / five : (five << BigInt(POWER_BITS)) >> BigInt(length);
}

function writeTables(heap: Uint8Array): void {
  const view = viewOf(heap);
  for (let power = LEAST_POWER, at = POWERS; power <= GREATEST_POWER; power++, at += POWER_BITS / 8) {
    const bits = topBits(power);
    view.setBigUint64(at, bits >> 64n, true);
    view.setBigUint64(at + 8, bits, true);
  }
  for (let quad = 0; quad < 10_000; quad++) {
    // A number's first three digits are the last three of its tenth.
    view.setUint32(QUADS + 4 * quad, (view.getUint32(QUADS + 4 * Math.floor(quad / 10)) << 8) | (quad % 10));
  }
}

/** A template as the module reads it at `PROGRAM`: a `Step` (assembly/step.ts) for each literal, then their bytes. */
function assemble(machine: Machine, template: Template): Uint8Array {
  const literals = literalsOf(template);
  let literalAt = literals.length * STEP_SIZE;
  const program = new Uint8Array(literals.reduce((size, { bytes }) => size + 2 * bytes.length, literalAt));
  const view = viewOf(program);
  literals.forEach(({ bytes, starts }, index) => {
    const fields = [PROGRAM + literalAt, bytes.length];
    if (index < template.slots.length) {
      const { lane, offset } = template.slots[index];
      const quoted = template.quoted && (isFloat(lane) || isWideInteger(lane));
      fields.push(kindCode(lane), lane.size, offset, machine.unpacking(lane.size, lane.order, 8, 0), Number(quoted));
    }
    for (const [place, field] of fields.entries()) view.setUint32(index * STEP_SIZE + place * 4, field, true);
    program.set(bytes, literalAt);
    program.set(starts, literalAt + bytes.length);
    literalAt += 2 * bytes.length;
  });
  return program;
}

/** Returns a function that readies the module for a template's text. */
export function programLoader(machine: Machine): (template: Template) => void {
  const programOf = memoized((template: Template) => assemble(machine, template));
  let loaded: Template | undefined;
  return (template) => {
    if (template === loaded) return;
    if (!loaded) writeTables(machine.heap);
    machine.heap.set(programOf(template), PROGRAM);
    loaded = template;
  };
}
