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
import { inputFormat, noteMisnamed, terminalFormat } from './defaults.js';
import { openDestination } from './destination.js';
import { addFlags, type Flags, flag } from './flags.js';
import { guessesAsText } from './guesses.js';
import { examples } from './help.js';
import { type Input, NO_INPUT, openInput } from './input.js';
import { withLayouts } from './layouts.js';
import { pump } from './pump.js';

/** A job or a byte tool. */
interface Task {
  readonly name: JobName | ToolName | 'guess';
  readonly summary: string;
  readonly options: Declarations;
  readonly takesInput: boolean;
  start(options: GivenOptions, context: RunContext): Run;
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
  { output, maxMessage, stamp, ...given }: Flags,
): Promise<void> {
  const context = {
    pool: new BufferPool(),
    maxMessage: maxMessage === undefined ? undefined : readSize(maxMessage, '--max-message'),
  };
  const start = (flags: Flags): Promise<Run> =>
    withLayouts(flags, (options, files) => task.start(options, { ...context, ...files }));
  let flags: Flags = task.name === 'encode' ? { ...given, from: given.from ?? (await inputFormat(path)) } : given;
  let run = await start(flags);
  noteMisnamed(output, run, flags);
  let input = NO_INPUT;
  try {
    const isSource = path?.includes('://') || stamp !== undefined;
    if (task.takesInput && !isSource) input = await openInput(path);
    const destination = await openDestination(output);
    try {
      const to = destination.isTerminal ? terminalFormat(task.name, run, flags) : undefined;
      if (to) {
        run.close();
        flags = { ...flags, to };
        run = await start(flags);
      }
      if (isSource)
        input = (await openSource(task, path ?? '', { ...flags, stamp }, context)) ?? (await openInput(path));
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
    // Only a terminal sets `to`.
    start: ({ to, ...options }, context) => startGuess(options, context, to ? guessesAsText : undefined),
  });
}

export function addToolCommands(program: Command): void {
  const bytes = program.command('bytes').description('Slice, split, pad, search and checksum bytes');
  for (const name of Object.keys(TOOLS) as ToolName[]) {
    const start = (options: GivenOptions, context: RunContext): Run => startTool(name, options, context);
    addTask(bytes, { ...TOOLS[name], name, start });
  }
}
