import { existsSync } from 'node:fs';
import { briefly, NotBrief } from '../bytes/meters.js';
import type { RunContext } from '../jobs/run.js';
import type { Settings } from './settings.js';
import { type RunRequest, startRequested } from './thread/messages.js';
import { ThreadRun } from './thread/run.js';
import { Thread } from './thread/thread.js';
import type { ServedRun } from './turns.js';

// The same file whether this module runs from src/server or from dist/server.
const WORKER = new URL('../../dist/server/thread/worker.js', import.meta.url);
const LEAST_ALLOWANCE = 64 * 2 ** 20;
/** Of `where` and `pick`, which are compiled with the layout. */
const LONGEST_BRIEF_CHOICE = 4096;

/**
 * Some steps cannot pause: compiling a layout, or one pass over one value. Where the meters find such a step too long,
 * the whole run is begun again in a worker thread.
 */
export class Runs {
  readonly #context: RunContext;
  /** A host that has bundled the plugin has no file for one. */
  readonly #thread: Thread | undefined;

  constructor({ maxMessage, maxBuffered, layouts }: Settings, context: RunContext) {
    const allowance = Math.max(maxBuffered / 4, LEAST_ALLOWANCE);
    this.#context = context;
    this.#thread = existsSync(WORKER) ? new Thread(WORKER, { maxMessage, layouts, allowance }) : undefined;
  }

  /**
   * Throws BAD_OPTION or BAD_LAYOUT, or leaves that to the run's `setUp`. With `canRepeat`, the caller keeps all input
   * and output, and a later step may throw NotBrief too.
   */
  start(asked: RunRequest, canRepeat = false): ServedRun {
    const thread = this.#thread;
    const { where = '', pick = '', protocol, into } = asked.options;
    const isBrief = thread && (protocol === undefined || into !== undefined);
    try {
      if (thread && `${where}${pick}`.length > LONGEST_BRIEF_CHOICE) throw new NotBrief();
      // Spelled out: a spread with further keys takes V8 microseconds.
      const { pool, maxMessage, isRequest, namedLayout, includesOf } = this.#context;
      const context = { pool, maxMessage, isRequest, namedLayout, includesOf, messages: asked.messages, isBrief };
      const run = startRequested(asked, context);
      if (thread && canRepeat) run.meters.bounds = briefly(run.meters.bounds);
      return run;
    } catch (thrown) {
      if (thread && thrown instanceof NotBrief) return new ThreadRun(thread, { asked, hasLargeLayout: true });
      throw thrown;
    }
  }

  /** For a run that has thrown NotBrief. */
  repeat(asked: RunRequest): ServedRun {
    return new ThreadRun(this.#thread as Thread, { asked, hasLargeLayout: false });
  }

  close(): void {
    this.#thread?.stop();
  }
}
