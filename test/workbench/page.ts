import { readFile } from 'node:fs/promises';
import type { Browser, Page } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { launchChromium } from '../support/chromium.js';
import { startServer } from '../support/server.js';

let browser: Browser;

/** Keeps one Chromium for a file's tests. They see the page as it was last built. */
export function useBrowser(): void {
  beforeAll(async () => {
    browser = await launchChromium();
  });
  afterAll(() => browser.close());
}

export const soon = (read) => expect.poll(read, { timeout: 60_000 });

/** Any exception, breach of the policy, or request to another host fails the test. */
export async function visit(url: string, settings?: object, options: object = {}): Promise<Page> {
  const context = await browser.newContext({ viewport: { width: 1440, height: 860 }, ...options });
  const page = await context.newPage();
  const trouble = [];
  page.on('pageerror', (error) => trouble.push(error.stack));
  page.on('console', (message) => /Security Policy|Trusted/.test(message.text()) && trouble.push(message.text()));
  page.on('request', (request) => request.url().includes(new URL(url).host) || trouble.push(request.url()));
  onTestFinished(async () => {
    await context.close();
    expect(trouble).toEqual([]);
  });
  await page.goto(settings ? `${url}/#${new URLSearchParams(settings)}` : url);
  return page;
}

export const open = async (settings?: object, options?: object) => visit((await startServer()).url, settings, options);

export function rowsOf(page: Page, table = '#values') {
  return page.$$eval(`${table} [data-item]`, (rows) =>
    rows.map((row) => [...row.querySelectorAll('[role=gridcell]')].map((cell) => cell.textContent).join(' ')),
  );
}

export const byte = (offset: number) => `.digits [data-offset="${offset}"]`;
export const selectedBytes = async (page: Page) => (await page.locator('.digits .selected').allTextContents()).join('');

/** How many of the plot's pixels have the colour of a legend entry. */
export function inkOf(page: Page, plot: string, label: string) {
  return page.locator(`${plot} label`, { hasText: label }).evaluate((entry) => {
    const colour = getComputedStyle(entry).color.match(/\d+/g).map(Number);
    const canvas = entry.closest('.plot').querySelector('canvas');
    const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
    return data.filter((_, at) => at % 4 === 0 && colour.every((part, index) => Math.abs(data[at + index] - part) < 4))
      .length;
  });
}

export async function drop(page: Page, files: Record<string, Buffer>) {
  const transfer = await page.evaluateHandle(
    (entries) => {
      const data = new DataTransfer();
      for (const [name, bytes] of entries) data.items.add(new File([new Uint8Array(bytes)], name));
      return data;
    },
    Object.entries(files).map(([name, bytes]) => [name, [...bytes]]),
  );
  await page.dispatchEvent('body', 'drop', { dataTransfer: transfer });
}

export async function copied(page: Page, kind: string) {
  await page.getByRole('button', { name: kind, exact: true }).click();
  await page.waitForSelector('#snippet');
  const text = await page.inputValue('#snippet');
  await page.keyboard.press('Escape');
  return text;
}

export async function downloaded(page: Page, format: string) {
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('button', { name: format }).click(),
  ]);
  return readFile(await download.path());
}
