const SLICE_MS = 8;
const PROGRESS_MS = 200;

// Unlike a timer, a message is neither delayed by 4 ms nor throttled in a background tab.
function nextTask(): Promise<void> {
  return new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = (): void => {
      port1.close();
      resolve();
    };
    port2.postMessage(undefined);
  });
}

/** Long work on the page's own thread, in slices short enough to leave it responsive. New work replaces the old. */
export class Slices {
  #current: Iterable<unknown> | undefined;

  /** Resolves to whether it ran to its end. The first slice runs at once. */
  async run(steps: Iterable<unknown>, onProgress?: () => void): Promise<boolean> {
    this.#current = steps;
    let deadline = performance.now() + SLICE_MS;
    let reportAt = 0;
    for (const _ of steps) {
      if (performance.now() < deadline) continue;
      if (deadline >= reportAt) {
        onProgress?.();
        reportAt = deadline + PROGRESS_MS;
      }
      await nextTask();
      if (this.#current !== steps) return false;
      deadline = performance.now() + SLICE_MS;
    }
    return true;
  }

  stop(): void {
    this.#current = undefined;
  }
}
