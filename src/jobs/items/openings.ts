import { Fault } from '../../bytes/fault.js';
import { STEP } from '../../bytes/limits.js';
import { memoized } from '../../kernels/lanes.js';
import { Cursor, jobReader, type Node, type Read } from '../../layout/index.js';

const UNTRIED = 0;
const POSSIBLE = 1;
const HOPELESS = 2;

/**
 * Which bytes can start an item. A layout that fails on one byte alone, with more still to come, fails on all that
 * starts so. Each byte is tried once, and a search then passes noise without reading it as an item.
 */
class Openings {
  readonly #read: Read;
  readonly #verdicts = new Uint8Array(256).fill(UNTRIED);

  constructor(item: Node) {
    this.#read = jobReader(item);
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
