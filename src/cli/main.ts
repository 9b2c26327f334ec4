#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command } from 'commander';
import { addExplainCommand } from './explain.js';
import { explainUsageError } from './flags.js';
import { examples } from './help.js';
import { addJobCommands, addToolCommands } from './jobs.js';
import { report } from './report.js';
import { addServeCommand } from './serve.js';
import { addTailCommand } from './tail.js';

const { version } = createRequire(import.meta.url)('../../package.json') as { version: string };

const program = new Command('bytelane')
  .description('Say what the bytes are, and get typed values back, or the reverse.')
  .version(version)
  .exitOverride()
  .configureOutput({ outputError: (): void => {} })
  .addHelpText('after', `${examples('bytelane')}\n\nExit status: 0, 1 for bad data, 2 for bad usage.`);

addJobCommands(program);
addToolCommands(program);
addExplainCommand(program);
addServeCommand(program);
addTailCommand(program);

// With nobody left to read a message, the exit status still tells what happened.
process.stderr.on('error', () => {});
// Jobs notice this in their own writes, but help does not.
process.stdout.on('error', () => {});

try {
  await program.parseAsync();
} catch (error) {
  process.exitCode = report(explainUsageError(error, program, process.argv.slice(2)));
}
