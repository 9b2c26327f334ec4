import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { expect, onTestFinished, test } from 'vitest';
import { launchChromium } from '../support/chromium.js';
import { BYTELANE, launch } from '../support/cli.js';
import { eventually } from '../support/feeds.js';
import { startServer } from '../support/server.js';

async function python(program: string, url: string): Promise<unknown> {
  const { status, stdout, stderr } = await launch(['/usr/bin/python3', '-c', program, url]).ended;
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return JSON.parse(stdout);
}

const URLLIB = `
import json, struct, sys, urllib.error, urllib.request
opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
decode = lambda body: json.load(opener.open(sys.argv[1] + '/v1/decode?layout=i32', body))
numbers = list(range(-2_000_000, 2_000_000))
body = struct.pack(f'>{len(numbers)}i', *numbers)
try:
    decode(body + b'x')
except urllib.error.HTTPError as refusal:
    print(json.dumps([decode(body) == numbers, refusal.code, json.load(refusal)['offset']]))
`;

const WEBSOCKETS = `
import asyncio, json, struct, sys, websockets
async def main():
    async with websockets.connect(sys.argv[1] + '/v1/decode?layout=f32[]&framing=u32') as socket:
        stream = struct.pack('>I2fIf', 8, 0.25, 0.5, 4, -1)
        for message in (stream[:5], stream[5:], ''):
            await socket.send(message)
        items = [item async for answer in socket for item in json.loads(answer)]
        print(json.dumps([items, socket.close_code]))
asyncio.run(main())
`;

const IN_THE_PAGE = `(async ({ Client }) => {
  const client = new Client('/', { token: 'secret' });
  const shown = (column) => column.constructor.name + ' ' + column;
  const layout = 'id: u64, x: f32';
  const bytes = await client.encode([{ id: 2n ** 64n - 1n, x: 0.25 }], { layout });
  const { id, x } = await client.decode(bytes, { layout });

  let sum = 0;
  const source = new Blob([new Uint16Array(4_000_000).fill(3)]).stream();
  for await (const batch of client.decodeStream(source, { layout: 'u16le' })) for (const each of batch) sum += each;

  const codeOf = (stream) => stream.next().catch((error) => error.code);
  const truncated = await codeOf(client.decodeStream([new Uint8Array(1)], { layout: 'u16' }));
  const refused = await codeOf(new Client('/', { token: 'wrong' }).decodeStream([], { layout: 'u8' }));

  const headers = { authorization: 'Bearer secret' };
  const onOpen = () => fetch('/v1/feeds/live', { method: 'POST', headers, body: Int8Array.of(-1, 2) });
  for await (const { values } of client.subscribe('live', { onOpen })) {
    return { id: shown(id), x: shown(x), sum, truncated, refused, live: shown(values) };
  }
})(bytelane)`;

test("Python's urllib, which sends all before it reads, gets a whole answer or a status", async () => {
  expect(await python(URLLIB, (await startServer()).url)).toEqual([true, 422, 16_000_000]);
});

test("Python's websockets runs a job", async () => {
  expect(await python(WEBSOCKETS, (await startServer()).ws)).toEqual([[[0.25, 0.5], [-1]], 1000]);
});

test('the client, bundled for browsers, runs jobs and subscribes in Chromium', async () => {
  const { url } = await startServer({ token: 'secret', feeds: { live: { layout: 'i8' } } });
  const entryPoints = [fileURLToPath(new URL('../../src/client/index.ts', import.meta.url))];
  const bundle = await build({ entryPoints, bundle: true, platform: 'browser', globalName: 'bytelane', write: false });
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.goto(`${url}/healthz`);
  await page.addScriptTag({ content: bundle.outputFiles[0].text });
  expect(await page.evaluate(IN_THE_PAGE)).toEqual({
    id: 'BigUint64Array 18446744073709551615',
    x: 'Float32Array 0.25',
    sum: 12_000_000,
    truncated: 'TRUNCATED',
    refused: 'UNAUTHORIZED',
    live: 'Int8Array -1,2',
  });
});

test('the demo shows live values, and so does the tail command that it suggests', async () => {
  const demo = launch([process.execPath, '--import', 'tsx', 'scripts/demo.ts', '--port', '0']).printed;
  await eventually(() => demo.stdout).toMatch(/^t +\d+ ms +acc( +-?\d+\.\d\d){3}/m);
  const [, words] = /npx bytelane (.*)/.exec(demo.stdout) ?? [];
  const tail = launch([...BYTELANE, ...words.split(' ')]).printed;
  await eventually(() => tail.stdout).toMatch(/^t,acc\[0],acc\[1],acc\[2]\s+\d+(,[-\d.e]+){3}\s/);
});
