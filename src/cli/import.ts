import { readFileSync, realpathSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import type { Command } from 'commander';
import { BytelaneError } from '../errors.js';
import { decodeText } from '../formats/encoding.js';
import { checkLength, type Definition } from '../import/definition.js';
import { statsOf } from '../server/layout-files.js';
import { type Flags, flag } from './flags.js';
import { examples } from './help.js';
import { openInput } from './input.js';
import { printText } from './printer.js';

function definitionOf(name: string, bytes: Uint8Array): Definition {
  try {
    return { name, text: decodeText(bytes) };
  } catch (error) {
    throw error instanceof BytelaneError ? new BytelaneError(error.code, `${name}: ${error.detail}`, error) : error;
  }
}

async function readWhole(path: string, name: string): Promise<Definition> {
  const input = await openInput(path);
  const chunks: Uint8Array[] = [];
  let length = 0;
  try {
    for await (const chunk of input.chunks) {
      length += chunk.length;
      checkLength(length, name);
      chunks.push(chunk);
    }
  } finally {
    await input.close();
  }
  return definitionOf(name, Buffer.concat(chunks));
}

/** One name for a file, by whatever route it is included. */
function nameOf(path: string): string {
  return statsOf(path)?.isFile() ? relative('.', realpathSync(path)) : path;
}

function include(name: string, from: Definition): Definition | undefined {
  const path = resolve(dirname(from.name), name);
  const stats = statsOf(path);
  if (!stats?.isFile()) return undefined;
  checkLength(stats.size, name);
  return definitionOf(nameOf(path), readFileSync(path));
}

async function printLayout(path: string, { without }: Flags): Promise<void> {
  const definition = await readWhole(path, path === '-' ? 'standard input' : nameOf(path));
  const { importLayout } = await import('../import/index.js');
  await printText(await importLayout(definition, { include, without: without?.split(',').map((name) => name.trim()) }));
}

export function addImportCommand(program: Command): void {
  program
    .command('import')
    .description('Print the layout for a CAN database (.dbc) or a MAVLink dialect (.xml)')
    .argument('<file>', 'The definition, or - for standard input')
    .addOption(flag('--without <names>', 'Messages to leave out, with commas between'))
    .addHelpText('after', examples('import'))
    .action(printLayout);
}
