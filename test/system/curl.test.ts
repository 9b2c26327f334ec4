import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { bytelane } from '../../src/server/index.js';
import { startHost } from '../server/host.js';
import { words } from '../server/samples.js';
import { scratchFolder, shell } from '../support/cli.js';
import { startServer } from '../support/server.js';

// Over 1 MiB, curl waits for 100 Continue.
const { values, bytes } = words(600_000);

async function curl(flags: string) {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'a.bin'), bytes);
  return shell(`curl -sS --noproxy '*' ${flags}`, folder);
}

test.each([
  '-F layout=u16 -F file=@a.bin',
  '-F layout=u16 -F stream=true -F upload=@- < a.bin',
  "-F layout=u16 -F 'file=<a.bin'",
  '--http2 -F layout=u16 -F file=@a.bin',
  '--http2 --url-query layout=u16 --data-binary @a.bin',
])('curl %s gives the values of the file', async (flags) => {
  const { url } = await startServer();
  expect(JSON.parse((await curl(`${url}/v1/decode ${flags}`)).stdout)).toEqual(values);
});

test('curl over HTTP/2 tells a whole answer from one that was broken off', async () => {
  const { url } = await startHost((host) => host.register(bytelane), { http2: true });
  const decode = (query: string) => curl(`--http2-prior-knowledge -F file=@a.bin '${url}/v1/decode?${query}'`);
  expect(JSON.parse((await decode('layout=u16&stream=true')).stdout)).toEqual(values);
  expect((await decode('layout=u16&stream=true&skip=1&to=csv')).stderr).toContain('INTERNAL_ERROR');
});
