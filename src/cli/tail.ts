import type { Command } from 'commander';
import { Endpoint, httpUrl } from '../client/endpoint.js';
import { follow } from '../client/follow.js';
import { BytelaneError } from '../errors.js';
import { readOptions } from '../jobs/declare.js';
import { SUBSCRIBE_OPTIONS } from '../jobs/feed-options.js';
import { standardOutput } from './destination.js';
import { addFlags, type Flags, flag } from './flags.js';
import { examples } from './help.js';
import { Printer, refuseBinary } from './printer.js';
import { note } from './report.js';

const FEED_PATH = /^(.*\/)v1\/feeds\/([^/]+)\/?$/;

async function tail(address: string, { token = process.env.BYTELANE_TOKEN, ...flags }: Flags): Promise<void> {
  const url = httpUrl(address);
  const [, root, name] = FEED_PATH.exec(url.pathname) ?? [];
  if (!name) throw new BytelaneError('BAD_OPTION', `a feed's address is like ${url.origin}/v1/feeds/NAME`);
  const given = { to: 'ndjson', ...Object.fromEntries(url.searchParams), ...flags };
  const options = readOptions('tail', SUBSCRIBE_OPTIONS, given);
  const destination = standardOutput();
  if (destination.isTerminal && (options.to === 'raw' || options.to === 'arrow')) refuseBinary(options.to);

  const printer = new Printer(destination);
  const hasHeader = options.to === 'csv' || options.to === 'arrow';
  let header: Buffer | undefined;
  let wasLost = false;
  let atStart = true;
  const messages = follow(new Endpoint(new URL(root, url), token), name, options, {
    onOpen(): void {
      if (wasLost) note('connected again');
      atStart = true;
    },
    onClose(reason: Error): void {
      wasLost = true;
      note(`gap: ${reason.message}; items are missed until the connection is back`);
    },
  });
  for await (const message of messages) {
    const bytes = Buffer.from(options.to === 'json' ? `${message}\n` : message);
    // Every connection starts with the header, but the output is one table.
    const repeatsHeader = hasHeader && atStart && header?.equals(bytes);
    if (hasHeader && atStart) header = bytes;
    atStart = false;
    if (!repeatsHeader) await printer.write(bytes);
  }
}

export function addTailCommand(program: Command): void {
  const command = program
    .command('tail')
    .description("Print a feed's items as they arrive, reconnecting when needed")
    .argument('<url>', 'The feed, such as localhost:8080/v1/feeds/imu')
    .addHelpText('after', examples('tail'))
    .action(tail);
  addFlags(command, SUBSCRIBE_OPTIONS);
  command.addOption(flag('--token <text>', "The server's token (default: BYTELANE_TOKEN)"));
}
