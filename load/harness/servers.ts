import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

/** The built `bytelane` command. */
export const COMMAND: string = fileURLToPath(new URL('cli/main.js', import.meta.resolve('bytelane')));

export interface Server {
  /** Such as `127.0.0.1:40123`. */
  readonly host: string;
  stop(): Promise<void>;
}

/** Starts Node with these arguments, and waits for it to print `listening at http://127.0.0.1:PORT`. */
async function start(words: readonly string[]): Promise<Server> {
  const child = spawn(process.execPath, words, { stdio: ['ignore', 'pipe', 'inherit'] });
  const exited = once(child, 'exit');
  process.once('exit', () => child.kill());
  const stop = async (): Promise<void> => {
    child.kill();
    await exited;
  };
  for await (const line of createInterface({ input: child.stdout })) {
    const host = /listening at http:\/\/(127\.0\.0\.1:\d+)/.exec(line)?.[1];
    if (!host) continue;
    setImmediate(() => child.stdout.resume());
    return { host, stop };
  }
  throw new Error(`${words.join(' ')} ended before it listened.`);
}

/** `bytelane serve` on a free loopback port, with its default settings apart from these flags. */
export function startBytelane(...flags: string[]): Promise<Server> {
  return start([COMMAND, 'serve', '--host', '127.0.0.1', '--port', '0', ...flags]);
}

/** A peer written in TypeScript. It must print `listening at http://127.0.0.1:PORT`. */
export function startPeer(script: URL, ...words: string[]): Promise<Server> {
  return start(['--import', 'tsx', fileURLToPath(script), ...words]);
}
