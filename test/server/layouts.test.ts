import { mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { layout } from '../../src/index.js';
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

test('a header includes files of the folder, as they are now, and no others', async () => {
  const uses = (name: string) => `#include "${name}"\nstruct s { uint8_t a[N]; };`;
  const { decode, root, layouts, url } = await serveFolder({
    'n.h': '#define N 1',
    '.n.h': '#define N 1',
    'in.h': uses('n.h'),
  });
  expect(await decode('in')).toEqual([{ a: [1] }, { a: [2] }]);
  writeFileSync(join(layouts, 'n.h'), '#define N (2)');
  expect(await decode('in')).toEqual([{ a: [1, 2] }]);
  writeFileSync(join(root, 'n.h'), '#define N 1');
  symlinkSync(join(root, 'n.h'), join(layouts, 'link.h'));
  const unknown = { code: 'BAD_LAYOUT', detail: expect.stringContaining('no known constant') };
  for (const [index, name] of ['../n.h', join(root, 'n.h'), 'link.h', '.n.h', '.'].entries()) {
    writeFileSync(join(layouts, `out${index}.h`), uses(name));
    expect(await decode(`out${index}`), name).toMatchObject(unknown);
  }
  expect(await (await fetch(`${url}/v1/explain?layout=${encodeURIComponent(uses('n.h'))}`)).json()).toMatchObject(
    unknown,
  );
});

test("a feed's layout is listed as a text that needs no other file", async () => {
  const layouts = scratchFolder();
  writeFileSync(join(layouts, 'head.h'), '#pragma pack(push, 1)\nstruct head { char k; short n; };\n#pragma pack(pop)');
  writeFileSync(join(layouts, 'wire.h'), '#include "head.h"\nstruct s { struct head h; int v; };');
  const { url } = await startServer({ layouts, feeds: { wire: { layout: '@wire' } } });
  const [{ layout: text }] = await (await fetch(`${url}/v1/feeds`)).json();
  expect(layout(text).explain()).toEqual(await (await fetch(`${url}/v1/explain?layout=@wire`)).json());
  expect(
    layout(text)
      .explain()
      .fields.map(({ offset }) => offset),
  ).toEqual([0, 1, 4]);
});

test('refuses a file that is far too long', async () => {
  const { decode } = await serveFolder({ 'big.bin': Buffer.alloc(9 * 2 ** 20) });
  expect(await decode('big')).toMatchObject({ code: 'BAD_LAYOUT' });
});
