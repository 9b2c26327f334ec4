import type { ArrayKernels } from '../arrays.js';
import { ARRAYS_BASE64 } from '../wasm.generated.js';
import { filler, reorder } from './bytes.js';
import { cast } from './cast.js';
import { startMachine } from './machine.js';

export function loadSimdArrayKernels(): ArrayKernels | undefined {
  const machine = startMachine(ARRAYS_BASE64);
  if (!machine) return undefined;
  return {
    reorder: (source, target, size, order) => reorder(machine, source, target, size, order),
    fill: filler(machine),
    cast: (source, from, target, into, rule) => cast(machine, source, from, target, into, rule),
  };
}
