import { simdArrayKernels } from '../arrays.js';
import type { Kernels } from '../types.js';
import { WASM_BASE64 } from '../wasm.generated.js';
import { asciiEnd, decode, encode, passText } from './ascii.js';
import { bitwise, gather, nonzero, scatter } from './bytes.js';
import { startMachine } from './machine.js';
import { programLoader } from './program.js';
import { simdRemainder } from './remainder.js';
import { rowParser } from './rows.js';
import { parse } from './text.js';

/** The SIMD kernels, where this runtime can run them. */
export function loadSimdKernels(): Kernels | undefined {
  const machine = startMachine(WASM_BASE64);
  if (!machine || !simdArrayKernels) return undefined;
  const loadProgram = programLoader(machine);
  return {
    path: 'simd',
    ...simdArrayKernels,
    gather: (records, stride, strands) => gather(machine, records, stride, strands),
    scatter: (records, stride, strands) => scatter(machine, records, stride, strands),
    parse: (template, text, target) => {
      loadProgram(template);
      return parse(machine, template, text, target);
    },
    parseRows: rowParser(machine),
    toHex: (bytes, target, start) => encode(machine, 'toHex', bytes, target, start),
    toBase64: (bytes, target, start) => encode(machine, 'toBase64', bytes, target, start),
    fromHex: (text, target, done) => decode(machine, 'fromHex', text, target, done),
    fromBase64: (text, target, done) => decode(machine, 'fromBase64', text, target, done),
    asciiEnd: (bytes) => asciiEnd(machine, bytes),
    passText: (text, position) => passText(machine, text, position),
    remainder: (bytes, lags, target) => (simdRemainder() as Kernels['remainder'])(bytes, lags, target),
    bitwise: (operation, source, key, target) => bitwise(machine, operation, source, key, target),
    nonzero: (bytes, from) => nonzero(machine, bytes, from),
  };
}
