import type { Batch } from '../layout/index.js';
import type { Chunk, Intake } from './intake.js';
import { type Puller, pull, type Source } from './sources.js';

export interface Following {
  /** Ends the loop with its reason, even while the source is silent, and stops the source. */
  readonly signal?: AbortSignal;
  /** Is told of bytes that `resync` has passed over. */
  readonly onSkip?: (bytes: number) => void;
}

/** Racing one lasting promise would keep every chunk until the end. */
function nextUnlessAborted<Item>(puller: Puller<Item>, signal: AbortSignal): ReturnType<Puller<Item>['next']> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    signal.addEventListener('abort', abort, { once: true });
    puller
      .next()
      .finally(() => signal.removeEventListener('abort', abort))
      .then(resolve, reject);
  });
}

/** Yields the parts of each batch. It asks the source for a chunk only when all of the last one has been taken. */
export async function* streamed<Part>(
  intake: Intake,
  source: Source<Chunk>,
  { signal, onSkip }: Following,
  partsOf: (batch: Batch) => ArrayLike<Part>,
): AsyncGenerator<Part, void, undefined> {
  // Bytes can be iterated too, but one by one.
  const isWhole = ArrayBuffer.isView(source) || source instanceof ArrayBuffer || typeof source === 'string';
  const puller = pull(isWhole ? [source as Chunk] : source);
  // The loop's body may be waiting for something else when the signal comes.
  signal?.addEventListener('abort', puller.stop, { once: true });
  let skipped = 0;
  const noteSkipped = (): void => {
    if (intake.skipped > skipped) onSkip?.(intake.skipped - skipped);
    skipped = intake.skipped;
  };
  try {
    for (let hasEnded = false; !hasEnded; ) {
      signal?.throwIfAborted();
      const step = intake.satisfied
        ? { done: true }
        : await (signal ? nextUnlessAborted(puller, signal) : puller.next());
      signal?.throwIfAborted();
      hasEnded = step.done === true;
      for (const batch of hasEnded ? intake.end() : intake.push(step.value as Chunk)) {
        const parts = partsOf(batch);
        for (let index = 0; index < parts.length; index++) {
          yield parts[index];
          signal?.throwIfAborted();
        }
      }
      noteSkipped();
    }
  } finally {
    signal?.removeEventListener('abort', puller.stop);
    puller.stop();
    noteSkipped();
  }
}
