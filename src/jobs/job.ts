import { asBytes, type ByteSource, checkCount, checkOptions } from '../bytes/arguments.js';
import { BytelaneError } from '../errors.js';
import type { JobName, JobOptions } from './options.js';
import type { Run, RunStats, Work } from './run.js';
import { startJob } from './start.js';

export interface JobSettings {
  /** The longest frame or item, in bytes. Default: 64 MiB. */
  readonly maxMessage?: number;
  /** Keeps no chunk and gives no view of one, so that the caller may reuse its chunks. */
  readonly copy?: boolean;
}

/** A job's options where they have a layout. `createJob` also takes `protocol` in its place. */
export type LayoutJobOptions<Name extends JobName> = JobOptions<Name> &
  (Name extends 'convert' ? unknown : { readonly layout: string });

/** Bytes, or text for the formats that are. */
export type JobInput = ByteSource | string;

type Output = Uint8Array<ArrayBuffer>;

const utf8 = new TextEncoder();

/**
 * A job that takes its input in chunks, cut anywhere. Drive it with `push` and `end`, or use it as a transform stream
 * in `stream.pipeline` or `pipeThrough`; `Duplex.from(job)` is a Node stream.
 * It may keep a chunk until its item is complete, so do not write to one again unless it has `copy`.
 */
export class Job {
  /** Set where a call returned the output before a fault; the next call throws it. */
  fault: BytelaneError | undefined;
  readonly #run: Run;
  readonly #copy: boolean;
  #hasEnded = false;
  /** The first half of a character that two strings share. */
  #highSurrogate = '';
  #streams: { readable: ReadableStream<Output>; writable: WritableStream<JobInput> } | undefined;

  /** @internal */
  constructor(run: Run, copy: boolean) {
    this.#copy = copy;
    this.#run = run;
  }

  /** The media type of the output. */
  get contentType(): string {
    return this.#run.contentType;
  }

  get stats(): RunStats {
    return { ...this.#run.stats };
  }

  get readable(): ReadableStream<Output> {
    return this.#asStreams().readable;
  }

  get writable(): WritableStream<JobInput> {
    return this.#asStreams().writable;
  }

  /** The output that this chunk completes. */
  push(chunk: JobInput): Output[] {
    const output: Output[] = [];
    const work = this.#work(chunk, false);
    try {
      for (const piece of work) if (piece?.bytes.length) output.push(piece.bytes as Output);
    } catch (fault) {
      if (fault instanceof BytelaneError) this.fault = fault;
      if (!this.fault || output.length === 0) throw fault;
    }
    return output;
  }

  /** Ends the input, after a last chunk if one is given. Returns the rest of the output, or throws a fault. */
  end(lastChunk?: JobInput): Output[] {
    const work = this.#work(lastChunk, true);
    try {
      return [...work].flatMap((piece) => (piece?.bytes.length ? [piece.bytes as Output] : []));
    } catch (fault) {
      if (fault instanceof BytelaneError) this.fault = fault;
      throw fault;
    }
  }

  #work(chunk: JobInput | undefined, isLast: boolean): Work {
    if (this.fault) throw this.fault;
    if (this.#hasEnded) throw new BytelaneError('BAD_OPTION', 'this job has ended; create another for more input');
    const bytes =
      typeof chunk === 'string' || (isLast && chunk === undefined)
        ? this.#encoded(chunk ?? '', isLast)
        : this.#taken(chunk as ByteSource);
    this.#hasEnded = isLast;
    return isLast ? this.#run.end(bytes) : this.#run.push(bytes);
  }

  #taken(chunk: ByteSource): Uint8Array {
    return this.#copy ? asBytes(chunk).slice() : asBytes(chunk);
  }

  #encoded(chunk: string, isLast: boolean): Uint8Array {
    const text = this.#highSurrogate + chunk;
    this.#highSurrogate = !isLast && /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : '';
    return utf8.encode(this.#highSurrogate ? text.slice(0, -1) : text);
  }

  // A TransformStream would drop the output before a fault, and make all of a chunk's output at once.
  #asStreams(): { readable: ReadableStream<Output>; writable: WritableStream<JobInput> } {
    if (this.#streams) return this.#streams;
    const input = new TransformStream<JobInput, JobInput>();
    const chunks = input.readable.getReader();
    let work: Work | undefined;
    const pull = async (controller: ReadableStreamDefaultController<Output>): Promise<void> => {
      for (;;) {
        for (let step = work?.next(); step && !step.done; step = work?.next()) {
          if (step.value?.bytes.length) return controller.enqueue(step.value.bytes as Output);
        }
        if (this.#hasEnded) return controller.close();
        const { value, done } = await chunks.read();
        work = this.#work(value, done);
      }
    };
    const readable = new ReadableStream<Output>(
      {
        pull: (controller) =>
          pull(controller).catch((fault: unknown) => {
            controller.error(fault);
            return chunks.cancel(fault);
          }),
        cancel: (reason) => chunks.cancel(reason),
      },
      { highWaterMark: 0 },
    );
    this.#streams = { readable, writable: input.writable };
    return this.#streams;
  }
}

/** The job that every transport runs. Throws BAD_OPTION or BAD_LAYOUT. */
export function createJob<Name extends JobName>(
  name: Name,
  options: JobOptions<Name>,
  settings: JobSettings = {},
): Job {
  const { maxMessage, copy = false } = checkOptions('createJob()', settings, ['maxMessage', 'copy']);
  if (maxMessage !== undefined) checkCount('maxMessage', maxMessage, 1);
  return new Job(startJob(name, options ?? {}, { maxMessage }), copy);
}
