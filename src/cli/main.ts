import { readFileSync } from 'node:fs';
import { Command } from 'commander';
import { addExplainCommand } from './explain.js';
import { explainUsageError } from './flags.js';
import { examples } from './help.js';
import { addImportCommand } from './import.js';
import { addJobCommands, addToolCommands } from './jobs.js';
import { addPortsCommand } from './ports.js';
import { printText } from './printer.js';
import { addProtocolsCommand } from './protocols.js';
import { report } from './report.js';
import { addServeCommand } from './serve.js';
import { addTailCommand } from './tail.js';
import { addTypesCommand } from './types.js';

const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8')) as {
  version: string;
};

/** Help or the version, which is printed as other output is, so that a failure to write it shows. */
const help: string[] = [];

const program = new Command('bytelane')
  .description('Say what the bytes are, and get typed values back, or the reverse.')
  .version(version)
  .exitOverride()
  .configureOutput({ writeOut: (text): void => void help.push(text), outputError: (): void => {} })
  .addHelpText('after', `${examples('bytelane')}\n\nExit status: 0, 1 for bad data, 2 for bad usage.`);

addJobCommands(program);
addToolCommands(program);
addExplainCommand(program);
addTypesCommand(program);
addProtocolsCommand(program);
addImportCommand(program);
addServeCommand(program);
addTailCommand(program);
addPortsCommand(program);

// With nobody left to read a message, the exit status still tells what happened.
process.stderr.on('error', () => {});
process.stdout.on('error', () => {});

program
  .parseAsync()
  .finally(() => help.length > 0 && printText(help.join('')))
  .catch((error: unknown) => {
    process.exitCode = report(explainUsageError(error, program, process.argv.slice(2)));
  });
