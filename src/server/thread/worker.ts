// The worker thread's entry. It takes the runs that have a step too long for the main thread.
import { getHeapStatistics } from 'node:v8';
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { STEP } from '../../bytes/limits.js';
import { BytelaneError } from '../../errors.js';
import type { Run, Work } from '../../jobs/run.js';
import { layoutFolder } from '../layouts.js';
import { TURN } from '../turns.js';
import { type Call, type Reply, type Start, startRequested, type WorkerSettings } from './messages.js';

const MOST_OUTPUT = 4 * STEP;

const port = parentPort as MessagePort;
const { maxMessage, layouts, allowance } = workerData as WorkerSettings;
const context = { maxMessage, isRequest: true, ...layoutFolder(layouts) };
const runs = new Map<number, { readonly run: Run; work?: Work }>();

/** The heap, less what the runs have booked to the budget. */
function unbooked(): number {
  return [...runs.values()].reduce((left, { run }) => left - run.held, getHeapStatistics().used_heap_size);
}

function start({ asked, hasLargeLayout }: Start): Run {
  if (hasLargeLayout && runs.size > 0 && unbooked() > allowance) {
    const limit = `${allowance} bytes (a quarter of max-buffered, or 64 MiB)`;
    throw new BytelaneError('BUSY', `the large layouts that are in use take over ${limit}; retry shortly`);
  }
  return startRequested(asked, { ...context, messages: asked.messages });
}

/** Says whether the work is done. */
function takeTurn(work: Work, pieces: Reply['pieces'][number][]): boolean {
  const deadline = performance.now() + TURN;
  for (let length = 0; length < MOST_OUTPUT && performance.now() < deadline; ) {
    const { done, value } = work.next();
    if (done) return true;
    if (!value) continue;
    pieces.push({ bytes: new Uint8Array(value.bytes), endsMessage: value.endsMessage });
    length += value.bytes.length;
    value.release();
  }
  return false;
}

function answer(id: number, call: Call): Reply {
  const pieces: Reply['pieces'][number][] = [];
  let outcome: Pick<Reply, 'isDone' | 'fault'>;
  try {
    const open = call.method === 'start' ? { run: start(call) } : runs.get(id);
    if (!open) throw new Error(`the run ${id} is not open`);
    runs.set(id, open);
    if ('bytes' in call) open.work = open.run[call.method](call.bytes);
    outcome = { isDone: !open.work || takeTurn(open.work, pieces) };
  } catch (thrown) {
    outcome = { isDone: true, fault: thrown instanceof BytelaneError ? thrown.toJSON() : (thrown as Error) };
  }
  const run = runs.get(id)?.run;
  if (!run) return { id, pieces, ...outcome };
  const { contentType, outputIsText, to, skips, satisfied, held, stats } = run;
  return { id, pieces, ...outcome, state: { contentType, outputIsText, to, skips, satisfied, held, stats } };
}

port.on('message', ({ id, call }: { id: number; call: Call }) => {
  if (call.method === 'discard') runs.get(id)?.run.discardOutput();
  else if (call.method === 'close') runs.delete(id);
  else {
    const reply = answer(id, call);
    port.postMessage(
      reply,
      reply.pieces.map(({ bytes }) => bytes.buffer),
    );
  }
});
