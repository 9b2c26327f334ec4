import { BytelaneError } from '../../errors.js';
import type { RunStats } from '../../jobs/run.js';
import type { ServedRun, ServedWork } from '../turns.js';
import type { Call, Reply, Start } from './messages.js';
import type { Thread } from './thread.js';

const COPIED_A_STEP = 2 ** 20;

/** A run in the worker thread. What it says of itself is as of its last reply. */
export class ThreadRun implements ServedRun {
  readonly contentType: string = '';
  readonly outputIsText: boolean = true;
  readonly to: string = '';
  readonly skips: ServedRun['skips'];
  readonly satisfied: boolean = false;
  readonly held: number = 0;
  readonly stats: RunStats = { items: 0, frames: 0, skipped: 0 };
  readonly #thread: Thread;
  readonly #id: number;
  #start: Start | undefined;

  constructor(thread: Thread, start: Omit<Start, 'method'>) {
    this.#thread = thread;
    this.#id = thread.open();
    this.#start = { method: 'start', ...start };
  }

  *setUp(): ServedWork {
    const start = this.#start;
    this.#start = undefined;
    if (start) yield* this.#call(start);
  }

  push(chunk: Uint8Array): ServedWork {
    return this.#give('push', chunk);
  }

  pushText(message: Uint8Array): ServedWork {
    return this.#give('pushText', message);
  }

  end(lastChunk: Uint8Array = new Uint8Array(0)): ServedWork {
    return this.#give('end', lastChunk);
  }

  discardOutput(): void {
    this.#thread.discard(this.#id);
  }

  close(): void {
    this.#thread.close(this.#id);
  }

  *#give(method: 'push' | 'pushText' | 'end', chunk: Uint8Array): ServedWork {
    yield* this.setUp();
    const bytes = new Uint8Array(chunk.length);
    for (let at = 0; at < chunk.length; at += COPIED_A_STEP) {
      bytes.set(chunk.subarray(at, at + COPIED_A_STEP), at);
      yield undefined;
    }
    yield* this.#call({ method, bytes }, chunk.length);
  }

  /** `copied` bytes count as held until the call is done. */
  *#call(first: Call, copied = 0): ServedWork {
    for (let call = first; ; call = { method: 'more' }) {
      let reply!: Reply;
      yield this.#thread.ask(this.#id, call).then((given) => {
        reply = given;
      });
      const { state, pieces, isDone, fault } = reply;
      Object.assign(this, state && { ...state, held: state.held + (isDone ? 0 : copied) });
      yield undefined;
      for (const piece of pieces) yield { ...piece, release: (): void => {} };
      if (fault) throw fault instanceof Error ? fault : new BytelaneError(fault.code, fault.detail, fault);
      if (isDone) return;
    }
  }
}
