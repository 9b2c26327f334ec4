import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { launch, PRELUDE, scratchFolder } from '../support/cli.js';

const IN_A_PTY = `
import os, pty, sys
sys.exit(os.waitstatus_to_exitcode(pty.spawn(['bash', 'script'])))`;

async function onTerminal(script: string) {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'script'), PRELUDE + script);
  const { status, stdout } = await launch(['/usr/bin/python3', '-c', IN_A_PTY], folder).ended;
  return { status, screen: stdout.replaceAll('\r\n', '\n') };
}

test('bytes are shown as hex', async () => {
  const { status, screen } = await onTerminal(`echo '[27, 7]' | bytelane encode --layout u8`);
  expect(status).toBe(0);
  expect(screen).toMatch(/^bytelane: showing hex.*\n1b07\n$/);
});

test('values are shown as a table with their units, unless a format is asked for', async () => {
  const decode = `echo 0700eb1b 0cfffb61 | bytelane decode --from hex --layout 'id: u8, temp: i16 * 0.1 unit "°C", s: ascii[1]'`;
  const { screen } = await onTerminal(`${decode}; ${decode} --to json --pick id`);
  expect(screen).toBe(`id  temp  s
      °C
 7  23.5  "\\u001b"
12  -0.5  "a"
[{"id":7},{"id":12}]
`);
});

test('guesses are shown as flags that decode takes as they stand', async () => {
  const capture = 'echo a50211220f61 a5033344556b6d a50166e059 a504778899aa989f';
  const { screen } = await onTerminal(`${capture} | bytelane guess --from hex; echo 00 | bytelane guess`);
  expect(screen).toMatch(/^1\. 4 frames: .*\(100% of the bytes\)\n.*\nNo framing fits/m);
  const flags = screen.match(/--framing.*/)?.[0];
  const decoded = await onTerminal(`${capture} | bytelane decode --from hex --to json ${flags}`);
  expect(decoded.screen).toBe('["1122","334455","66","778899aa"]\n');
});

test('a binary format that was asked for is refused', async () => {
  const { status, screen } = await onTerminal('echo ab | bytelane decode --layout u8 --to arrow');
  expect(status).toBe(2);
  expect(screen).toMatch(/^bytelane: BAD_OPTION: --to arrow is binary[ -~]*\n$/);
});

test('explain draws a table', async () => {
  const { screen } = await onTerminal(`bytelane explain --layout 'id: u16, at: f64'`);
  expect(screen).toBe(`offset    size  path  type
     0       2  id    u16be
     2       8  at    f64be
An item takes 10 bytes.
`);
});

test('explain shows padding, also around a union', async () => {
  const { screen } = await onTerminal(
    `bytelane explain --layout 'struct s { char a; union { int b; char c; }; char d; };'`,
  );
  expect(screen).toBe(`offset    size  path  type
     0       1  a     i8
     1       3        (padding)
     4       4  b     i32le
     4       1  c     i8
     8       1  d     i8
     9       3        (padding)
An item takes 12 bytes.
`);
});

test('a file that takes a while gets a progress bar, which stays out of the output', async () => {
  const slowReader = '(head -c 1 > /dev/null; sleep 1; tr -d "\\0" | wc -c > others)';
  const { screen } = await onTerminal(
    `head -c 8388608 /dev/zero > in; bytelane convert in | ${slowReader}; cat others`,
  );
  expect(screen).toMatch(/\[=*-*\] \d+% {2}[\d.]+ of 8\.0 MiB/);
  expect(screen.endsWith('\x1b[2K0\n')).toBe(true);
});
