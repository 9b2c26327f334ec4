import { type Machine, startMachine } from '../simd/machine.js';
import { INTERPRETER_BASE64 } from '../wasm.generated.js';

let started: Machine | null | undefined;

/** Started at its first use. Undefined where the runtime has no SIMD, or forbids WebAssembly. */
export function interpreterMachine(): Machine | undefined {
  if (started === undefined) started = startMachine(INTERPRETER_BASE64) ?? null;
  return started ?? undefined;
}
