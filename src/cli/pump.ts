import { BytelaneError, counted } from '../errors.js';
import type { Run, Work } from '../jobs/run.js';
import type { Destination } from './destination.js';
import type { Input } from './input.js';
import { Printer } from './printer.js';
import { Progress } from './progress.js';
import { note } from './report.js';

async function print(work: Work, printer: Printer): Promise<void> {
  for (const piece of work) if (piece) await printer.write(piece.bytes, () => piece.release());
}

/** Such bytes would most often decode to numbers without any fault. */
function noteCompressed([first, second, method]: Uint8Array): void {
  if (first === 0x1f && second === 0x8b && method === 8) note('the input looks gzipped; if so, pipe it through gunzip');
}

function noteSkipped({ skips, stats: { skipped } }: Run): void {
  if (skipped === 0) return;
  if (skips === 'rows') note(`skipped ${counted(skipped, 'blank row')}`);
  else note(`skipped ${counted(skipped, 'byte')} that belonged to no good frame`);
}

/** Moves all input through a run to its destination, holding only a few chunks at a time. */
export async function pump(input: Input, run: Run, destination: Destination): Promise<void> {
  const { file } = input;
  if (file?.size && file.ino === destination.file?.ino && file.dev === destination.file.dev) {
    throw new BytelaneError('BAD_OPTION', 'the output is redirected into the input file; use -o to replace it');
  }
  const printer = new Printer(destination);
  const progress = file?.size && process.stderr.isTTY && !destination.isTerminal ? new Progress(file.size) : undefined;
  try {
    let isFirst = true;
    for await (const chunk of run.satisfied ? [] : input.chunks) {
      if (isFirst) noteCompressed(chunk);
      isFirst = false;
      await print(run.push(chunk), printer);
      if (run.satisfied) break;
      await progress?.advance(chunk.length);
    }
    await print(run.end(), printer).catch((error: unknown) => {
      if (!(input.isInterrupted?.() && error instanceof BytelaneError && error.code === 'TRUNCATED')) throw error;
      note(`the end is left out: ${error.detail}`);
    });
  } finally {
    progress?.stop();
    printer.endLine();
    noteSkipped(run);
    await printer.flush();
  }
  await destination.commit();
}
