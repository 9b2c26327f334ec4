import { expect, onTestFinished, test } from 'vitest';
import { Client, ConnectionError } from '../../src/client/index.js';
import { createApp } from '../../src/server/index.js';
import { BYTELANE, launch, shell } from '../support/cli.js';
import { eventually, post, summaryOf } from '../support/feeds.js';
import { startServer } from '../support/server.js';

const feeds = { live: { layout: 'id: u8, x: i8' } };

async function postToSubscriber(url: string, ...bytes: number[]) {
  await eventually(async () => (await summaryOf(url)).subscribers).toBe(1);
  await post(url, Uint8Array.from(bytes));
}

async function restart({ port, close }: Awaited<ReturnType<typeof startServer>>) {
  await close();
  const app = createApp({ feeds, logLevel: 'silent' });
  onTestFinished(() => app.close());
  await app.listen({ host: '127.0.0.1', port });
}

test('subscribe yields typed columns, reconnects, and marks the gap', async () => {
  const server = await startServer({ feeds });
  const events: string[] = [];
  const batches = new Client(server.url).subscribe('live', {
    pick: 'x',
    onOpen: () => events.push('open'),
    onClose: () => events.push('close'),
  });
  const receive = async (x: number) =>
    (await Promise.all([batches.next(), postToSubscriber(server.url, 0, x)]))[0].value;
  expect(await receive(255)).toEqual({ values: { x: Int8Array.of(-1) }, gap: undefined });
  await restart(server);
  expect(await receive(2)).toMatchObject({ values: { x: Int8Array.of(2) }, gap: { code: 'BUSY' } });
  expect(await receive(3)).toEqual({ values: { x: Int8Array.of(3) }, gap: undefined });
  expect(events).toEqual(['open', 'close', 'open']);
  await batches.return();
  await eventually(async () => (await new Client(server.url).feeds())[0].subscribers).toBe(0);
});

test('subscribe gives up on a wrong name, a server that never answered, and an abort', async () => {
  const server = await startServer({ feeds });
  const client = new Client(server.url);
  await expect(client.subscribe('other').next()).rejects.toMatchObject({ code: 'NOT_FOUND' });
  const abort = new AbortController();
  const waiting = client.subscribe('live', {
    signal: abort.signal,
    onOpen: server.close,
    onClose: () => abort.abort(),
  });
  await expect(waiting.next()).rejects.toMatchObject({ name: 'AbortError' });
  await server.close();
  await expect(client.subscribe('live').next()).rejects.toThrow(ConnectionError);
});

test('tail prints one table across a reconnection, and tells of the gap', async () => {
  const server = await startServer({ feeds });
  const { printed } = launch([...BYTELANE, 'tail', `127.0.0.1:${server.port}/v1/feeds/live?where=id>0`, '--to', 'csv']);
  await postToSubscriber(server.url, 0, 0, 1, 255);
  await restart(server);
  await postToSubscriber(server.url, 2, 2);
  await eventually(() => printed.stdout.split(/\s+/)).toEqual(['id,x', '1,-1', '2,2', '']);
  expect(printed.stderr).toMatch(/^bytelane: gap: .*\nbytelane: connected again\n$/);
});

test('tail says why it cannot start', async () => {
  const server = await startServer({ feeds, token: 'secret' });
  const tail = (words: string) => shell(`bytelane tail ${server.url}/v1/feeds/${words}`);
  expect(await tail('live')).toMatchObject({ status: 2, stderr: expect.stringContaining('UNAUTHORIZED') });
  expect(await tail('lvie --token secret')).toMatchObject({ status: 2, stderr: expect.stringContaining('mean live?') });
  await server.close();
  expect(await tail('live')).toMatchObject({ status: 1, stderr: expect.stringMatching(/^bytelane: no answer.*\n$/) });
});
