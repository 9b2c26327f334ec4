import { FrameSplitter } from '../splitter.js';

/** Frames that the transport marks: each WebSocket message or datagram, or else the whole input. */
export class MessageSplitter extends FrameSplitter {
  #messageEnded = false;

  override endMessage(): void {
    this.#messageEnded = true;
  }

  override next(): boolean {
    if (this.waiting > this.framing.max) return this.refuse('large');
    const ended = this.#messageEnded || (this.finished && this.waiting > 0);
    this.widen(Number.POSITIVE_INFINITY, ended);
    return ended && this.step();
  }

  protected step(): boolean {
    const { bytes, at } = this;
    this.size = this.waiting;
    const lacksSync = this.size >= this.framing.sync.length && !this.hasSync(bytes, at, bytes.length);
    const flaw = lacksSync ? 'sync' : this.flawOf(bytes, at);
    if (flaw) return this.refuse(flaw);
    this.#messageEnded = false;
    return this.accept(bytes, at, this.size, at + this.size);
  }
}
