// Each row runs in a process of its own, so that none inherits another's heap, or code optimised for another's data.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import type { Result, Row } from './results.js';

export interface Apart {
  /** Lets it work until its next `takeTurn`, and says whether it has more to do. */
  advance(): Promise<boolean>;
  /** Set once it has ended well. */
  results?: Result[];
}

const asModule = (code: string): string => `data:text/javascript,${encodeURIComponent(code)}`;

/** Node's arguments that make `import 'bytelane'` load this file. */
function redirectTo(entry: string): string[] {
  const hooks = `export const resolve = (name, context, next) =>
    next(name === 'bytelane' ? ${JSON.stringify(entry)} : name, context);`;
  return [
    '--import',
    asModule(`import { register } from 'node:module'; register(${JSON.stringify(asModule(hooks))});`),
  ];
}

/** Resolves when the row's process is ready for its first turn. `entry` is the URL of the build's dist/index.js. */
export async function startApart(row: Row, entry: string = import.meta.resolve('bytelane')): Promise<Apart> {
  const execArgv = [...process.execArgv, '--expose-gc', ...redirectTo(entry)];
  const child = fork(process.argv[1], [...process.argv.slice(2), '--row', row.id], { execArgv });
  const closed = once(child, 'close').then(() => []);
  let isWaiting = false;
  const listen = async (): Promise<boolean> => {
    const [message] = await Promise.race([once(child, 'message'), closed]);
    isWaiting = message === 'waiting';
    if (isWaiting) return true;
    await closed;
    apart.results = message;
    return false;
  };
  const apart: Apart = {
    advance: async () => {
      if (isWaiting) child.send('go');
      return isWaiting && listen();
    },
  };
  await listen();
  return apart;
}

/** In a row's process: waits while the same row of another build has the machine. */
export async function takeTurn(): Promise<void> {
  process.send?.('waiting');
  if (process.send) await once(process, 'message');
}

export async function measureHere(row: Row): Promise<void> {
  await takeTurn();
  const measured = await row.measure();
  process.send?.('figures' in measured ? [{ work: row.work, ...measured }] : measured, () => process.exit());
}
