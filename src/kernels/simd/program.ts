import { isFloat } from '../floats.js';
import { isWideInteger, memoized, viewOf } from '../lanes.js';
import { literalsOf } from '../template.js';
import type { Template } from '../types.js';
import { PROGRAM, SLOT_SIZE } from './abi.js';
import { kindCode, type Machine } from './machine.js';

/** A template as the module reads it at `PROGRAM`: a `Slot` (assembly/slot.ts) for each literal, then their bytes. */
function assemble(machine: Machine, template: Template): Uint8Array {
  const literals = literalsOf(template);
  let literalAt = literals.length * SLOT_SIZE;
  const program = new Uint8Array(literals.reduce((size, { bytes }) => size + 2 * bytes.length, literalAt));
  const view = viewOf(program);
  literals.forEach(({ bytes, starts }, index) => {
    const fields = [PROGRAM + literalAt, bytes.length];
    if (index < template.slots.length) {
      const { lane, offset } = template.slots[index];
      const quoted = template.quoted && (isFloat(lane) || isWideInteger(lane));
      fields.push(kindCode(lane), lane.size, offset, machine.unpacking(lane.size, lane.order, 8, 0), Number(quoted));
    }
    for (const [place, field] of fields.entries()) view.setUint32(index * SLOT_SIZE + place * 4, field, true);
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
    machine.loadTables();
    machine.heap.set(programOf(template), PROGRAM);
    loaded = template;
  };
}
