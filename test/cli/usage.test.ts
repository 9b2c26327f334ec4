import { expect, test } from 'vitest';
import { shell } from '../support/cli.js';

test.each([
  ['', 'Usage: bytelane'],
  ['decod', 'Did you mean decode?'],
  ['decode', 'such as gnss; for bytes that you do not know, try guess'],
  ['decode --layout gnss', 'write --protocol gnss'],
  ['decode --layout @$(echo VERSION > car.dbc; echo car.dbc)', 'bytelane import car.dbc'],
  ['decode --layout u8 --baud 9600', 'serial:///dev/ttyUSB0?baud=9600'],
  ['decode --layuot u8', 'BAD_OPTION: bytelane decode has no option --layuot; the nearest is --layout'],
  ['convert --intoOrder le --into-order be', '--into-order is given twice'],
  ['decode --layout u8 --to xml', 'to must be one of json'],
  ['decode --layout u8 absent.bin', 'cannot read absent.bin: no such file'],
  ['decode --layout u8 < .', 'cannot read standard input: it is a folder'],
  ['decode --layout @/dev/zero', 'too long to be a layout'],
  ['decode --layout u8 -o absent/out', 'cannot write absent/out: no such file'],
])('bytelane %s is bad usage', async (words, complaint) => {
  const result = await shell(`bytelane ${words}`);
  expect(result).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(complaint) });
});

test('a caret points into the layout that is wrong', async () => {
  const script = String.raw`printf 'a: u8\n\tb: f33\n' > into.txt; bytelane convert --layout 'a: u8, b: u8' --into @into.txt`;
  const { status, stderr } = await shell(script);
  expect(status).toBe(2);
  expect(stderr.split('\n').slice(1)).toEqual(['  at into.txt, line 2, column 5', '      b: f33', '         ^', '']);
});

test('an example from the help runs', async () => {
  const help = await shell('bytelane encode --help');
  expect(help.status).toBe(0);
  const [, example] = /^ {2}\$ (.*)$/m.exec(help.stdout) ?? [];
  expect((await shell(example)).stdout).toBe('3e8000003f000000');
});
