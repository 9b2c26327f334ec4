import { type AddressInfo, BlockList } from 'node:net';
import type { Command } from 'commander';
import type { FastifyInstance } from 'fastify';
import { didYouMean } from '../errors.js';
import { kernels } from '../kernels/index.js';
import type { AppOptions } from '../server/index.js';
import { readSettings, SETTINGS, type Settings, type SettingsSource, spelledOut } from '../server/settings.js';
import { type Flags, flag } from './flags.js';

/** How long proxies get to notice a shutdown, and when the process ends whatever is left. In milliseconds. */
const CLOSE_DELAY = 500;
const LAST_MOMENT = 9500;

const PREFIX = 'BYTELANE_';
const NAMES = Object.keys(SETTINGS).filter((name) => name !== 'feeds') as (keyof Settings)[];

const HELP = `
Each setting comes from its flag, else from the environment (--max-message is BYTELANE_MAX_MESSAGE), else from the
settings file, which also declares feeds. Sizes are bytes, or as in 64MiB.

Examples:
  $ bytelane serve --port 9090 --layouts ./layouts
  $ BYTELANE_TOKEN=secret bytelane serve --host 0.0.0.0 --config bytelane.yaml`;

function variableOf(name: string): string {
  return PREFIX + spelledOut(name).replaceAll('-', '_').toUpperCase();
}

function environment(): SettingsSource {
  const entries = NAMES.map((name) => {
    const value = process.env[variableOf(name)];
    // An empty token is refused, not taken as none: the server would be open by accident.
    return [name, value === '' && name !== 'token' ? undefined : value];
  });
  return { values: Object.fromEntries(entries), label: variableOf };
}

async function gatherSettings({ config = process.env[variableOf('config')], ...values }: Flags): Promise<Settings> {
  const sources = [{ values, label: (name: string): string => `--${spelledOut(name)}` }, environment()];
  if (config) sources.push((await import('../server/settings-file.js')).settingsFile(config));
  return readSettings(...sources);
}

async function logStream(): Promise<AppOptions['logStream']> {
  if (process.stdout.isTTY) {
    const { default: pretty } = await import('pino-pretty');
    return pretty({ singleLine: true, sync: true, ignore: 'pid,hostname', translateTime: 'SYS:HH:MM:ss.l' });
  }
  // Lines leave in batches, and are dropped rather than kept without end if nobody reads them.
  const { destination } = (await import('pino')).default;
  return destination({ sync: false, minLength: 4096, periodicFlush: 50, maxLength: 2 ** 24 });
}

function isLoopback({ address, family }: AddressInfo): boolean {
  const loopback = new BlockList();
  loopback.addSubnet('127.0.0.0', 8);
  loopback.addAddress('::1', 'ipv6');
  return loopback.check(address, family === 'IPv6' ? 'ipv6' : 'ipv4');
}

function warnOfMistakes(app: FastifyInstance, { host, token, maxBuffered, maxMessage }: Settings): void {
  if (maxBuffered < maxMessage) {
    app.log.warn('max-buffered is below max-message, so the longest messages always get BUSY; raise it, or lower that');
  }
  if (token === undefined && !isLoopback(app.server.address() as AddressInfo)) {
    app.log.warn(`listening on ${host} without a token: anyone who can reach it may use it; set BYTELANE_TOKEN`);
  }
  // Only a warning, as orchestrators set such variables for a service of this name.
  const known = [...NAMES, 'config'].map(variableOf);
  for (const variable of Object.keys(process.env)) {
    if (!variable.startsWith(PREFIX) || known.includes(variable)) continue;
    app.log.warn(`${variable} is not a setting, and is ignored${didYouMean(variable, known)}`);
  }
}

function stopOnSignals(app: FastifyInstance): void {
  let stopping = false;
  const stop = (signal: NodeJS.Signals): void => {
    // npm passes on a signal that the whole group got, so a second one means nothing.
    if (stopping) return;
    stopping = true;
    app.log.info({ signal }, 'shutting down');
    setTimeout(() => process.exit(0), LAST_MOMENT).unref();
    void app.close().then(() => app.log.info('stopped'));
  };
  process.on('SIGTERM', stop).on('SIGINT', stop);
}

async function serve(flags: Flags): Promise<void> {
  const settings = await gatherSettings(flags);
  const { host, port, ...options } = settings;
  const { createApp } = await import('../server/index.js');
  const app = createApp({ ...(options as AppOptions), logStream: await logStream(), closeDelay: CLOSE_DELAY });
  try {
    await app.listen({ host, port, listenTextResolver: (url) => `listening at ${url} with ${kernels.path} kernels` });
  } catch (error) {
    await app.close();
    throw error;
  }
  stopOnSignals(app);
  warnOfMistakes(app, settings);
}

export function addServeCommand(program: Command): void {
  const command = program.command('serve').description('Run the HTTP and WebSocket service');
  command.addOption(flag('--config <file>', 'A YAML file of settings'));
  for (const name of NAMES) {
    const { description, fallback } = SETTINGS[name];
    const shown =
      typeof fallback === 'number' && fallback >= 2 ** 20 ? `${fallback / 2 ** 20}MiB` : `${fallback ?? ''}`;
    command.addOption(
      flag(`--${spelledOut(name)} <value>`, shown ? `${description} (default: ${shown})` : description),
    );
  }
  command.addHelpText('after', HELP).action(serve);
}
