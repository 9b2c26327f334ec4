import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { build } from 'esbuild';
import { expect, onTestFinished, test } from 'vitest';
import { DATABASE, DIALECT, decoded, encoded, imported } from '../import/support.js';
import { launchChromium } from '../support/chromium.js';
import { shell } from '../support/cli.js';

const SHARED = resolve('../shared');
const CASES = existsSync(SHARED) ? JSON.parse(readFileSync(`${SHARED}/conformance/imports.json`, 'utf8')) : {};

test.for(Object.keys(CASES))('%s gives the values of its reference decoder, and encodes back', async (file) => {
  const { checkAmong } = await import(`${SHARED}/conformance/run.mjs`);
  const { stdout: layout } = await shell(`bytelane import '${SHARED}/samples/${CASES[file].import}'`);
  expect(Buffer.byteLength(layout), 'it fits a request').toBeLessThan(256 * 1024);
  const bytes = readFileSync(`${SHARED}/samples/${file}`);
  const items = decoded({ layout }, bytes);
  checkAmong(CASES[file], items);
  // Frames that fail their checksum lie between the others.
  const written = encoded({ layout }, items);
  let [start, found] = [0, 0];
  for (const { mavlink, length } of items) {
    const frame = written.subarray(start, start + (mavlink ? length + (mavlink === 'v1' ? 8 : 12) : 16));
    found = bytes.indexOf(frame, found);
    expect(found, frame.toString('hex')).toBeGreaterThanOrEqual(0);
    start += frame.length;
  }
  expect(start).toBe(written.length);
});

test('the importers run in a browser', async () => {
  const options = { entryPoints: ['src/import/index.ts'], globalName: 'importers', bundle: true, write: false };
  const [{ outputFiles }, browser] = await Promise.all([build(options), launchChromium()]);
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.addScriptTag({ content: outputFiles[0].text });
  for (const text of [DATABASE, DIALECT]) {
    const layout = await page.evaluate((definition) => importers.importLayout(definition), { name: 'test', text });
    expect(layout).toBe(await imported(text));
  }
});
