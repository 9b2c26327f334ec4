import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

/** The built command. */
export const BYTELANE = [process.execPath, fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url))];

/** Defines `bytelane` for a shell script. */
export const PRELUDE = `bytelane() { ${BYTELANE.map((word) => `'${word}'`).join(' ')} "$@"; }\n`;

export interface Running {
  readonly child: ChildProcessWithoutNullStreams;
  /** What it has printed so far. */
  readonly printed: { stdout: string; stderr: string };
  readonly ended: Promise<{ status: number | null; signal: string | null; stdout: string; stderr: string }>;
}

/** An empty folder that lasts as long as the test. */
export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'bytelane-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Starts a process that ends with the test at the latest. */
export function launch([command, ...words]: string[], cwd?: string): Running {
  const child = spawn(command, words, { cwd });
  onTestFinished(() => void child.kill('SIGKILL'));
  const printed = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) {
    child[name].setEncoding('utf8').on('data', (text) => {
      printed[name] += text;
    });
  }
  const ended: Running['ended'] = new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (status, signal) => resolve({ status, signal, ...printed }));
  });
  return { child, printed, ended };
}

/** Runs a bash script in which `bytelane` is the command. */
export function shell(script: string, cwd: string = scratchFolder()): Running['ended'] {
  const { child, ended } = launch(['bash', '-o', 'pipefail', '-c', PRELUDE + script], cwd);
  child.stdin.end();
  return ended;
}
