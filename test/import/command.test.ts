import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder, shell } from '../support/cli.js';
import { DATABASE, DIALECT } from './support.js';

test('import reads Windows-1252, finds includes beside their file, and exits with 2 where it refuses', async () => {
  const folder = scratchFolder();
  mkdirSync(join(folder, 'sub'));
  writeFileSync(join(folder, 'car.dbc'), `${DATABASE}BO_ 9 Long: 64 Node`.replaceAll('\n', '\r\n'), 'latin1');
  writeFileSync(join(folder, 'sub/base.xml'), DIALECT);
  writeFileSync(
    join(folder, 'sub/own.xml'),
    '<mavlink><include>base.xml</include><include>./base.xml</include></mavlink>',
  );
  const script = 'bytelane import car.dbc --without Long && bytelane import sub/own.xml && bytelane import car.dbc';
  const { status, stdout, stderr } = await shell(script, folder);
  expect(stdout).toMatch(/unit "°C".*HEARTBEAT=0/s);
  expect([status, stderr]).toEqual([2, expect.stringContaining('car.dbc, line 33: the message Long has 64 bytes')]);
});
