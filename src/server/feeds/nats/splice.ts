import { HEADER_SIZE } from './envelope.js';

/** A sender, a sequence number and the start of any note tell messages apart. Equal heartbeats may pass for one. */
function keyOf(subject: string, message: Uint8Array): string {
  return subject + Buffer.from(message.subarray(0, HEADER_SIZE + 64)).toString('latin1');
}

/** Joins what two connections hear while both are open, so that each message is passed on once, and in order. */
export class Splice {
  readonly #passOn: (subject: string, message: Uint8Array) => void;
  readonly #heardOnOld = new Set<string>();
  /** What the new connection has heard before its time. */
  #early: [subject: string, message: Uint8Array][] | undefined = [];

  constructor(passOn: (subject: string, message: Uint8Array) => void) {
    this.#passOn = passOn;
  }

  fromOld(subject: string, message: Uint8Array): void {
    if (!this.#early) return;
    this.#heardOnOld.add(keyOf(subject, message));
    this.#passOn(subject, message);
  }

  fromNew(subject: string, message: Uint8Array): void {
    if (this.#early) this.#early.push([subject, message]);
    else if (!this.#heardOnOld.delete(keyOf(subject, message))) this.#passOn(subject, message);
  }

  /** From now on only the new connection counts. */
  join(): void {
    const early = this.#early ?? [];
    this.#early = undefined;
    for (const [subject, message] of early) this.fromNew(subject, message);
  }
}
