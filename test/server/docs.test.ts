import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ERRORS } from '../../src/errors.js';
import { SETTINGS, spelledOut } from '../../src/server/settings.js';
import { startServer } from '../support/server.js';

const page = (name: string) => readFileSync(new URL(`../../docs/${name}.md`, import.meta.url), 'utf8');

test('the page on errors lists the catalogue, and nothing else', () => {
  expect(
    page('errors')
      .replace(/ +/g, ' ')
      .match(/^\| `[A-Z_]+` .*/gm),
  ).toEqual(
    Object.entries(ERRORS).map(
      ([code, { status, title, remedy }]) => `| \`${code}\` | ${status} | ${title} | ${remedy} |`,
    ),
  );
});

test('the operations page has every setting and every metric', async () => {
  const { url } = await startServer();
  const metrics = (await (await fetch(`${url}/metrics`)).text()).match(/(?<=# TYPE bytelane_)(?!feed)\w+/g) ?? [];
  expect(metrics).toContain('requests_total');
  const names = [...Object.keys(SETTINGS).map(spelledOut), ...metrics];
  expect(names.filter((name) => !page('operations').includes(`\`${name}\``))).toEqual([]);
});
