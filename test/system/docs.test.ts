import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { launch, scratchFolder, shell } from '../support/cli.js';
import { startServer } from '../support/server.js';

// In a `js` block, `console.log(x); // text` promises that output. In a `console` block, each `$ command` is followed
// by its output. The examples call curl, so they are no unit tests.

const PAGES = [
  'README.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const NEXT = '--- next command ---';
const WITH_WEBSOCKET = 'WebSocket' in globalThis ? [] : ['--experimental-websocket'];

function examplesOf(text) {
  return [...text.matchAll(/^```(js|console)\n(.*?)^```$/gms)].map((match) => ({
    kind: match[1],
    code: match[2],
    line: text.slice(0, match.index).split('\n').length,
  }));
}

const squeezed = (text) => text.replace(/\s+/g, ' ').trim();

async function runModule(code) {
  const promised = [...code.matchAll(/console\.log\(.*; \/\/ (.*)$/gm)].map((match) => match[1]);
  const { status, stdout, stderr } = await launch([
    process.execPath,
    ...WITH_WEBSOCKET,
    '--input-type=module',
    '-e',
    code,
  ]).ended;
  expect(status, stderr).toBe(0);
  if (promised.length > 0) expect(squeezed(stdout)).toBe(squeezed(promised.join('\n')));
}

async function runCommands(code, folder) {
  const steps = [...code.matchAll(/^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)/gm)];
  const { stdout } = await shell(`exec 2>&1\n${steps.map((step) => step[1]).join(`\necho '${NEXT}'\n`)}`, folder);
  expect(stdout.split(`${NEXT}\n`).map((printed) => printed.trim())).toEqual(steps.map((step) => step[2].trim()));
}

describe.each(PAGES)('%s', (page) => {
  const text = readFileSync(page, 'utf8');
  const examples = examplesOf(text);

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
