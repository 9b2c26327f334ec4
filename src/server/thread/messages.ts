// What the main thread and the worker say to each other. Each call but `discard` and `close` gets one reply.
import type { Problem } from '../../errors.js';
import { startGuess } from '../../guess/job.js';
import type { GivenOptions } from '../../jobs/declare.js';
import { startExplain } from '../../jobs/explain.js';
import { JOB_OPTIONS, type JobName } from '../../jobs/options.js';
import type { Run, RunContext } from '../../jobs/run.js';
import { startJob } from '../../jobs/start.js';
import { startTool, type ToolName } from '../../jobs/tools/index.js';

/** What a client asks for. */
export interface RunRequest {
  readonly name: JobName | ToolName | 'explain' | 'guess';
  readonly options: GivenOptions;
  readonly messages?: boolean;
}

export function startRequested({ name, options }: RunRequest, context: RunContext): Run {
  if (name === 'explain') return startExplain(options, context);
  if (name === 'guess') return startGuess(options, context);
  return name in JOB_OPTIONS
    ? startJob(name as JobName, options, context)
    : startTool(name as ToolName, options, context);
}

export interface WorkerSettings {
  readonly maxMessage: number;
  readonly layouts: string | undefined;
  /** While compiled layouts take more bytes, no further large one is read. */
  readonly allowance: number;
}

export interface Start {
  readonly method: 'start';
  readonly asked: RunRequest;
  readonly hasLargeLayout: boolean;
}

export type Call =
  | Start
  | { readonly method: 'push' | 'pushText' | 'end'; readonly bytes: Uint8Array<ArrayBuffer> }
  | { readonly method: 'more' | 'discard' | 'close' };

export type RunState = Pick<Run, 'contentType' | 'outputIsText' | 'to' | 'skips' | 'satisfied' | 'held' | 'stats'>;

export interface Reply {
  readonly id: number;
  /** Missing where the run could not start. */
  readonly state?: RunState;
  readonly pieces: readonly { readonly bytes: Uint8Array<ArrayBuffer>; readonly endsMessage: boolean }[];
  /** Otherwise `more` goes on with the same call. */
  readonly isDone: boolean;
  /** It follows the pieces. An Error is a bug. */
  readonly fault?: Problem | Error;
}
