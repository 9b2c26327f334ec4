import { expect, test } from 'vitest';
import { shell } from '../support/cli.js';

test.for([
  ['decode --layout u8 --offset 4', 'the nearest is --skip'],
  ['decode --layout u8 --format csv', 'the nearest is --to'],
  ['decode --layout u8 --endian little', 'the nearest is --order'],
  ['decode --layout i16 --scale 0.1', 'i16 * 0.1'],
  ['decode --layout sample.h', '--layout @sample.h'],
  ['decode --layout u8 --count 5', 'use --limit'],
])('bytelane %s is told what it meant', async ([command, advice]) => {
  expect((await shell(`printf ab | bytelane ${command}`)).stderr).toContain(advice);
});

test('encode reads a file as its name says, unless that holds a JSON array', async () => {
  const encode = (name: string) => `bytelane encode ${name} --layout 'a: u8' --to hex`;
  const { stdout } = await shell(
    `printf 'a\\n1\\n' > t.csv; echo '[{"a":2}]' > j.csv; ${encode('t.csv')}; ${encode('j.csv')}`,
  );
  expect(stdout).toBe('0102');
});

test('gzipped input is decoded, with a warning', async () => {
  const { stdout, stderr } = await shell('echo 1f8b0800 | bytelane convert --from hex | bytelane decode --layout u16');
  expect({ stdout, stderr }).toEqual({ stdout: '[8075,2048]\n', stderr: expect.stringContaining('gunzip') });
});

test('a settings file that is indented with tabs is told so', async () => {
  const { stderr } = await shell(
    `printf 'feeds:\\n\\timu:\\n\\t\\tlayout: f32\\n' > s.yaml; bytelane serve --config s.yaml --port 0`,
  );
  expect(stderr).toContain('indented with a tab');
});
