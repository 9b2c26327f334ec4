import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { scratchFolder } from '../support/cli.js';
import { examplesOf, runCommands, runModule } from '../support/examples.js';
import { startServer } from '../support/server.js';

// The examples call curl, so they are no unit tests.

const PAGES = [
  'README.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
/** Its examples need a device, so it has a test of its own. */
const WITH_DEVICE = 'docs/live-device.md';

describe.each(PAGES)('%s', (page) => {
  const text = readFileSync(page, 'utf8');
  const examples =
    page === WITH_DEVICE ? [] : examplesOf(text).filter(({ kind }) => kind === 'js' || kind === 'console');

  test.for(examples.length > 0 ? [examples.length] : [])('prints what its %i examples say', async () => {
    const { port } = await startServer();
    const folder = scratchFolder();
    for (const { kind, code, line } of examples) {
      const local = code.replaceAll('localhost:8080', `127.0.0.1:${port}`);
      const fault = await (kind === 'js' ? runModule(local) : runCommands(local, folder)).catch((error) => error);
      expect
        .soft(fault && `${fault.message}\n${JSON.stringify([fault.actual, fault.expected])}`, `line ${line}`)
        .toBeUndefined();
    }
  });

  test('links to pages and headings that exist', () => {
    const broken = [...text.matchAll(/\]\(([^):#]*)(?:#([\w-]+))?\)/g)].filter(([, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      if (!existsSync(target)) return true;
      const headings = anchor ? (readFileSync(target, 'utf8').match(/^#+ .*/gm) ?? []) : [];
      const slugs = headings.map((heading) =>
        heading
          .toLowerCase()
          .replace(/^#+ |[^\w -]/g, '')
          .replaceAll(' ', '-'),
      );
      return anchor && !slugs.includes(anchor);
    });
    expect(broken.map(([link]) => link)).toEqual([]);
  });
});
