import { lstatSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BYTELANE, launch, scratchFolder, shell } from '../support/cli.js';

test('a fault leaves the earlier file as it was, and nothing beside it', async () => {
  const folder = scratchFolder();
  const { status } = await shell(
    'printf old > out; head -c 300001 /dev/zero | bytelane decode --layout u16 -o out',
    folder,
  );
  expect(status).toBe(1);
  expect(readdirSync(folder)).toEqual(['out']);
  expect(readFileSync(join(folder, 'out'), 'utf8')).toBe('old');
});

test.each(['SIGINT', 'SIGTERM'] as const)('%s leaves no file', async (signal) => {
  const folder = scratchFolder();
  const { child, ended } = launch([...BYTELANE, 'decode', '--layout', 'u8', '-o', 'out'], folder);
  child.stdin.write('abc');
  const written = () => readdirSync(folder).some((name) => statSync(join(folder, name)).size > 0);
  await expect.poll(written, { timeout: 30_000 }).toBe(true);
  child.kill(signal);
  expect((await ended).signal).toBe(signal);
  expect(readdirSync(folder)).toEqual([]);
});

test('the input file itself is replaced, through a link and with its mode', async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'data'), 'abcd', { mode: 0o640 });
  await shell('ln -s data link; bytelane convert data --layout u16 --into u16le -o link', folder);
  expect(readFileSync(join(folder, 'data'), 'utf8')).toBe('badc');
  expect(statSync(join(folder, 'data')).mode & 0o777).toBe(0o640);
  expect(lstatSync(join(folder, 'link')).isSymbolicLink()).toBe(true);
});

test('a FIFO is written, not replaced', async () => {
  const script = 'mkfifo out; cat out & printf ab | bytelane convert --to hex -o out; wait; test -p out';
  expect(await shell(script)).toMatchObject({ status: 0, stdout: '6162' });
});

test('/dev/stdout keeps a redirection that appends', async () => {
  const script = 'printf old > log; printf ab | bytelane convert -o /dev/stdout >> log; cat log';
  expect((await shell(script)).stdout).toBe('oldab');
});

test('appending to the input is refused, as it would never end', async () => {
  expect((await shell('printf ab > data; bytelane convert data >> data')).status).toBe(2);
});

test.runIf(process.platform === 'linux')('a full disk is a failure', async () => {
  const result = await shell('printf ab | bytelane convert > /dev/full');
  expect(result).toMatchObject({ status: 1, stderr: expect.stringMatching(/^bytelane: .*no space left.*\n$/) });
});

test.each(['convert in > out', 'convert in -o out', 'convert in -o /dev/fd/3 3> out', 'decode --help > out'])(
  'room that runs out within the last write of `%s` is a failure',
  async (command) => {
    const result = await shell(`head -c 2000 /dev/zero > in; ulimit -f 1; bytelane ${command}`);
    expect(result).toMatchObject({ status: 1, stderr: expect.stringMatching(/^bytelane: .*too large.*\n$/) });
  },
);

test('blank rows of CSV are reported', async () => {
  const result = await shell(String.raw`printf 'x\n1\n\n2\n' | bytelane encode --layout 'x: u8' --from csv --to hex`);
  expect(result).toMatchObject({ status: 0, stdout: '0102', stderr: 'bytelane: skipped 1 blank row\n' });
});
