import { DIGIT_SIZE, type Kernels } from '../types.js';
import { DIVIDE_BASE64 } from '../wasm.generated.js';
import { INPUT, OUTPUT } from './abi.js';
import { type Machine, startMachine, TILE } from './machine.js';

function remainder(machine: Machine, bytes: Uint8Array, lags: readonly number[], target: Uint8Array): void {
  const { heap, run } = machine;
  const history = target.length;
  const quotientSize = bytes.length - history;
  // Each tile of the quotient lies after as much of the earlier ones as the longest lag reaches.
  const tile = INPUT + history;
  const lagTable = OUTPUT + history + DIGIT_SIZE;
  const table = new DataView(heap.buffer, lagTable);
  for (const [index, lag] of lags.entries()) table.setUint32(4 * index, lag * DIGIT_SIZE, true);
  heap.fill(0, INPUT, tile);
  for (let at = 0; at < quotientSize; at += TILE) {
    const length = Math.min(TILE, quotientSize - at);
    machine.put(tile, bytes, at, length);
    run.divide(tile, tile, length, lagTable, lags.length);
    heap.copyWithin(INPUT, INPUT + length, tile + length);
  }
  heap.fill(0, tile, tile + history);
  machine.put(OUTPUT, bytes, quotientSize, history);
  run.divide(tile, OUTPUT, history, lagTable, lags.length);
  machine.take(OUTPUT, target, 0, history);
}

let loaded: Kernels['remainder'] | undefined | null = null;

/** It has a module of its own, made when first asked for, so that a bundle with only framing has no other kernel. */
export function simdRemainder(): Kernels['remainder'] | undefined {
  if (loaded !== null) return loaded;
  const machine = startMachine(DIVIDE_BASE64);
  loaded = machine && remainder.bind(undefined, machine);
  return loaded;
}
