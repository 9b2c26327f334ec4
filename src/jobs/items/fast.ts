import { spend } from '../../bytes/meters.js';
import { type Bounds, type FastOutput, interpreterFor } from '../../formats/fast/index.js';
import type { Interpreter } from '../../kernels/interpreter/index.js';
import type { Node } from '../../layout/index.js';
import type { Selection } from './selection.js';

/** So many of the interpreter's instructions take about as long as one value on the general path. */
const FUEL_A_UNIT = 32;

/** How many items `decode` has read on each path. Tests and benchmarks put one in a job's context. */
export interface Census {
  fast: number;
  general: number;
}

/** Bytes in which items start at `at`. `origin` is the input offset of `bytes[0]`, unless they are a copy. */
export interface Stretch {
  readonly bytes: Uint8Array;
  readonly at: number;
  readonly origin: number | undefined;
}

/** Makes the lane for items of that node, unless the general path has to take them all. */
export type LaneMaker = (item: Node, bounds: Bounds) => FastLane | undefined;

/**
 * The way from bytes straight to a job's output. A source offers it each stretch of input, and reads an item itself
 * only where the lane takes none. What has been taken must be sent before the source yields.
 */
export class FastLane {
  readonly interpreter: Interpreter;
  readonly #selection: Selection;
  readonly #output: FastOutput;
  readonly #census: Census | undefined;

  constructor(interpreter: Interpreter, selection: Selection, output: FastOutput, census: Census | undefined) {
    this.interpreter = interpreter;
    this.#selection = selection;
    this.#output = output;
    this.#census = census;
  }

  /** Whether `limit` has been reached. */
  get satisfied(): boolean {
    return this.#selection.satisfied;
  }

  /** Whether it would take the first item. Earlier ones that the source has read must then go out first. */
  wouldTake({ bytes, at, origin }: Stretch, end: number = bytes.length): boolean {
    this.interpreter.run(bytes, at, end, origin, 1);
    this.interpreter.clear();
    return this.interpreter.items > 0;
  }

  /** Takes up to `most` items, and says how many. */
  take({ bytes, at, origin }: Stretch, most: number, end: number = bytes.length): number {
    const { interpreter } = this;
    const before = interpreter.kept;
    interpreter.run(bytes, at, end, origin, most, this.#selection.left);
    spend(Math.floor(interpreter.fuel / FUEL_A_UNIT));
    this.#selection.left -= interpreter.kept - before;
    if (this.#census) this.#census.fast += interpreter.items;
    // The columns may now end with cells of the item that it gave up.
    if (interpreter.gaveWay) this.send();
    return interpreter.items;
  }

  send(): void {
    if (this.interpreter.kept > 0) this.#output.take(this.interpreter);
    this.interpreter.clear();
  }
}

export function laneMaker(selection: Selection, output: FastOutput | undefined, census?: Census): LaneMaker {
  return (item, bounds) => {
    const choosing = output && selection.choosing(bounds === 'element');
    const interpreter = choosing && interpreterFor(item, bounds, output, choosing);
    return interpreter && new FastLane(interpreter, selection, output, census);
  };
}
