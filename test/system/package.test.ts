import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { launchChromium } from '../support/chromium.js';
import { launch } from '../support/cli.js';
import { ANSWERS, startDevice } from '../support/thermometer.js';

const CHECKOUT = fileURLToPath(new URL('../..', import.meta.url));
const TIMEOUT = 600_000;
const QUIETLY = ['--prefer-offline', '--no-audit', '--no-fund'];

const scratch = mkdtempSync(join(tmpdir(), 'bytelane-package-'));
// Packing builds, so it is done in a clone: other tests may be running from the checkout's dist.
const clone = join(scratch, 'clone');
const tarball = () => join(clone, readdirSync(clone).find((name) => name.endsWith('.tgz')) ?? 'no tarball');

async function run(cwd: string, command: string, ...words: string[]): Promise<string> {
  return (await promisify(execFile)(command, words, { cwd })).stdout;
}

const PROGRAM = `
import { readFileSync } from 'node:fs';
import { layout } from 'bytelane';
import { Client } from 'bytelane/client';
import { createApp } from 'bytelane/server';

const bytes = readFileSync('floats.bin');
const app = createApp({ logLevel: 'silent' });
const client = new Client(await app.listen({ host: '127.0.0.1', port: 0 }));
const served = await client.decode(bytes, { layout: 'f32' });
await app.close();
console.log(String(layout('f32').decode(bytes)), String(served));
`;

/** Only compiled. */
const TYPED_USES = `
import { createReadStream, createWriteStream } from 'node:fs';
import { Duplex } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { BufferWriter, createJob } from 'bytelane';

interface Reading { id: number }
interface Readings { id: Uint32Array }

const job = createJob('decode', { layout: 'f32' });
await pipeline(createReadStream('a'), Duplex.from(job), createWriteStream('b'));
new Blob([]).stream().pipeThrough(job).pipeThrough(new TextDecoderStream());
const readings = layout<Reading>('id: u32');
const id: number = readings.decode(bytes)[0].id;
layout('struct s { int id; };').decode(bytes)[0].id;
const columns = readings.columns<Readings>(bytes);
new Blob([readings.encode(columns), new BufferWriter().bytes(), await client.encode(columns, { layout: 'id: u32' })]);
// @ts-expect-error
await client.decode(bytes, { layuot: 'f32' });
// @ts-expect-error
await client.encode({ id }, { layout: 'id: u32' });
`;

/** The TypeScript examples of the library's page; the first two answer a device. */
const EXAMPLES = Array.from(
  readFileSync(join(CHECKOUT, 'docs/library.md'), 'utf8').matchAll(/^```ts\n(.*?)^```$/gms),
  ([, code]) => code,
);
const [OVER_TCP, OVER_WEBSOCKET] = EXAMPLES;

const aimedAt = (example: string, port: number) => example.replace('localhost', '127.0.0.1').replace('9000', `${port}`);

beforeAll(async () => {
  await run(scratch, 'git', 'clone', '--quiet', CHECKOUT, clone);
  await run(clone, 'npm', 'ci', '--ignore-scripts', ...QUIETLY);
  await run(clone, 'npm', 'pack');
}, TIMEOUT);

afterAll(() => rmSync(scratch, { recursive: true, force: true }), TIMEOUT);

test('the tarball is clean under publint', async () => {
  expect(await run(clone, 'npx', 'publint', 'run', '--strict', tarball())).toContain('All good!');
});

describe.each([
  // Without scripts, nothing can be compiled on the way in.
  ['tarball', () => [tarball(), '--ignore-scripts']],
  ['git URL', () => [`git+${pathToFileURL(clone)}`]],
])('installed from a %s', (name, source) => {
  const project = join(scratch, name);

  beforeAll(async () => {
    mkdirSync(project);
    writeFileSync(join(project, 'package.json'), '{"type": "module", "private": true}');
    writeFileSync(join(project, 'floats.bin'), Buffer.from('3e8000003f000000', 'hex'));
    writeFileSync(join(project, 'program.js'), PROGRAM);
    await run(project, 'npm', 'install', ...QUIETLY, ...source());
  }, TIMEOUT);

  test('the command decodes a file, with no compiler installed', async () => {
    expect(await run(project, 'node_modules/.bin/bytelane', 'decode', 'floats.bin', '--layout', 'f32')).toBe(
      '[0.25,0.5]\n',
    );
    const compilers = ['typescript', 'assemblyscript', 'esbuild'];
    expect(compilers.filter((compiler) => existsSync(join(project, 'node_modules', compiler)))).toEqual([]);
  });

  test('the library, the server and the client decode it', async () => {
    expect(await run(project, process.execPath, 'program.js')).toBe('0.25,0.5 0.25,0.5\n');
  });

  test('a program type-checks against it', async () => {
    writeFileSync(join(project, 'program.ts'), PROGRAM + TYPED_USES);
    const examples = EXAMPLES.map((_, index) => `example${index}.ts`);
    for (const [index, name] of examples.entries()) writeFileSync(join(project, name), EXAMPLES[index]);
    const types = ['--types', 'node', '--typeRoots', join(clone, 'node_modules/@types')];
    const options = ['--noEmit', '--strict', '--module', 'nodenext', '--target', 'es2023', ...types];
    expect(await run(project, join(clone, 'node_modules/.bin/tsc'), ...options, 'program.ts', ...examples)).toBe('');
  });
});

describe("the library's examples, against the installed tarball", () => {
  const project = join(scratch, 'tarball');
  const WITH_WEBSOCKET = 'WebSocket' in globalThis ? [] : ['--experimental-websocket'];

  test('are short, and have no cast', () => {
    for (const example of [OVER_TCP, OVER_WEBSOCKET]) {
      expect(example.trim().split('\n').length).toBeLessThan(15);
      expect(example).not.toMatch(/\bas\b|\bany\b|<\w+>|\w!/);
    }
  });

  test('lie in the package, with every page that its README links to', () => {
    const installed = join(project, 'node_modules/bytelane');
    const links = readFileSync(join(installed, 'README.md'), 'utf8').matchAll(/\]\(([^):#]+)[)#]/g);
    const paths = ['docs/library.md', ...Array.from(links, ([, path]) => path)];
    expect(paths.filter((path) => !existsSync(join(installed, path)))).toEqual([]);
  });

  describe.each([
    ['Node', [process.execPath, ...WITH_WEBSOCKET]],
    ['Bun', ['bun']],
    ['Deno', ['deno', 'run', '--allow-net=127.0.0.1']],
  ])('under %s', (_, runtime) => {
    test.each([
      ['tcp', OVER_TCP],
      ['websocket', OVER_WEBSOCKET],
    ] as const)('answer a device over %s', async (transport, example) => {
      const { port, answered } = await startDevice(transport);
      // They have no annotations, so they are JavaScript too.
      writeFileSync(join(project, 'example.js'), aimedAt(example, port));
      const { status, stderr } = await launch([...runtime, 'example.js'], project).ended;
      expect(status, stderr).toBe(0);
      expect(await answered).toBe(ANSWERS);
    });
  });

  test('answer a device from a page in Chromium', async () => {
    const { port, answered } = await startDevice('websocket');
    const stdin = { contents: aimedAt(OVER_WEBSOCKET, port), resolveDir: project };
    const { outputFiles } = await build({ stdin, bundle: true, platform: 'browser', write: false });
    const browser = await launchChromium();
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    await page.goto(`http://127.0.0.1:${port}`);
    await page.addScriptTag({ content: outputFiles[0].text });
    expect(await answered).toBe(ANSWERS);
  });
});
