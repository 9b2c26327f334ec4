import { Worker } from 'node:worker_threads';
import type { Call, Reply, WorkerSettings } from './messages.js';

/** In milliseconds. Ending the worker gives all of its memory back. */
const IDLE = 10_000;

function failed(id: number, fault: Error): Reply {
  return { id, pieces: [], isDone: true, fault };
}

/** The worker, as the main thread sees it. It lives only while it is used. */
export class Thread {
  readonly #entry: URL;
  readonly #settings: WorkerSettings;
  readonly #open = new Set<number>();
  readonly #waiting = new Map<number, (reply: Reply) => void>();
  #worker: Worker | undefined;
  #idle: NodeJS.Timeout | undefined;
  #lastId = 0;
  #lastStart: Promise<unknown> = Promise.resolve();

  constructor(entry: URL, settings: WorkerSettings) {
    this.#entry = entry;
    this.#settings = settings;
  }

  /** The id of a new run. */
  open(): number {
    clearTimeout(this.#idle);
    this.#worker?.ref();
    this.#open.add(++this.#lastId);
    return this.#lastId;
  }

  /** Starts wait here, so that runs under way get a turn between two, and those whose clients have left are dropped. */
  ask(id: number, call: Call): Promise<Reply> {
    if (call.method !== 'start') return this.#send(id, call);
    const reply = this.#lastStart.then(() => this.#send(id, call));
    this.#lastStart = reply;
    return reply;
  }

  discard(id: number): void {
    this.#worker?.postMessage({ id, call: { method: 'discard' } });
  }

  close(id: number): void {
    if (!this.#open.delete(id)) return;
    this.#worker?.postMessage({ id, call: { method: 'close' } });
    if (this.#open.size > 0) return;
    this.#worker?.unref();
    this.#idle = setTimeout(() => this.stop(), IDLE).unref();
  }

  /** Runs that are still open fail with that cause. */
  stop(cause: Error = new Error('the worker thread has been stopped')): void {
    clearTimeout(this.#idle);
    void this.#worker?.removeAllListeners('message').terminate();
    this.#worker = undefined;
    for (const [id, resolve] of this.#waiting) resolve(failed(id, cause));
    this.#waiting.clear();
  }

  #send(id: number, call: Call): Promise<Reply> {
    if (!this.#open.has(id)) return Promise.resolve(failed(id, new Error('the run has been closed')));
    this.#worker ??= this.#startWorker();
    this.#worker.postMessage({ id, call }, 'bytes' in call ? [call.bytes.buffer] : []);
    return new Promise((resolve) => this.#waiting.set(id, resolve));
  }

  #startWorker(): Worker {
    // The process's own flags may name a script, as `--eval` does.
    const worker = new Worker(this.#entry, { workerData: this.#settings, execArgv: [] });
    worker.on('message', (reply: Reply) => {
      this.#waiting.get(reply.id)?.(reply);
      this.#waiting.delete(reply.id);
    });
    worker.on('error', (error) => worker === this.#worker && this.stop(error));
    return worker;
  }
}
