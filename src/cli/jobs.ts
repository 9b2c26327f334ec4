import type { Command } from 'commander';
import { BufferPool } from '../bytes/pool.js';
import { BytelaneError } from '../errors.js';
import { GUESS_OPTIONS, GUESS_SUMMARY, startGuess } from '../guess/job.js';
import type { Declarations, GivenOptions } from '../jobs/declare.js';
import { JOB_OPTIONS, JOB_SUMMARIES, type JobName } from '../jobs/options.js';
import type { Run, RunContext } from '../jobs/run.js';
import { startJob } from '../jobs/start.js';
import { startTool, TOOLS, type ToolName } from '../jobs/tools/index.js';
import { readSize } from '../server/settings.js';
import { openDestination } from './destination.js';
import { addFlags, type Flags, flag } from './flags.js';
import { examples } from './help.js';
import { type Input, NO_INPUT, openInput } from './input.js';
import { withLayouts } from './layouts.js';
import { refuseBinary } from './printer.js';
import { pump } from './pump.js';
import { note } from './report.js';

/** A job or a byte tool. */
interface Task {
  readonly name: JobName | ToolName | 'guess';
  readonly summary: string;
  readonly options: Declarations;
  readonly takesInput: boolean;
  start(options: GivenOptions, context: RunContext): Run;
}

/** Raw bytes that nobody asked for by name are shown as hex. */
function forTerminal(run: Run, flags: Flags, start: (flags: Flags) => Promise<Run>): Run | Promise<Run> {
  if (run.outputIsText) return run;
  run.close();
  if (flags.to !== undefined) refuseBinary(run.to);
  note('showing hex on the terminal; pipe the output or use -o for the bytes themselves');
  return start({ ...flags, to: 'hex' });
}

/** A file's name chooses no spelling, though it is easy to think so. */
function noteMisnamed(output: string | undefined, run: Run, flags: Flags): void {
  const named = /\.(csv|ndjson|arrow|feather|npy)s?$/i.exec(output ?? '')?.[1].toLowerCase();
  if (named && flags.to === undefined && run.to === 'json')
    note(`writing JSON to ${output}; for ${named}, add --to ${named}`);
}

async function openSource(task: Task, url: string, flags: Flags, context: RunContext): Promise<Input | undefined> {
  const openLive = url.includes('://') && (await import('./live.js')).openLive;
  const input =
    openLive &&
    (await withLayouts(flags, (options, files) => openLive(url, task.name, options, { ...context, ...files })));
  if (input || flags.stamp === undefined) return input || undefined;
  throw new BytelaneError(
    'BAD_OPTION',
    "--stamp needs a source's URL in place of a file, which has no times of arrival",
  );
}

async function perform(
  task: Task,
  path: string | undefined,
  { output, maxMessage, stamp, ...flags }: Flags,
): Promise<void> {
  const context = {
    pool: new BufferPool(),
    maxMessage: maxMessage === undefined ? undefined : readSize(maxMessage, '--max-message'),
  };
  const start = (given: Flags): Promise<Run> =>
    withLayouts(given, (options, files) => task.start(options, { ...context, ...files }));
  let run = await start(flags);
  noteMisnamed(output, run, flags);
  const input = task.takesInput
    ? ((await openSource(task, path ?? '', { ...flags, stamp }, context)) ?? (await openInput(path)))
    : NO_INPUT;
  try {
    const destination = await openDestination(output);
    try {
      if (destination.isTerminal) run = await forTerminal(run, flags, start);
      await (input.decodeInto?.(destination) ?? pump(input, run, destination));
    } finally {
      destination.close();
    }
  } finally {
    run.close();
    await input.close();
  }
}

function addTask(parent: Command, task: Task): void {
  const command = parent.command(task.name).description(task.summary).addHelpText('after', examples(task.name));
  if (task.takesInput) command.argument('[file]', "The input: a file, or a source's URL (default: standard input)");
  addFlags(command, task.options);
  if (task.name === 'decode') {
    command.addOption(
      flag('--stamp [name]', "With a source's URL: add the time of arrival as a first field").preset('at'),
    );
  }
  command
    .addOption(flag('-o, --output <file>', 'Write here, all or nothing (default: standard output)'))
    .addOption(flag('--max-message <size>', 'The most to hold for one frame, item or result (default: 64MiB)'))
    .action(() => perform(task, command.processedArgs[0], command.opts()));
}

export function addJobCommands(program: Command): void {
  for (const name of Object.keys(JOB_OPTIONS) as JobName[]) {
    const start = (options: GivenOptions, context: RunContext): Run => startJob(name, options, context);
    addTask(program, { name, summary: JOB_SUMMARIES[name], options: JOB_OPTIONS[name], takesInput: true, start });
  }
  addTask(program, {
    name: 'guess',
    summary: GUESS_SUMMARY,
    options: GUESS_OPTIONS,
    takesInput: true,
    start: startGuess,
  });
}

export function addToolCommands(program: Command): void {
  const bytes = program.command('bytes').description('Slice, split, pad, search and checksum bytes');
  for (const name of Object.keys(TOOLS) as ToolName[]) {
    const start = (options: GivenOptions, context: RunContext): Run => startTool(name, options, context);
    addTask(bytes, { ...TOOLS[name], name, start });
  }
}
