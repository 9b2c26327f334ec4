import { type ChildProcess, spawn } from 'node:child_process';

export interface ServerProcess {
  readonly child: ChildProcess;
  readonly url: string;
  readonly ws: string;
  readonly port: number;
  /** The last megabyte that it has printed. */
  log(): string;
  /** Its exit status, or the signal that ended it. */
  readonly exited: Promise<number | string>;
}

/** Starts a command that runs `bytelane serve`, and waits until it listens. The caller ends it. */
export function spawnServer([command, ...words]: string[], env: object = {}): Promise<ServerProcess> {
  const child = spawn(command, words, { env: { ...process.env, ...env }, stdio: ['ignore', 'pipe', 'pipe'] });
  const exited = new Promise<number | string>((resolve) => {
    child.on('close', (status, signal) => resolve(status ?? String(signal)));
  });
  let log = '';
  let port = 0;
  return new Promise((resolve, reject) => {
    const onText = (text: string): void => {
      log = log.length > 2 ** 21 ? log.slice(-(2 ** 20)) + text : log + text;
      if (port > 0) return;
      port = Number(/listening at http:\S+:(\d+) /.exec(log)?.[1] ?? 0);
      if (port === 0) return;
      resolve({ child, port, url: `http://127.0.0.1:${port}`, ws: `ws://127.0.0.1:${port}`, log: () => log, exited });
    };
    child.stdout.setEncoding('utf8').on('data', onText);
    child.stderr.setEncoding('utf8').on('data', onText);
    child.on('error', reject);
    void exited.then((status) => reject(new Error(`the server ended with ${status} before it listened:\n${log}`)));
  });
}

/** One series of /metrics, such as `bytelane_errors_total{code="BUSY"}`. */
export async function metric(url: string, series: string, headers: Record<string, string> = {}): Promise<number> {
  const text = await (await fetch(`${url}/metrics`, { headers })).text();
  const line = text.split('\n').find((each) => each.startsWith(`${series} `));
  return line === undefined ? Number.NaN : Number(line.slice(series.length));
}
