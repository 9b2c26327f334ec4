import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { BYTELANE, launch, scratchFolder, shell } from '../support/cli.js';

describe('jobs', () => {
  test('decode reads standard input', async () => {
    const result = await shell(String.raw`printf '\x3e\x80\0\0\x3f\0\0\0' | bytelane decode --layout f32`);
    expect(result).toMatchObject({ status: 0, stdout: '[0.25,0.5]\n', stderr: '' });
  });

  test('a file of many chunks converts as Buffer swaps it', async () => {
    const folder = scratchFolder();
    const input = Buffer.from(Uint32Array.from({ length: 700_001 }, (_, index) => index * 6151).buffer);
    writeFileSync(join(folder, 'in'), input);
    expect((await shell('bytelane convert in --layout u32 --intoOrder le -o out', folder)).status).toBe(0);
    expect(readFileSync(join(folder, 'out')).equals(input.swap32())).toBe(true);
  });

  test('flags are in kebab case too, and take negative numbers', async () => {
    const flags = '--from hex --to hex --layout i16 --into-order le --scale -2 --bias=-1';
    expect((await shell(`echo 0003 | bytelane convert ${flags}`)).stdout).toBe('f9ff');
  });

  test('a layout file may be UTF-16 with Windows line ends', async () => {
    const folder = scratchFolder();
    writeFileSync(join(folder, 'a.h'), '\ufeffstruct s {\r\n  uint16_t id; // °C\r\n};\r\n', 'utf16le');
    const { stdout } = await shell(`echo '[{"id":258}]' | bytelane encode --layout @a.h --to hex`, folder);
    expect(stdout).toBe('0201');
  });

  test('count ends it without waiting for the rest of the input', async () => {
    const { child, ended } = launch([...BYTELANE, 'decode', '--layout', 'u8', '--count', '2']);
    child.stdin.write(Uint8Array.of(1, 2, 3));
    expect(await ended).toMatchObject({ status: 0, stdout: '[1,2]\n' });
  });

  test('count ends it on a FIFO that stays open', async () => {
    const script = 'mkfifo in; exec 3<>in; printf abc >&3; bytelane decode in --layout u8 --count 2';
    expect(await shell(script)).toMatchObject({ status: 0, stdout: '[97,98]\n' });
  });

  test('a closed pipe ends it quietly', async () => {
    const result = await shell('bytelane decode /dev/zero --layout u8 --to list | head -n 2');
    expect(result).toMatchObject({ status: 0, stdout: '0\n0\n', stderr: '' });
  });

  test('so does one that help is written to', async () => {
    expect(await shell('bytelane decode --help | true')).toMatchObject({ status: 0, stderr: '' });
  });

  test('skipped bytes are reported', async () => {
    const flags = '--from hex --layout u8 --framing u8,offset=1,sync=aa,resync=true';
    const result = await shell(`echo ffffff aa0107 | bytelane decode ${flags}`);
    expect(result).toMatchObject({ status: 0, stdout: '[7]\n', stderr: expect.stringContaining('skipped 3 bytes') });
  });

  test('bad data gives the items before it, its place and status 1', async () => {
    const result = await shell(`echo 0001 00 | bytelane decode --from hex --layout '{id: u16}' --to ndjson`);
    expect(result).toMatchObject({ status: 1, stdout: '{"id":1}\n' });
    expect(result.stderr).toMatch(/^bytelane: TRUNCATED: .*\n {2}at item 1, path id, offset 2\n$/);
  });

  test('--max-message limits a frame', async () => {
    const result = await shell(
      `echo 0800 | bytelane decode --from hex --layout 'u8[]' --framing u16 --max-message 1KiB`,
    );
    expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining('TOO_LARGE') });
  });
});

test('a byte tool takes a switch before its file', async () => {
  const { stdout } = await shell(String.raw`printf '\0\1\0\2' > in; bytelane bytes find --nonzero in`);
  expect(JSON.parse(stdout)).toEqual([1, 3]);
});

test('explain prints JSON into a pipe', async () => {
  const { stdout } = await shell(`bytelane explain --layout 'a: u8, b: u32' --align 4`);
  expect(JSON.parse(stdout)).toEqual({
    size: 8,
    fields: [
      { path: 'a', type: 'u8', offset: 0, size: 1 },
      { path: 'b', type: 'u32be', offset: 4, size: 4 },
    ],
  });
});
