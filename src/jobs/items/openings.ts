import { Fault } from '../../bytes/fault.js';
import { STEP } from '../../bytes/limits.js';
import { memoized } from '../../kernels/lanes.js';
import { Cursor, encodeItem, jobReader, type Node, type Read } from '../../layout/index.js';

const UNTRIED = 0;
const POSSIBLE = 1;
const HOPELESS = 2;

/** A constant of several bytes is judged only once all have come, so one byte alone cannot show this. */
function firstConstantByte(item: Node): number | undefined {
  if (item.kind !== 'struct' || item.offsets[0] !== 0) return undefined;
  const [{ node, constant, condition }] = item.fields;
  if (constant === undefined) return condition ? undefined : firstConstantByte(node);
  // Other types have several ways to write one value.
  const isExact =
    node.kind === 'scalar' ? node.type.kind.endsWith('int') : node.kind === 'bytes' || node.kind === 'text';
  return isExact && !condition && node.size && constant !== '' ? encodeItem(node, constant)[0] : undefined;
}

/**
 * Which bytes can start an item. A layout that fails on one byte alone, with more still to come, fails on all that
 * starts so. Each byte is tried once, and a search then passes noise without reading it as an item.
 */
class Openings {
  readonly #read: Read;
  readonly #verdicts = new Uint8Array(256).fill(UNTRIED);

  constructor(item: Node) {
    this.#read = jobReader(item);
    const first = firstConstantByte(item);
    if (first !== undefined) this.#verdicts.fill(HOPELESS)[first] = POSSIBLE;
  }

  search(bytes: Uint8Array, from: number): number {
    const verdicts = this.#verdicts;
    const end = Math.min(bytes.length, from + STEP);
    for (let at = from; at < end; at++) {
      if ((verdicts[bytes[at]] || this.#try(bytes[at])) === POSSIBLE) return at;
    }
    return end;
  }

  #try(byte: number): number {
    let verdict = POSSIBLE;
    try {
      this.#read(new Cursor({ pauses: true }).load(Uint8Array.of(byte), 0).begin(0, 1, false));
    } catch (thrown) {
      if (!(thrown instanceof Fault)) throw thrown;
      verdict = HOPELESS;
    }
    this.#verdicts[byte] = verdict;
    return verdict;
  }
}

export const openingsOf: (item: Node) => Openings = memoized((item: Node) => new Openings(item));
