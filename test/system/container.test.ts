import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readFileSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { hex, post } from '../server/samples.js';
import { scratchFolder } from '../support/cli.js';
import { openSocket } from '../support/server.js';
import { spawnServer } from '../support/server-process.js';

const PROJECT = fileURLToPath(new URL('../..', import.meta.url));
// Needs no container engine.
const BUILDAH_ENV = { BUILDAH_ISOLATION: 'chroot' };

async function run(command: string, ...words: string[]) {
  const options = { env: { ...process.env, ...BUILDAH_ENV }, maxBuffer: 2 ** 26 };
  return (await promisify(execFile)(command, words, options)).stdout.trim();
}

/** The files of a stand-in for the Node image, from this machine: Node, npm, a shell, and their libraries. */
async function standInFiles(root: string) {
  const copy = (from: string, to = from) => cpSync(from, join(root, to), { recursive: true, dereference: true });
  const programs = { '/usr/bin/node': process.execPath, '/bin/sh': '/bin/sh', '/usr/bin/env': '/usr/bin/env' };
  for (const [place, program] of Object.entries(programs)) {
    copy(program, place);
    for (const library of (await run('ldd', program)).match(/\/\S+(?= \()/g) ?? []) copy(library);
  }
  copy(dirname(dirname(realpathSync(await run('sh', '-c', 'command -v npm')))), '/usr/lib/npm');
  symlinkSync('../lib/npm/bin/npm-cli.js', join(root, 'usr/bin/npm'));
  for (const folder of ['tmp', 'etc', 'root']) mkdirSync(join(root, folder));
  writeFileSync(join(root, 'etc/passwd'), 'root:x:0:0::/root:/bin/sh\nnode:x:1000:1000::/home/node:/bin/sh\n');
}

test('the Dockerfile builds an image that serves without root, writes nothing, and stops on SIGTERM', async () => {
  const scratch = scratchFolder();
  const storage = ['--storage-driver', 'vfs', '--root', join(scratch, 'storage'), '--runroot', join(scratch, 'run')];
  const buildah = (...words: string[]) => run('buildah', ...storage, ...words);

  await standInFiles(join(scratch, 'files'));
  const base = await buildah('from', 'scratch');
  await buildah('copy', base, join(scratch, 'files'), '/');
  // The build takes its packages from this machine's npm cache, so the stand-in needs no network settings.
  for (const file of ['package.json', 'package-lock.json']) cpSync(join(PROJECT, file), join(scratch, 'fill', file));
  await run('npm', 'ci', '--prefix', join(scratch, 'fill'), '--ignore-scripts', '--prefer-offline', '--no-audit');
  const npm = [`npm_config_registry=${await run('npm', 'config', 'get', 'registry')}`, 'npm_config_offline=true'];
  await buildah('config', ...['PATH=/usr/bin:/bin', ...npm].flatMap((setting) => ['--env', setting]), base);
  await buildah('commit', '--rm', '--format', 'docker', base, 'localhost/node');
  const cache = `${join(await run('npm', 'config', 'get', 'cache'), '_cacache')}:/root/.npm/_cacache`;
  const standIn = ['--pull-never', '--build-arg', 'NODE_IMAGE=localhost/node', '--volume', cache];
  await buildah('build', '--format', 'docker', ...standIn, '--tag', 'localhost/bytelane', PROJECT);

  const { config } = JSON.parse(await buildah('inspect', '--type', 'image', 'localhost/bytelane')).Docker;
  const container = await buildah('from', '--pull-never', 'localhost/bytelane');
  const app = join(await buildah('mount', container), 'app');
  const installed = (name: string) => existsSync(join(app, 'node_modules', name));
  expect(['fastify', 'typescript', 'vitest', 'assemblyscript'].filter(installed)).toEqual(['fastify']);
  expect(await run('find', dirname(app), '!', '-type', 'l', '(', '-uid', '1000', '-o', '-perm', '/o+w', ')')).toBe('');

  const inside = (port: number) => [...storage, 'run', '--env', `BYTELANE_PORT=${port}`, container, '--'];
  const server = await spawnServer(['buildah', ...inside(0), ...config.Entrypoint, ...config.Cmd], BUILDAH_ENV);
  const { pid } = JSON.parse(/^\{.*\}$/m.exec(server.log())?.[0] ?? '');
  onTestFinished(() => void (server.child.exitCode === null && process.kill(pid, 'SIGKILL')));
  expect(config.Entrypoint[0]).toBe('node');
  expect(readFileSync(`/proc/${pid}/status`, 'utf8')).toMatch(/^Uid:\s+1000\s/m);
  expect(server.log()).toContain('simd kernels');

  expect(await (await post(`${server.url}/v1/decode?layout=f32`, hex('3e800000 3f000000'))).json()).toEqual([
    0.25, 0.5,
  ]);
  for (const page of ['/', '/docs']) expect((await fetch(server.url + page)).status, page).toBe(200);
  const healthCheck = () => run('buildah', ...inside(server.port), ...config.Healthcheck.Test.slice(1));
  await healthCheck();
  // It fails unless the serial package's binary loads, although no install script has run.
  await run('buildah', ...inside(0), ...config.Entrypoint, 'ports');

  const { closed } = await openSocket(`${server.ws}/v1/convert`);
  process.kill(pid, 'SIGTERM');
  expect([await closed, await server.exited]).toEqual([1001, 0]);
  await expect(healthCheck()).rejects.toThrow();
});
