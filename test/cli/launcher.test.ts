import { readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder, shell } from '../support/cli.js';

const DECODE = "printf '\\7' | bytelane decode --layout u8";

test('compiled code is kept after a job, used again, and replaced where V8 refuses it', async () => {
  const folder = scratchFolder();
  const run = async (script: string) => (await shell(`export XDG_CACHE_HOME=$PWD; ${script}`, folder)).stdout.trim();
  expect([await run(`export NODE_DISABLE_COMPILE_CACHE=1; ${DECODE}`), readdirSync(folder)]).toEqual(['[7]', []]);

  await run(DECODE);
  const file = join(folder, 'bytelane', readdirSync(join(folder, 'bytelane'))[0]);
  const { ino } = statSync(file);
  expect([await run(DECODE), statSync(file).ino]).toEqual(['[7]', ino]);

  writeFileSync(file, 'no code');
  expect(await run(DECODE)).toBe('[7]');
  expect(statSync(file).size).toBeGreaterThan(100_000);
});

test('a cache that cannot be written is no fault', async () => {
  expect(await shell(`export XDG_CACHE_HOME=/dev/null; ${DECODE}`)).toMatchObject({ status: 0, stderr: '' });
});
