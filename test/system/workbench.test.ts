import { execFile } from 'node:child_process';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { tableFromIPC } from 'apache-arrow';
import Fastify from 'fastify';
import type { Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { bytelane } from '../../src/server/plugin.js';
import { startServer } from '../support/server.js';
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
  visit,
} from '../workbench/page.js';

let folder: string;

beforeAll(async () => {
  folder = await mkdtemp(join(tmpdir(), 'bytelane-workbench-'));
});
afterAll(() => rm(folder, { recursive: true }));
useBrowser();

const PAIRS = { layout: 'id: u16, temp: f32', hex: '0001 3e800000 0002 3f000000' };

describe('serving', () => {
  test('needs no token, has a strict policy, and lets a browser keep its files', async () => {
    const { url } = await startServer({ token: 'a-long-enough-token' });
    const { headers, status } = await fetch(url);
    expect([status, headers.get('content-type')]).toEqual([200, 'text/html; charset=utf-8']);
    expect(headers.get('content-security-policy')).toContain("default-src 'none'");
    expect(headers.get('content-security-policy')).not.toMatch(/'unsafe-|\*|http/);
    expect((await fetch(url, { headers: { 'if-none-match': headers.get('etag') } })).status).toBe(304);
  });

  test('works under a prefix, also without the last slash', async () => {
    const app = Fastify({ forceCloseConnections: true }).register(bytelane, { prefix: '/tools/bytes' });
    onTestFinished(() => app.close());
    const root = `${await app.listen({ host: '127.0.0.1', port: 0 })}/tools/bytes`;
    const page = await visit(`${root}#layout=u16&hex=1122`);
    await soon(() => rowsOf(page)).toEqual(['4386']);
    expect(await copied(page, 'curl')).toContain(`${root}/v1/decode`);
  });
});

describe('input', () => {
  test('opens on an example, with its table and plot', async () => {
    const page = await open();
    await soon(async () => (await rowsOf(page))[0]).toBe('120000 idle 21.5 0 0 981');
    await soon(() => inkOf(page, '#plot', 'acc[0]')).toBeGreaterThan(200);
    await page.getByLabel('acc[0]').uncheck();
    await soon(() => inkOf(page, '#plot', 'acc[0]')).toBe(0);
    await page.getByLabel('Examples').selectOption('A C struct');
    await soon(async () => (await rowsOf(page))[0]).toBe('"pack0" 0 4 16360 -2.25');
  });

  test('follows every setting as it is typed, and keeps them in the address', async () => {
    const page = await open({ layout: 'u16', hex: '1122' });
    await soon(() => rowsOf(page)).toEqual(['4386']);
    await page.getByLabel('Order').selectOption('le');
    await soon(() => rowsOf(page)).toEqual(['8721']);
    await page.getByLabel('Bytes').fill('00000000: ff02 0100 0202 00                        .......');
    await page.getByLabel('Skip', { exact: true }).fill('1');
    await page.getByLabel('Framing', { exact: true }).pressSequentially('u8');
    await soon(() => rowsOf(page)).toEqual(['1', '2']);
    await soon(() => page.url()).toContain('framing=u8&');
    await page.reload();
    await soon(() => rowsOf(page)).toEqual(['1', '2']);
  });

  test('takes a dropped file with its C header, and a saved dump', async () => {
    const page = await open({ layout: 'u8' });
    const header = Buffer.from('\ufeffstruct s { char tag; int n; };\r\n', 'utf16le');
    await drop(page, { 'a.bin': Buffer.from('07000000feffffff', 'hex'), 's.h': header });
    await soon(() => rowsOf(page)).toEqual(['7 -2']);
    await soon(() => page.url()).toContain('struct');
    expect(page.url()).not.toContain('hex=');
    await drop(page, { 'dump.txt': Buffer.from('01 00 00 00 02 00 00 00\n') });
    await page.getByRole('button', { name: 'Read as hex' }).click();
    await soon(() => rowsOf(page)).toEqual(['1 2']);
  });

  test.each([
    ['layout', 'id: u16\nx: flaot32', /did you mean float32\?x: flaot32\n {3}\^$/],
    ['framing', 'u16,ofset=2', /nearest is offset/],
    ['hex', '00 zz', /"z/],
    ['skip', 'ten', /whole number/],
  ])('shows a mistake in %s beside it, and no export of stale values', async (name, text, message) => {
    const page = await open(PAIRS);
    await page.fill(`#${name}`, text);
    expect(await page.getByRole('alert').textContent()).toMatch(message);
    expect(await page.$$eval('[aria-invalid=true]', (controls) => controls.map(({ id }) => id))).toEqual([name]);
    expect(await page.getByRole('button', { name: 'JSON' }).isDisabled()).toBe(true);
  });

  test("offers a header's types, also where the last cannot be read", async () => {
    const layout = 'struct a { uint8_t x; };\nstruct b { uint8_t n[N]; };';
    const page = await open({ layout, hex: '0102' });
    await soon(() => page.locator('#type option').allTextContents()).toEqual(['default', 'a', 'b']);
    await page.selectOption('#type', 'a');
    await soon(() => rowsOf(page)).toEqual(['1', '2']);
    await page.fill('#layout', 'struct b { uint16_t y; };');
    await soon(() => page.textContent('#option-mistake')).toContain('no such type');
    await page.selectOption('#type', '');
    await soon(() => rowsOf(page)).toEqual(['513']);
    expect(await page.isVisible('#type')).toBe(false);
  });

  test("shows users' text as text", async () => {
    const markup = '<img src=x onerror=alert(1)>';
    const page = await open({ layout: 'utf8[]', hex: Buffer.from(markup).toString('hex') });
    await soon(() => rowsOf(page)).toEqual([`"${markup}"`]);
    await drop(page, { [markup]: Buffer.from('a') });
    await soon(() => page.textContent('#file-name')).toBe(markup);
    await page.fill('#layout', `x: u8, ${markup}`);
    expect(await page.getByRole('alert').textContent()).toContain('<img');
    expect(await page.locator('img').count()).toBe(0);
  });
});

describe('looking', () => {
  test('links bytes and values both ways, in the colour of their field', async () => {
    const page = await open(PAIRS);
    const colours = await Promise.all(
      [1, 2, 5].map((at) =>
        page.locator(byte(at)).evaluate((cell) => getComputedStyle(cell).getPropertyValue('--field')),
      ),
    );
    expect([colours[0] === colours[1], colours[1] === colours[2]]).toEqual([false, true]);
    await page.click(byte(9));
    await soon(() => page.textContent('#values [aria-selected=true]')).toBe('0.5');
    await page.getByRole('gridcell', { name: '0.25' }).click();
    await soon(() => selectedBytes(page)).toBe('3e800000');
  });

  test('reads the bytes at the cursor as each type in each order', async () => {
    const bytes = Buffer.from('ff3e800000c1020304', 'hex');
    const page = await open({ hex: bytes.toString('hex') });
    await page.click(byte(1));
    const read = (type) => page.textContent(`#readings [title=${type}]`);
    expect(await Promise.all(['f32be', 'u32le', 'u32cdab', 'i16badc', 'u64le', 'f64be'].map(read))).toEqual(
      [
        0.25,
        bytes.readUInt32LE(1),
        0x00003e80,
        bytes.readInt16LE(1),
        bytes.readBigUInt64LE(1),
        bytes.readDoubleBE(1),
      ].map(String),
    );
  });

  test("marks a fault at its byte in the service's own words, after the items before it", async () => {
    const { url } = await startServer();
    const settings = { layout: 'id: u16, temp: f32', hex: `${PAIRS.hex} 0003 3f` };
    const page = await visit(url, settings);
    const answer = await fetch(`${url}/v1/decode?from=hex&layout=${settings.layout}`, {
      method: 'POST',
      body: settings.hex,
    });
    expect(await page.textContent('.fault-note')).toBe(`TRUNCATED ${(await answer.json()).detail}`);
    expect(await page.getAttribute('.digits .fault', 'data-offset')).toBe('14');
    expect(await rowsOf(page)).toEqual(['1 0.25', '2 0.5']);
  });

  test('works by keyboard', async () => {
    const page = await open(PAIRS);
    const press = async (...keys) => {
      for (const key of keys) await page.keyboard.press(key);
    };
    await page.getByLabel('Go to offset').fill('0x5');
    await press('Enter', 'ArrowRight');
    await soon(() => page.textContent('#meaning')).toBe('Item 1 id u16be 2');
    while (await page.evaluate(() => document.activeElement.id !== 'values')) await press('Tab');
    await press('ArrowUp', 'End');
    await soon(() => selectedBytes(page)).toBe('3e800000');
  });

  test('zooms the plot by a drag, and selects by a click', async () => {
    const page = await open({
      layout: 'u8',
      hex: Buffer.from(Array.from({ length: 101 }, (_, at) => at)).toString('hex'),
    });
    const { x, y, width } = await page.locator('#plot .u-over').boundingBox();
    await page.mouse.click(x + 0.75 * width, y + 20);
    await soon(() => page.textContent('#meaning')).toBe('Item 75 value u8 75');
    await page.mouse.move(x + 0.105 * width, y + 20);
    await page.mouse.down();
    await page.mouse.move(x + 0.295 * width, y + 20, { steps: 4 });
    await page.mouse.up();
    await soon(() => page.textContent('#plot-note')).toBe('21 items');
    await page.getByRole('button', { name: 'Show all' }).click();
    await soon(() => page.textContent('#plot-note')).toBe('101 items');
  });

  test('follows a dark system, and fits a narrow window', async () => {
    const page = await open(undefined, { colorScheme: 'dark', viewport: { width: 360, height: 700 } });
    await page.waitForSelector(byte(0));
    const { background, overflows } = await page.evaluate(() => ({
      background: getComputedStyle(document.body).backgroundColor.match(/\d+/g).map(Number),
      overflows: ['html', '#results', '#hex-view'].filter((name) => {
        const { scrollWidth, clientWidth } = document.querySelector(name);
        return scrollWidth > clientWidth;
      }),
    }));
    expect(Math.max(...background)).toBeLessThan(40);
    expect(overflows).toEqual([]);
  });

  test('reaches every row of a 50 MB file, and draws only those in sight', async () => {
    const bytes = Buffer.alloc(50_000_000);
    for (let item = 0; item < 500_000; item++) bytes.writeUInt32BE(item, bytes.writeUInt32BE(96, item * 100));
    await writeFile(join(folder, 'big.bin'), bytes);
    const page = await open({ layout: 'n: u32, _: bytes[]', framing: 'u32' });
    await page.setInputFiles('#picker', join(folder, 'big.bin'));
    await soon(() => page.textContent('#plot-note')).toBe('500,000 items');
    await page.getByLabel('Go to offset').fill('25000104');
    await page.keyboard.press('Enter');
    await soon(() => page.textContent('#values [aria-selected=true]')).toBe('250001');

    const topRow = async () => Number.parseInt(await page.locator('.offset').first().textContent(), 16) / 16;
    const before = await topRow();
    await page.hover('#hex-view');
    await page.mouse.wheel(0, 66);
    await soon(topRow).toBe(before + 3);
    for (const list of ['#hex-view', '#values']) await page.$eval(list, (rows) => rows.scrollTo(0, rows.scrollHeight));
    await page.waitForSelector(byte(49_999_999));
    await soon(async () => (await rowsOf(page)).at(-1)).toBe('499999');
    expect(await page.locator('*').count()).toBeLessThan(2000);
  });
});

describe('taking away', () => {
  // Every character here means something to a shell, a URL, YAML or JavaScript.
  const AWKWARD = {
    layout: `n: u8 // it's "$HOME" \`id\` \\ # & é\nv: u8[n + 1]`,
    framing: 'u8, max=16',
    hex: '0301aabb',
  };
  const VALUES = [{ n: 1, v: [170, 187] }];

  test('downloads JSON, CSV and Arrow, up to a fault', async () => {
    const page = await open({ ...PAIRS, hex: `${PAIRS.hex} 00` });
    const rows = [
      { id: 1, temp: 0.25 },
      { id: 2, temp: 0.5 },
    ];
    expect(JSON.parse(String(await downloaded(page, 'JSON')))).toEqual(rows);
    expect(String(await downloaded(page, 'CSV')).split(/\r?\n/)).toEqual(['id,temp', '1,0.25', '2,0.5', '']);
    expect([...tableFromIPC(await downloaded(page, 'Arrow'))].map((row) => row.toJSON())).toEqual(rows);
    expect(await page.textContent('#export-note')).toContain('2 items, up to the fault');
  });

  test('copies a curl command that a shell runs, for hex and for a file', async () => {
    const page = await open(AWKWARD, { permissions: ['clipboard-read', 'clipboard-write'] });
    const run = async () => {
      const command = await copied(page, 'curl');
      await soon(() => page.evaluate(() => navigator.clipboard.readText())).toBe(command);
      return JSON.parse((await promisify(execFile)('sh', ['-c', command], { cwd: folder })).stdout);
    };
    expect(await run()).toEqual(VALUES);
    await writeFile(join(folder, "-it's $a.bin"), Buffer.from('020007', 'hex'));
    await page.setInputFiles('#picker', join(folder, "-it's $a.bin"));
    await page.waitForSelector('#file');
    expect(await run()).toEqual([{ n: 0, v: [7] }]);
  });

  test('copies WebSocket code that runs, and a link that restores the page', async () => {
    const page = await open(AWKWARD);
    const code = await copied(page, 'WebSocket');
    const answer = page.evaluate(`new Promise((log) => { const console = { log };\n${code}\n})`);
    expect(await answer).toEqual(VALUES);
    const restored = await visit(await copied(page, 'Link'));
    await soon(() => rowsOf(restored)).toEqual(['1 (2) [170, 187]']);
    expect(await restored.inputValue('#layout')).toBe(AWKWARD.layout);
  });

  test('copies feed YAML that a server takes', async () => {
    const { device } = parse(await copied(await open(AWKWARD), 'Feed YAML')).feeds;
    expect(device).toMatchObject({ layout: AWKWARD.layout, framing: AWKWARD.framing });
    const { url } = await startServer({ feeds: { device: { ...device, source: device.source.replace('9000', '0') } } });
    const answer = await fetch(`${url}/v1/feeds/device`, { method: 'POST', body: Buffer.from(AWKWARD.hex, 'hex') });
    expect(await answer.json()).toEqual({ count: 1 });
  });
});

describe('feeds', () => {
  const live = (page: Page) => soon(() => page.textContent('#feed-summary')).toContain('· live ·');

  test("asks for the token, then shows a device's items in a table and a plot", async () => {
    const token = 'a-long-enough-token';
    await writeFile(join(folder, 'imu.layout'), 'id: u16, temp: f32');
    const { url } = await startServer({
      token,
      layouts: folder,
      feeds: { imu: { source: 'tcp://127.0.0.1:0', layout: '@imu' } },
    });
    const page = await visit(url);
    await page.getByRole('button', { name: 'Feeds' }).click();
    await page.getByLabel('token').fill('another');
    await page.keyboard.press('Enter');
    expect(await page.getByRole('alert').textContent()).toBe('That is not the token.');
    await page.getByLabel('token').fill(token);
    await page.keyboard.press('Enter');
    await live(page);

    const [{ source }] = await (
      await fetch(`${url}/v1/feeds`, { headers: { authorization: `Bearer ${token}` } })
    ).json();
    const device = connect(Number(new URL(source).port), '127.0.0.1');
    onTestFinished(() => device.destroy());
    device.write(Buffer.from('00013dcccccd00023f000000', 'hex'));
    await soon(() => rowsOf(page, '#feed-values')).toEqual(['1 0.1', '2 0.5']);
    await soon(() => inkOf(page, '#feed-plot', 'temp')).toBeGreaterThan(200);

    await page.getByRole('button', { name: 'Pause' }).click();
    device.write(Buffer.from('000380000000', 'hex'));
    await soon(() => page.textContent('#feed-summary')).toBe('imu · paused · 3 items received');
    expect(await rowsOf(page, '#feed-values')).toHaveLength(2);
    await page.getByRole('button', { name: 'Resume' }).click();
    await soon(async () => (await rowsOf(page, '#feed-values')).at(-1)).toBe('3 -0');

    await page.getByRole('button', { name: 'Workbench' }).click();
    const command = await copied(page, 'curl');
    expect([command.includes('$BYTELANE_TOKEN'), (command + page.url()).includes(token)]).toEqual([true, false]);
  });

  test('says where items may be missing after the server has been away', async () => {
    const feeds = { wave: { layout: 'i8[]', framing: 'u8' } };
    const first = await startServer({ feeds });
    const page = await visit(first.url);
    await page.getByRole('button', { name: 'Feeds' }).click();
    await live(page);
    await fetch(`${first.url}/v1/feeds/wave`, { method: 'POST', body: Buffer.from('0301ff02', 'hex') });
    await soon(() => rowsOf(page, '#feed-values')).toEqual(['[1,-1,2]']);
    await soon(() => inkOf(page, '#feed-plot', 'value[]')).toBeGreaterThan(200);
    await first.app.close();
    await soon(() => page.textContent('#feed-gap')).toContain('Items may be missing before item 1');
  });

  test('opens the feed that a link names', async () => {
    const { url } = await startServer({ feeds: { first: { layout: 'u8' }, second: { layout: 'u8' } } });
    const page = await visit(url, { feed: 'second' });
    await soon(() => page.textContent('#feed-summary')).toContain('second · live');
  });

  test('explains a server without feeds', async () => {
    const page = await open();
    await page.getByRole('button', { name: 'Feeds' }).click();
    await soon(() => page.isVisible('#feeds-empty')).toBe(true);
  });
});
