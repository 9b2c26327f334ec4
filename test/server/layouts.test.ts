import { mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../support/cli.js';
import { startServer } from '../support/server.js';
import { hex, post } from './samples.js';

async function serveFolder(files: Record<string, string | Buffer>) {
  const root = scratchFolder();
  const layouts = join(root, 'layouts');
  mkdirSync(layouts);
  writeFileSync(join(root, 'outside.txt'), 'outside: u16');
  for (const [name, content] of Object.entries(files)) writeFileSync(join(layouts, name), content);
  const { url } = await startServer({ layouts });
  const decode = async (name: string) =>
    (await post(`${url}/v1/decode?layout=@${encodeURIComponent(name)}`, hex('0102'))).json();
  return { root, layouts, url, decode };
}

test('reads a file with any ending and encoding, for jobs and for explain', async () => {
  const { decode, url } = await serveFolder({
    'c.h': '\ufeffstruct s { uint16_t a; };',
    'wide.layout': Buffer.from('\ufeff// °C\r\nb: u16\r\n', 'utf16le'),
    'old.v2.txt': Buffer.from('// °C\nc: u16', 'latin1'),
  });
  expect([await decode('c'), await decode('wide'), await decode('old.v2')]).toEqual([
    [{ a: 513 }],
    [{ b: 258 }],
    [{ c: 258 }],
  ]);
  expect(await (await fetch(`${url}/v1/explain?layout=@wide`)).json()).toMatchObject({ size: 2 });
});

test('follows a file as it is added, edited and removed', async () => {
  const { decode, layouts } = await serveFolder({});
  const file = join(layouts, 'a.txt');
  writeFileSync(file, 'u8');
  expect(await decode('a')).toEqual([1, 2]);
  writeFileSync(file, 'u16');
  expect(await decode('a')).toEqual([258]);
  rmSync(file);
  expect(await decode('a')).toMatchObject({ status: 404, code: 'NOT_FOUND' });
});

test('does not guess between two files', async () => {
  const { decode } = await serveFolder({ 'a.h': 'u8', 'a.txt': 'u16', 'b.txt': 'u8', 'b.txt~': 'u16' });
  expect(await decode('a')).toMatchObject({ code: 'BAD_OPTION', detail: expect.stringContaining('a.h or a.txt') });
  expect([await decode('a.txt'), await decode('b')]).toEqual([[258], [1, 2]]);
});

test('never reaches a file outside the folder', async () => {
  const { decode, root, layouts } = await serveFolder({ '.hidden.txt': 'u8', 'real.txt': 'u8', 'swapped.txt': 'u8' });
  await decode('swapped');
  rmSync(join(layouts, 'swapped.txt'));
  for (const link of ['link.txt', 'swapped.txt']) symlinkSync(join(root, 'outside.txt'), join(layouts, link));
  symlinkSync(root, join(layouts, 'up'));
  symlinkSync('loop.txt', join(layouts, 'loop.txt'));
  symlinkSync('real.txt', join(layouts, 'alias.txt'));
  const names = ['../outside', '..\\outside', join(root, 'outside'), 'link', 'swapped', 'up', 'up/outside', 'loop'];
  for (const name of [...names, '.hidden', '..', '*', 'real\0']) {
    expect(await decode(name), name).toMatchObject({ code: 'NOT_FOUND' });
  }
  expect(await decode('alias')).toEqual([1, 2]);
});

test('refuses a file that is far too long', async () => {
  const { decode } = await serveFolder({ 'big.bin': Buffer.alloc(2 ** 20) });
  expect(await decode('big')).toMatchObject({ code: 'BAD_LAYOUT' });
});
