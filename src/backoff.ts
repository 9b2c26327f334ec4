const FIRST_WAIT_MS = 100;
const LONGEST_WAIT_MS = 3000;

/** Spaces out attempts to connect: each wait is twice the last, until a connection has lasted a while. */
export class Backoff {
  #wait = FIRST_WAIT_MS;
  #attemptStarted = Date.now();

  /** Call it when an attempt has failed or its connection was lost. It ends early when `signal` aborts. */
  async pause(signal?: AbortSignal): Promise<void> {
    if (Date.now() - this.#attemptStarted > LONGEST_WAIT_MS) this.#wait = FIRST_WAIT_MS;
    // Chance keeps the clients of a restarted server from all returning at once.
    const wait = signal?.aborted ? 0 : this.#wait * (0.5 + Math.random() / 2);
    await new Promise<void>((resolve) => {
      const done = (): void => {
        clearTimeout(timer);
        signal?.removeEventListener('abort', done);
        resolve();
      };
      const timer = setTimeout(done, wait);
      signal?.addEventListener('abort', done);
    });
    this.#wait = Math.min(2 * this.#wait, LONGEST_WAIT_MS);
    this.#attemptStarted = Date.now();
  }
}
