import { execFile } from 'node:child_process';
import { mkdir, mkdtemp, readFile, rm, symlink, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { transform } from 'esbuild';
import type { Page } from 'playwright-core';
import { describe, expect, onTestFinished, test } from 'vitest';
import {
  byte,
  copied,
  downloaded,
  drop,
  inkOf,
  open,
  rowsOf,
  selectedBytes,
  soon,
  useBrowser,
} from '../workbench/page.js';

useBrowser();

/** A frame of the SDS011 dust sensor, by its data sheet. The readings are in tenths. */
function dust(pm25: number): Buffer {
  const data = [pm25 & 0xff, pm25 >> 8, 200, 0, 0xa1, 0x60];
  return Buffer.from([0xaa, 0xc0, ...data, data.reduce((sum, each) => sum + each) & 0xff, 0xab]);
}

const DUST = Buffer.concat(Array.from({ length: 30 }, (_, index) => dust(100 + ((index * 37) % 90))));
const TAGGED = {
  layout: 'k: u8(air=1, wind=2), v: switch(k){ air: {at: u8 time(s), t: i8 / 2 unit "°C"}, wind: {g: u8[u8]} }',
  hex: '01 00 2b  02 03 070809  01 3c 2d  01 78 20',
};
const firstRow = (page: Page) => soon(async () => (await rowsOf(page))[0]);
const press = (page: Page, name: string | RegExp) => page.getByRole('button', { name }).first().click();

describe('starting', () => {
  test("clears the example for one's own file, decodes it by a guess, and can undo an example", async () => {
    const page = await open();
    await drop(page, { 'dust.bin': DUST });
    await page.getByRole('button', { name: /^sds011/ }).waitFor();
    expect([await page.inputValue('#framing'), await page.isVisible('#fault')]).toEqual(['', false]);
    await press(page, /^sds011/);
    await firstRow(page).toMatch(/^10 20 /);
    await soon(() => page.url()).toMatch(/#protocol=sds011$/);
    await page.getByLabel('Examples').selectOption('A C struct');
    await page.getByLabel('Examples').selectOption('Tagged messages');
    await firstRow(page).toContain('air');
    await press(page, 'Undo');
    await firstRow(page).toMatch(/^10 20 /);
    expect(await page.textContent('#file-name')).toBe('dust.bin');
  });

  test('keeps the example for an edit of its bytes, but not for other bytes, which a protocol then reads', async () => {
    const page = await open();
    await page.fill('#hex', (await page.inputValue('#hex')).replace('aa550d0001', 'aa550d0002'));
    await soon(() => page.textContent('#fault')).toContain('BAD_CHECKSUM');
    await page.fill('#hex', dust(123).toString('hex'));
    expect(await page.inputValue('#layout')).toBe('');
    await page.getByLabel('Protocols').selectOption('sds011');
    await firstRow(page).toMatch(/^12.3 20 /);
  });

  test('takes a DBC, and a MAVLink dialect with its includes, as the layout', async () => {
    const page = await open();
    const dbc = 'BO_ 256 Engine: 8 ECU\n SG_ Speed : 0|16@1+ (0.25,0) [0|16000] "rpm" X\n';
    await drop(page, { 'can.bin': Buffer.from('00010000080000001027000000000000', 'hex') });
    await drop(page, { 'car.dbc': Buffer.from(dbc) });
    await firstRow(page).toContain('Speed: 2500');
    const top = Buffer.from('<mavlink><include>base.xml</include></mavlink>');
    const ping = '<message id="1" name="PING"><field type="uint8_t" name="turn"/></message>';
    await drop(page, { 'top.xml': top });
    await soon(() => page.textContent('#hex-mistake')).toContain('includes base.xml');
    await drop(page, { 'base.xml': Buffer.from(`<mavlink><messages>${ping}</messages></mavlink>`), 'top.xml': top });
    await soon(() => page.inputValue('#layout')).toContain('turn: u8');
  });

  test('links to the manual, which the server has', async () => {
    const page = await open();
    await page.goto(
      await page.getByRole('link', { name: 'Manual', exact: true }).evaluate((link: HTMLAnchorElement) => link.href),
    );
    await page.getByRole('navigation').getByRole('link', { name: 'The workbench' }).click();
    await page.getByRole('link', { name: 'choose its rows' }).click();
    expect(await page.getByRole('heading', { name: 'Choosing items' }).isVisible()).toBe(true);
    expect(await page.getByRole('article').count()).toBe(1);
  });

  test('shows values without scrolling on a phone', async () => {
    const page = await open(undefined, { viewport: { width: 390, height: 664 } });
    expect((await page.locator('#values [data-item="4"]').boundingBox()).y).toBeLessThan(640);
  });
});

describe('tagged data', () => {
  test('has a tree that follows the hex view, and leads it', async () => {
    const page = await open(TAGGED);
    await page.click(byte(6));
    await soon(() => page.textContent('#tree [aria-selected=true]')).toBe('[1]8u8');
    await page.getByRole('treeitem', { name: /^\W*g/ }).click();
    await soon(() => selectedBytes(page)).toBe('070809');
    await page.keyboard.press('ArrowLeft');
    await soon(() => page.getByRole('treeitem').count()).toBe(3);
    await page.keyboard.press('Home');
    await soon(() => selectedBytes(page)).toBe('02');
  });

  test('has a table and a plot of a branch or an array, kept in the address', async () => {
    const page = await open(TAGGED);
    await page.getByLabel('Branch').selectOption({ label: 'air (3)' });
    await soon(() => page.textContent('#plot-note')).toBe('3 rows by v.at, in UTC');
    await soon(() => inkOf(page, '#plot', 'v.t (°C)')).toBeGreaterThan(100);
    await page.getByLabel('Where').fill('v.t >');
    expect(await page.getAttribute('[aria-invalid=true]', 'id')).toBe('where');
    await page.getByLabel('Where').fill('v.t > 22 || v.t < 20');
    await page.getByLabel('Count').fill('3');
    await page.getByLabel('Row width').fill('3');
    await soon(() => page.url()).toContain('width=3');
    await page.reload();
    await soon(() => rowsOf(page)).toEqual(['air 1970-01-01T00:01:00Z 22.5']);
    expect(await page.locator('.offset').nth(1).textContent()).toBe('00000003');
    await page.getByLabel('Branch').selectOption('wind');
    await page.getByLabel('Unroll').selectOption('v.g');
    await page.getByRole('gridcell', { name: '9', exact: true }).click();
    await soon(() => selectedBytes(page)).toBe('09');
    expect(JSON.parse(String(await downloaded(page, 'JSON')))).toEqual([7, 8, 9]);
  });

  test('is searched by bytes and by value', async () => {
    const page = await open(TAGGED);
    const find = async (kind: string, text: string) => {
      await page.getByLabel('Kind of search').selectOption(kind);
      await page.fill('#find', text);
      await page.press('#find', 'Enter');
    };
    await find('hex', '08 09');
    await soon(() => page.locator('.digits .found').allTextContents()).toEqual(['08', '09']);
    await find('value', '22.5');
    await soon(() => selectedBytes(page)).toBe('2d');
    await find('number', '70000');
    await soon(() => page.$eval('#find', (box: HTMLInputElement) => box.validationMessage)).toBe('Not found.');
  });
});

test('copies a command and TypeScript that run', async () => {
  const folder = await mkdtemp(join(tmpdir(), 'bytelane-copied-'));
  onTestFinished(() => rm(folder, { recursive: true }));
  await mkdir(join(folder, 'node_modules'));
  await symlink(resolve('.'), join(folder, 'node_modules/bytelane'));
  await writeFile(join(folder, 'dust.bin'), DUST);
  const main = resolve(JSON.parse(await readFile('package.json', 'utf8')).bin.bytelane);
  const run = async (file: string, ...args: string[]) =>
    (await promisify(execFile)(file, args, { cwd: folder })).stdout;
  const outputs = async (page: Page) => {
    const command = `bytelane() { node '${main}' "$@"; }\n${await copied(page, 'Command')}`;
    const { code } = await transform(await copied(page, 'TypeScript'), { loader: 'ts' });
    const printing = `console.log = (item) => process.stdout.write(JSON.stringify(item));\n${code}`;
    const [listed, item] = await Promise.all([
      run('sh', '-c', command),
      run('node', '--input-type=module', '-e', printing),
    ]);
    return [...JSON.parse(listed), JSON.parse(item)];
  };
  const layout = "n: u16 // it's `$HOME` \\ $" + '{x}';
  const page = await open({ layout, order: 'le', skip: '1', where: '-n < -1', hex: 'ee 0100 0200' });
  expect(await outputs(page)).toEqual([{ n: 2 }, { n: 2 }]);
  await drop(page, { 'dust.bin': DUST });
  await press(page, /^sds011/);
  await page.getByLabel('Count').fill('1');
  expect(await outputs(page)).toMatchObject([{ pm25: 10 }, { pm25: 10 }]);
});

// No browser under test has a port to offer, so a stand-in takes the place of navigator.serial.
test('watches a stand-in serial port live, from the middle of a frame until it is unplugged', async () => {
  const page = await open();
  await page.addInitScript(`{
    const port = { open: async (options) => { port.options = options; }, close: async () => { port.isClosed = true; } };
    port.readable = new ReadableStream({ start: (controller) => { port.wire = controller; } });
    Object.defineProperty(navigator, 'serial', { value: { requestPort: async () => port } });
    window.port = port;
  }`);
  await page.reload();
  const send = (bytes: Buffer) => page.evaluate(`port.wire.enqueue(new Uint8Array([${[...bytes]}]))`);
  await press(page, 'Serial port');
  await page.getByLabel('Baud rate').fill('19200');
  await page.getByLabel('Bits, parity, stop').selectOption('8E1');
  await press(page, 'Choose a port');
  await soon(() => page.evaluate('port.options')).toMatchObject({ baudRate: 19_200, parity: 'even', stopBits: 1 });
  await send(DUST.subarray(4));
  await press(page, /^sds011/);
  await soon(() => page.textContent('#summary')).toContain('29 items');
  await send(dust(777).subarray(0, 5));
  await soon(() => page.textContent('#summary')).toContain('301 bytes · 29 items');
  await send(dust(777).subarray(5));
  await soon(async () => (await rowsOf(page)).at(-1)).toMatch(/^77.7 20 /);
  await soon(() => page.textContent('#plot-note')).toBe('30 items');
  await send(dust(1).subarray(0, 2));
  await page.evaluate('port.wire.error(new Error("The device has been lost."))');
  await soon(() => page.textContent('#hex-mistake')).toContain('The device has been lost.');
  await soon(() => page.evaluate('port.isClosed')).toBe(true);
  expect(JSON.parse(String(await downloaded(page, 'JSON')))).toHaveLength(30);
  expect(await downloaded(page, 'Save')).toEqual(Buffer.concat([DUST.subarray(4), dust(777), dust(1).subarray(0, 2)]));
});
