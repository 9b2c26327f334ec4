import type { Command } from 'commander';
import { listProtocols, protocolText } from '../jobs/protocols.js';
import { examples } from './help.js';
import { printText } from './printer.js';

function asList(): string {
  const all = listProtocols();
  const width = Math.max(...all.map(({ name }) => name.length));
  return all.map(({ name, description }) => `${name.padEnd(width)}  ${description}\n`).join('');
}

export function addProtocolsCommand(program: Command): void {
  program
    .command('protocols')
    .description('List the built-in protocols, or print the layout of one')
    .argument('[name]', 'The protocol to print')
    .addHelpText('after', examples('protocols'))
    .action((name?: string) => printText(name === undefined ? asList() : protocolText(name)));
}
