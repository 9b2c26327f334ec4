import { expect, test } from 'vitest';
import { openSocket, startServer } from '../support/server.js';
import { metric } from '../support/server-process.js';
import { buffered, hex, WORDY, WORDY_ITEM, words } from './samples.js';

const parsed = (messages: (string | Buffer)[]) => messages.map((message) => JSON.parse(String(message)));

test('answers each item when it is complete, and closes with 1000 at the end', async () => {
  const { ws } = await startServer();
  const { socket, messages, closed } = await openSocket(`${ws}/v1/decode?layout=f32[]&framing=u32`);
  socket.send(hex('00000008 3e800000 3f00'));
  socket.send(hex('0000 0000'));
  await expect.poll(() => parsed(messages)).toEqual([[[0.25, 0.5]]]);
  socket.send(hex('0000'));
  socket.send('');
  socket.send(hex('00000004 3f800000'));
  expect(await closed).toBe(1000);
  expect(parsed(messages)).toEqual([[[0.25, 0.5]], [[]]]);
});

test('takes values as text, and sends bytes as binary messages', async () => {
  const { ws } = await startServer();
  const { socket, messages, closed } = await openSocket(`${ws}/v1/encode?layout=u16&framing=message`);
  for (const text of ['[1, 2]', '[772]', '']) socket.send(text);
  await closed;
  expect(messages).toEqual([hex('0001'), hex('0002'), hex('0304')]);
});

test('keeps the order of many small messages and large ones', async () => {
  const { ws, url } = await startServer();
  const { values, bytes } = words(300_000);
  const { socket, messages, closed } = await openSocket(`${ws}/v1/decode?layout=u16`);
  for (let at = 0; at < 9000; at += 3) socket.send(bytes.subarray(at, at + 3));
  socket.send(bytes.subarray(9000));
  socket.send('');
  await closed;
  expect(parsed(messages).flat()).toEqual(values);
  expect(await metric(url, 'bytelane_items_total')).toBe(values.length);
  await expect.poll(() => buffered(url)).toBe(0);
});

test('sends an item longer than a piece as one message', async () => {
  const { ws } = await startServer();
  const { socket, messages, closed } = await openSocket(`${ws}/v1/decode?layout={${WORDY}}[]&framing=message`);
  socket.send(Buffer.alloc(5000));
  socket.send('');
  await closed;
  expect(messages.map((message) => String(message).trim())).toEqual([`[[${Array(5000).fill(WORDY_ITEM)}]]`]);
});

test.each([
  ['layout=f33', 'BAD_LAYOUT'],
  ['layout=u8&lyout=1', 'BAD_OPTION'],
  ['layout=@nothing', 'NOT_FOUND'],
])('%s is an $error and 1008 after the upgrade', async (query, code) => {
  const { ws } = await startServer();
  const { messages, closed } = await openSocket(`${ws}/v1/decode?${query}`);
  expect([await closed, parsed(messages)]).toMatchObject([1008, [{ $error: { code } }]]);
});

test.each([
  ['a cut-off item', [hex('00'), ''], true, 1007, 'TRUNCATED'],
  ['a message over the limit', [Buffer.alloc(300_000)], true, 1009, 'TOO_LARGE'],
  ['a text message that is not UTF-8', [hex('ff')], false, 1007, 'BAD_TEXT'],
])('sends the items before %s, then the $error', async (_, faulty, binary, closeCode, code) => {
  const { ws } = await startServer({ maxMessage: 200_000 });
  const { values, bytes } = words(100_000);
  const { socket, messages, closed } = await openSocket(`${ws}/v1/decode?layout=u16`);
  socket.send(bytes);
  for (const message of faulty) socket.send(message, { binary: binary && message !== '' });
  expect(await closed).toBe(closeCode);
  expect(parsed(messages).at(-1)).toMatchObject({ $error: { code } });
  expect(parsed(messages).slice(0, -1).flat()).toEqual(values);
});

test('closes with the code that the client chose', async () => {
  const { ws } = await startServer();
  const { socket, closed } = await openSocket(`${ws}/v1/decode?layout=u8`);
  socket.close(1008);
  expect(await closed).toBe(1008);
});

test('refuses a path that has no WebSocket', async () => {
  const { ws } = await startServer();
  await expect(openSocket(`${ws}/v1/nothing`)).rejects.toThrow('404');
});
