import { Gather } from '../../bytes/gather.js';
import { STEP } from '../../bytes/limits.js';
import { BytelaneError } from '../../errors.js';
import type { Body } from './body.js';

const SMALL_CHUNK = 8 * 1024;
const LONG_BODY = 4 * 2 ** 20;

/** Whether a long body that starts with this chunk is better kept in one buffer. */
type WantsWhole = (first: Uint8Array) => boolean;

/** A body as it arrives. Memory follows the bytes received, however they are cut and whatever length was declared. */
class Parts {
  length = 0;
  readonly #longest: number;
  readonly #chunks: Uint8Array[] = [];
  readonly #small = new Gather();
  #wantsWhole: WantsWhole | undefined;
  #whole: Uint8Array | undefined;

  constructor(longest: number, wantsWhole: WantsWhole | undefined) {
    this.#longest = longest;
    this.#wantsWhole = wantsWhole;
  }

  add(chunk: Uint8Array): void {
    if (this.#whole) this.#whole.set(chunk, this.length);
    else if (chunk.length < SMALL_CHUNK && this.length > 0) {
      // A chunk costs far more than one byte, so a run of small ones is packed.
      this.#small.add(chunk);
      if (this.#small.length >= STEP) this.#flushSmall();
    } else {
      this.#flushSmall();
      this.#chunks.push(chunk);
    }
    this.length += chunk.length;
    if (!this.#wantsWhole || this.length <= Math.max(LONG_BODY, this.#longest / 8)) return;
    if (this.#wantsWhole(this.#chunks[0])) this.#join();
    this.#wantsWhole = undefined;
  }

  take(): Uint8Array[] {
    this.#flushSmall();
    return this.#whole ? [this.#whole.subarray(0, this.length)] : this.#chunks;
  }

  #flushSmall(): void {
    if (this.#small.length > 0) this.#chunks.push(this.#small.take());
  }

  // The pages of the buffer cost nothing until they are written.
  #join(): void {
    this.#flushSmall();
    this.#whole = new Uint8Array(this.#longest);
    let at = 0;
    for (const chunk of this.#chunks.splice(0)) {
      this.#whole.set(chunk, at);
      at += chunk.length;
    }
  }
}

/** The whole input, within the limit and charged to the budget. */
export async function collectBody(body: Body, wantsWhole?: WantsWhole): Promise<Uint8Array[]> {
  const { account, service } = body.exchange;
  const { maxMessage } = service.settings;
  const tooLarge = (): BytelaneError =>
    new BytelaneError('TOO_LARGE', `the body is over ${maxMessage} bytes (max-message); use stream=true`);
  const [least, most] = body.bounds;
  if (least > maxMessage) throw tooLarge();

  const longest = Math.min(most, maxMessage);
  const parts = new Parts(longest, wantsWhole);
  await body.read((chunk): undefined => {
    if (parts.length + chunk.length > longest) throw tooLarge();
    body.checkPace();
    account.add(chunk.length);
    account.check();
    parts.add(chunk);
  });
  return parts.take();
}
