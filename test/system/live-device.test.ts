import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { launchChromium } from '../support/chromium.js';
import { launch, scratchFolder } from '../support/cli.js';
import { examplesOf, runCommands } from '../support/examples.js';
import { eventually, freePort } from '../support/feeds.js';
import { serveCommand } from '../support/server.js';

const tool = (name: string) => resolve('node_modules/.bin', name);

/** A user's project, with this checkout installed. */
function newProject() {
  const folder = scratchFolder();
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(resolve('.'), join(folder, 'node_modules/bytelane'));
  symlinkSync(resolve('node_modules/@types'), join(folder, 'node_modules/@types'));
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  return folder;
}

test('the walk-through leads from a device to typed objects and a live plot', { timeout: 120_000 }, async () => {
  const [folder, port] = [newProject(), await freePort()];
  const examples = examplesOf(readFileSync('docs/live-device.md', 'utf8').replaceAll('9000', `${port}`));
  for (const { file, code } of examples) if (file) writeFileSync(join(folder, file), code);
  launch([process.execPath, 'device.mjs'], folder);

  // A feed waits for its device, so the plot comes first here and shows that the device is up.
  const server = await serveCommand(['--config', join(folder, 'feeds.yaml')]);
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.goto(`${server.url}/#feed=oven`);
  await eventually(() => page.textContent('#feed-values')).toMatch(/at.*temp.*heater.*\dZ.*1[78]\d.*o(n|ff)/s);
  await page.waitForSelector('#feed-plot canvas');
  await browser.close();

  const [commands] = examples.filter(({ kind }) => kind === 'console');
  await runCommands(commands.code, folder);

  const strictly = ['--strict', '--noEmit', '--skipLibCheck', '--module', 'nodenext', '--types', 'node'];
  const compiled = await launch([tool('tsc'), ...strictly, 'watch-oven.ts'], folder).ended;
  expect(compiled).toMatchObject({ status: 0, stdout: '' });
  const { printed } = launch([process.execPath, '--import', import.meta.resolve('tsx'), 'watch-oven.ts'], folder);
  await eventually(() => printed.stdout + printed.stderr).toMatch(/^180.0 °C, heater on\n180.2 °C, heater on\n/);
});
