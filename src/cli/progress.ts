import type { SingleBar } from 'cli-progress';

/** Short work ends before a bar could be read. */
const QUIET_MS = 500;

function mebibytes(bytes: number): string {
  return (bytes / 2 ** 20).toFixed(1);
}

/** A bar on standard error, for a file that takes a while. It leaves no trace. */
export class Progress {
  readonly #total: number;
  readonly #started = performance.now();
  #done = 0;
  #bar: SingleBar | undefined;

  constructor(total: number) {
    this.#total = total;
  }

  async advance(bytes: number): Promise<void> {
    this.#done += bytes;
    if (performance.now() - this.#started < QUIET_MS) return;
    const payload = { done: mebibytes(this.#done), all: mebibytes(this.#total) };
    if (this.#bar) return this.#bar.update(this.#done, payload);
    const { default: library } = await import('cli-progress');
    this.#bar = new library.SingleBar({
      format: '[{bar}] {percentage}%  {done} of {all} MiB  {eta_formatted} left',
      barsize: 24,
      etaBuffer: 200,
      clearOnComplete: true,
      // Leaves the terminal's modes alone, so that a signal has nothing to restore.
      linewrap: true,
    });
    this.#bar.start(this.#total, this.#done, payload);
  }

  stop(): void {
    this.#bar?.stop();
  }
}
